"""Writes docs/api.md from the docstrings, and docs/cli.md from the commands' help."""

from pathlib import Path

from docs.generator import api, cli

DOCS = Path(__file__).resolve().parents[1]
PAGES = {DOCS / "api.md": api.page, DOCS / "cli.md": cli.page}
