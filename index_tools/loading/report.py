"""What became of a load's documents."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from analyzer import QieciError


class Failure(NamedTuple):
    """A document that was not indexed. `origin` is a file and line, or its place in the input."""

    origin: str
    id: str | None
    reason: str

    def __str__(self) -> str:
        id = "" if self.id is None else f" (id {self.id})"
        return f"{self.origin}{id}: {self.reason}"


@dataclass
class Report:
    """Counts of documents. `repeated` and `without_text` are among those indexed."""

    indexed: int = 0
    failed: int = 0
    repeated: int = 0  # had the id of an earlier one in this load, and so replaced it
    without_text: int = 0  # stored, but no search can find them
    failures: list[Failure] = field(default_factory=list, repr=False)  # the first hundred
    failures_file: Path | None = None

    @property
    def read(self) -> int:
        return self.indexed + self.failed


class LoadError(QieciError):
    """A load stopped part way. `report` accounts for every document read until then."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message, report)
        self.report = report

    def __str__(self) -> str:
        return str(self.args[0])
