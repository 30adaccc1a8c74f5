"""The record that analysis hands to indexing."""

from __future__ import annotations

from typing import Literal, NamedTuple

Mode = Literal["exact", "search", "full"]
MODES: tuple[Mode, ...] = ("exact", "search", "full")


class Token(NamedTuple):
    """A folded term, and where it stands in the caller's text, counted in code points."""

    term: str
    start: int
    end: int
    position: int
