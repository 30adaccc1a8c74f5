"""Headless Chromium, for the pages that qieci makes."""

import contextlib
import os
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
