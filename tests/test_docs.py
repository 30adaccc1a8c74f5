"""Runs the manual: ```python blocks, and the `$ ` lines of ```console blocks, page by page.

A command must exit with 0, or with N if its line ends with `# exit N`.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from index_tools.cli.main import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("dicts/*.md"), *sorted(ROOT.glob("docs/*.md"))]
PRINTED_URL = "http://localhost:9200"
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)$", re.MULTILINE)


def text_of(page):
    return page.read_text(encoding="utf-8")


def page_id(page):
    return page.relative_to(ROOT).as_posix()


def run_command(line):
    expected = re.search(r"# exit (\d+)$", line)
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == (int(expected[1]) if expected else 0), (line, done.stderr)
    assert "Traceback" not in done.stderr, (line, done.stderr)


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=page_id)
def test_the_examples_run(page, request, tmp_path, monkeypatch):
    blocks = BLOCK.findall(text_of(page))
    needs_server = any(PRINTED_URL in code for _, code in blocks)
    url = request.getfixturevalue("server_url") if needs_server else PRINTED_URL
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("QIECI_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names = {"__name__": "__main__"}
    for language, printed in blocks:
        code = printed.replace(PRINTED_URL, url)
        if language == "python":
            exec(compile(code, page_id(page), "exec"), names)
        else:
            for line in COMMAND.findall(code):
                run_command(line)


def anchors_of(page):
    prose = re.sub(r"^```.*?^```$", "", text_of(page), flags=re.MULTILINE | re.DOTALL)
    headings = re.findall(r"^#+ (.*)$", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_is_in_the_manual(command):
    assert any(f"qieci {command}" in text_of(page) for page in PAGES)
