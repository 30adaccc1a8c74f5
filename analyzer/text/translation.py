"""A table for `str.translate` that fills itself."""

from __future__ import annotations

from collections.abc import Callable


class Translation(dict[int, str | int]):
    """Remembers what `translate` gives for each code point that is looked up.

    A plain dict raises and catches an error for each character that it lacks, which is slow.
    """

    def __init__(self, translate: Callable[[int], str | int]) -> None:
        self._translate = translate

    def __missing__(self, code: int) -> str | int:
        value = self[code] = self._translate(code)
        return value
