"""What reading gives: each document with where it came from, or why it could not be read."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from analyzer.reading.decoding import spell_undecodable

_WHOLE_WITH_POINT = re.compile(r"(-?\d+)\.0")
_KEPT_AS_TEXT = re.compile(r'="(.*)"')  # how exporters keep Excel from eating leading zeros


class Origin(NamedTuple):
    """A file, and the line or row on which a record starts; none if it is the whole file."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}, line {self.line}"


class Record(NamedTuple):
    document: dict[str, Any]
    origin: Origin


class Malformed(NamedTuple):
    """A record that could not be read. `text` is what stood there, so that nothing is lost."""

    text: str
    reason: str
    origin: Origin

    def __str__(self) -> str:
        return f"{self.origin}: {self.reason}"


def malformed(text: str, reason: str, origin: Origin) -> Malformed:
    """A `Malformed` whose text can be written out, whatever bytes it held."""
    return Malformed(spell_undecodable(text), reason, origin)


def sheet_id(cell: object) -> str:
    """An id as it was before a spreadsheet had it: 7.0 is "7", and "007" stays."""
    text = str(cell).strip()
    found = _WHOLE_WITH_POINT.fullmatch(text) or _KEPT_AS_TEXT.fullmatch(text)
    return found[1] if found else text
