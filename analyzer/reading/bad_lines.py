"""Refuses a list's malformed lines, or skips them and names them."""

from __future__ import annotations

from collections.abc import Iterator

from analyzer.errors import InputError
from analyzer.reading.decoding import UNDECODABLE, is_undecodable, read_blocks
from analyzer.reading.lines import split_lines
from analyzer.reading.notices import warn
from analyzer.reading.source import Source, source_name

_MOST_SKIPPED = 1000


class BadLines:
    """Decides what becomes of the malformed lines of one file."""

    def __init__(self, skip: bool = False) -> None:
        self._skip = skip
        self._skipped = 0

    def add(self, name: str, number: int, problem: str) -> None:
        """Raise `InputError` for the line, or warn that it is skipped."""
        message = f"{name}, line {number}: {problem}"
        if not self._skip:
            remedy = "To go on without such lines, give --skip-bad-lines (skip_bad_lines)."
            raise InputError(f"{message.removesuffix('.')}. {remedy}") from None
        self._skipped += 1
        if self._skipped > _MOST_SKIPPED:
            raise InputError(
                f"{message}. Over {_MOST_SKIPPED:,} lines are bad, which is too many to skip: "
                "check the file's format and encoding"
            ) from None
        warn(f"Skipped {message}")

    def read(self, source: Source, encoding: str | None) -> Iterator[str]:
        """Yield a file's lines. One that does not decode is bad; if skipped, it comes empty."""
        name = source_name(source)
        for number, line in enumerate(split_lines(read_blocks(source, encoding), name), 1):
            if undecodable := is_undecodable(line):
                self.add(name, number, UNDECODABLE)
            yield "" if undecodable else line
