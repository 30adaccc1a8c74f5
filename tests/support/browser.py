"""Headless Chromium, for the pages that qieci makes."""

import contextlib
import os
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright


@contextlib.contextmanager
def chromium():
    """The system's, or else Playwright's own. Skips the test without one, or in CI fails it."""
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome")
        path = next(filter(None, map(shutil.which, names)), playwright.chromium.executable_path)
        if not Path(path).exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium")
        yield playwright.chromium.launch(executable_path=path)


def latin_words(page):
    """The Latin words in a page's title, texts and labels, including hidden ones."""
    texts = page.evaluate("""() => [...document.querySelectorAll(":not(script, style, noscript)")]
        .flatMap((node) => [
            ...[...node.childNodes].map((child) => child.nodeValue),
            ...["placeholder", "aria-label", "title"].map((name) => node.getAttribute(name)),
        ])""")
    return set(re.findall("[A-Za-z]{2,}", " ".join(filter(None, texts))))
