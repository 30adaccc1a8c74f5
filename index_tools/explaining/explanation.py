"""The facts about one query and one document, and their account in plain words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

_SHOWN_WORDS = 60
_SHOWN_CHARACTERS = 80
_MEANINGS = {
    "characters": "the query's characters, wherever they stand",
    "words": "its words, where the document is cut the same way",
    "bigrams": "its pairs of characters",
    "phrases": "a whole stretch of it, in order",
    "pinyin": "its letters, read as syllables",
    "initials": "its letters, read as first letters of syllables",
    "synonyms": "its words that have synonyms, found in either form",
}


@dataclass(frozen=True)
class WordMatch:
    """What became of one word of the query."""

    word: str
    fields: list[str]
    """The text fields that hold it, as typed or as `alternative`."""
    alternative: str | None = None
    """The synonym or the pinyin that stood in for it."""
    stop_word: bool = False
    units_found: list[str] = field(default_factory=list)
    """Of a missing word, the units that the document holds apart."""
    other_fields: list[str] = field(default_factory=list)
    """Of a missing word, the fields that hold it but are not searched."""
    question_word: bool = False
    """It is one such as 什么, to which the ranking gives less weight or none."""

    def __str__(self) -> str:
        if self.stop_word:
            return f"{self.word}: a stop word, neither required nor scored"
        instead = f", as {self.alternative}" if self.alternative else ""
        notes = [f"in {', '.join(self.fields)}{instead}" if self.fields else "missing"]
        if self.question_word:
            notes.append("a question word, which the ranking discounts")
        if self.units_found:
            notes.append(f"the document has {_listed(self.units_found)}, but not the whole word")
        if self.other_fields:
            notes.append(f"it is in {', '.join(self.other_fields)}, which is not searched")
        return f"{self.word}: {'; '.join(notes)}"


@dataclass(frozen=True)
class ScorePart:
    """What one stream, or one other part of the ranking, added in one field."""

    part: str
    field: str | None
    score: float
    share: float = 1.0
    """What it has been multiplied by because another field matches better."""

    def __str__(self) -> str:
        where = f" in {self.field}" if self.field else ""
        if self.share != 1:
            where += f" (x{self.share:g}, as another field matches better)"
        return f"{self.score:8.3f}  {self.part}{where}: {_MEANINGS[self.part]}"


@dataclass(frozen=True)
class Explanation:
    """Why a document was or was not found. `str()` tells it in plain words."""

    query: str
    id: str
    match: str
    exists: bool
    found: bool
    reason: str
    """Why it was not found. Empty if it was."""
    total: int
    """How many documents the search finds."""
    query_words: list[str]
    rank: int | None = None
    """From 1. None if it was not found, or lies deeper than a search can page."""
    score: float = 0.0
    top_score: float = 0.0
    document_words: dict[str, list[str]] = field(default_factory=dict)
    words: list[WordMatch] = field(default_factory=list)
    parts: list[ScorePart] = field(default_factory=list)
    """They add up to `score`, or to the score that it would have if it were found."""
    stale: bool = False
    """Its indexed streams differ from those that it would be given now."""

    @property
    def missing(self) -> list[str]:
        """The words of the query that the document lacks."""
        return [word.word for word in self.words if not word.fields and not word.stop_word]

    def to_json(self) -> dict[str, Any]:
        """The facts as plain values, with the account under `text`."""
        return {**asdict(self), "missing": self.missing, "text": str(self)}

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        search = f'"{shortened(self.query)}" (match {self.match})'
        if self.found:
            place = f"is hit {self.rank}" if self.rank else "lies too deep to page to, out"
            yield f"Document {self.id} is found by {search}."
            best = f"; the first hit has {self.top_score:.3f}" if self.rank != 1 else ""
            yield f"It {place} of {self.total}, with a score of {self.score:.3f}{best}."
        else:
            yield f"Document {self.id} is not found by {search}."
            yield self.reason
        if self.stale:
            yield "It was indexed with another vocabulary or without qieci: run `qieci refresh`."
        if self.query_words:
            yield f"\nThe query is cut as: {_listed(self.query_words, ' / ')}"
        if self.document_words:
            yield "The document is cut as:"
            for name, words in self.document_words.items():
                yield f"  {name}: {_listed(words, ' / ') or '(no text)'}"
        if self.words:
            yield "\nWords:"
            missing_first = sorted(self.words, key=lambda word: bool(word.fields))
            shown = self.words if len(self.words) <= _SHOWN_WORDS else missing_first
            yield from (f"  {word}" for word in shown[:_SHOWN_WORDS])
            if len(shown) > _SHOWN_WORDS:
                yield f"  and {len(shown) - _SHOWN_WORDS} more"
        if self.parts:
            yield "\nScore:" if self.found else "\nScore, if it were found:"
            yield from map(str, self.parts)


def shortened(text: str) -> str:
    """A text cut to what a sentence can hold."""
    return text if len(text) <= _SHOWN_CHARACTERS else f"{text[:_SHOWN_CHARACTERS]}…"


def _listed(words: Sequence[str], between: str = ", ") -> str:
    rest = f" … and {len(words) - _SHOWN_WORDS} more" if len(words) > _SHOWN_WORDS else ""
    return between.join(words[:_SHOWN_WORDS]) + rest
