"""Reads the data files of the two packages that the tables derive from. No code is taken."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from analyzer.errors import MissingExtraError


def _lines(package: str, name: str) -> list[str]:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise MissingExtraError(f'the recipe needs {package}: run pip install ".[recipe]"')
    return (Path(spec.origin).parent / name).read_text(encoding="utf-8").splitlines()


def word_counts() -> list[tuple[str, int, str]]:
    """jieba's (word, count, tag)."""
    return [(word, int(n), tag) for word, n, tag in map(str.split, _lines("jieba", "dict.txt"))]


def character_variants(name: str) -> dict[str, list[str]]:
    """One of OpenCC's character tables: each character's other forms, the usual one first."""
    rows = map(str.split, _lines("opencc", f"dictionary/{name}.txt"))
    return {character: forms for character, *forms in rows}
