"""What a query asks of a document under each `match`, in runs of terms and no field yet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from analyzer import InputError
from index_tools.querying.cutting import CutQuery, Expressions, Span, aligned
from index_tools.querying.synonyms import Thesaurus
from index_tools.streams import pinyin
from index_tools.streams.fields import CHARACTERS, Field

MATCHES = ("any", "all", "phrase")

# Each combination of synonyms is a phrase of its own, and their number grows exponentially.
MAX_PHRASES = 128
_MAX_UNITS_IN_PHRASES = 20_000


class Run(NamedTuple):
    """Terms in a row in one kind of stream."""

    kind: str
    terms: tuple[str, ...]

    def is_in(self, streams: Mapping[str, str], field: Field) -> bool:
        """Whether a document with these streams holds the run in this field."""
        stream = streams.get(field.stream(self.kind), "")
        return f" {' '.join(self.terms)} " in f" {stream} "


class Need(NamedTuple):
    """A part of the query that a document meets by holding any of `runs`, the typed one first."""

    span: Span
    runs: tuple[Run, ...]


class Alternatives(NamedTuple):
    """Other ways to find a part of the query."""

    span: Span
    runs: tuple[Run, ...]


@dataclass(frozen=True)
class Request:
    """A cut query with all that the vocabulary adds to it and takes from it."""

    query: CutQuery
    match: str
    stopped: frozenset[int]
    """The places of the units that belong to stop words."""
    synonyms: tuple[Alternatives, ...]
    readings: tuple[Alternatives, ...]
    """What the query's letters stand for as pinyin."""

    @cached_property
    def words(self) -> list[Span]:
        """The exact words but for stop words."""
        return [word for word in self.query.words if word.start not in self.stopped]

    @cached_property
    def needs(self) -> list[Need]:
        """One for each distinct word under `all`, one in all under `phrase`, none under `any`."""
        if self.match == "all":
            return self.word_needs
        return [self._phrase_need()] if self.match == "phrase" and self.query.units else []

    @cached_property
    def word_needs(self) -> list[Need]:
        """A word is met by itself, or by an alternative to an expression that it is part of."""
        word_at = {place: word for word in self.query.words for place in range(*word[1:])}
        others: dict[Span, list[Run]] = {}
        for span, runs in self.synonyms + self.readings:
            touched = [word_at[place] for place in range(*span[1:]) if place in word_at]
            if not touched:
                continue
            # A synonym of part of a word keeps the rest: 番茄酱 is met by 西红柿酱.
            before = self.query.units[touched[0].start : span.start]
            after = self.query.units[span.end : touched[-1].end]
            for word in dict.fromkeys(touched):
                others.setdefault(word, []).extend(
                    Run(run.kind, before + run.terms + after) for run in runs
                )
        needs: dict[tuple[Run, ...], Need] = {}
        for word in self.words:
            runs = tuple(dict.fromkeys([self.typed(word), *others.get(word, ())]))
            needs.setdefault(runs, Need(word, runs))
        return list(needs.values())

    def typed(self, span: Span) -> Run:
        """A part of the query as it was typed."""
        return Run(CHARACTERS, self.query.run(span))

    def _phrase_need(self) -> Need:
        whole = Span(self.query.text, 0, len(self.query.units))
        read = [run for span, runs in self.readings if span[1:] == whole[1:] for run in runs]
        room = min(MAX_PHRASES, _MAX_UNITS_IN_PHRASES // whole.end)
        reworded = (Run(CHARACTERS, units) for units in islice(self._rewordings(), room))
        return Need(whole, tuple(dict.fromkeys([self.typed(whole), *read, *reworded])))

    def _rewordings(self) -> Iterator[tuple[str, ...]]:
        """The query with one expression replaced by a synonym, then with two, and so on."""
        units = self.query.units
        heads: list[tuple[tuple[str, ...], int]] = [((), 0)]
        while heads:
            longer = []
            for head, done in heads:
                for span, runs in self.synonyms:
                    for run in runs if span.start >= done else ():
                        reworded = head + units[done : span.start] + run.terms
                        longer.append((reworded, span.end))
                        yield reworded + units[span.end :]
            heads = longer


def understand(
    query: CutQuery, match: str, thesaurus: Thesaurus, stop_words: Expressions, with_pinyin: bool
) -> Request:
    """Apply the vocabulary to a query."""
    if match not in MATCHES:
        raise InputError(f"match is {match!r}: choose one of {', '.join(MATCHES)}.")
    stopped = places(aligned(stop_words.find(query), query.words))
    if all(word.start in stopped for word in query.words):
        stopped = frozenset()
    synonyms = tuple(
        Alternatives(span, tuple(Run(CHARACTERS, units) for units in others))
        for span, others in thesaurus.find(query)
    )
    return Request(query, match, stopped, synonyms, _readings(query) if with_pinyin else ())


def places(spans: Iterable[Span]) -> frozenset[int]:
    """The places of the units that the spans cover."""
    return frozenset(place for span in spans for place in range(span.start, span.end))


def _readings(query: CutQuery) -> tuple[Alternatives, ...]:
    spans = {word[1:]: word for word in query.words}
    spans.setdefault((0, len(query.units)), Span(query.text, 0, len(query.units)))
    found = (
        Alternatives(span, tuple(Run(*read) for read in pinyin.readings(query.run(span))))
        for span in spans.values()
    )
    return tuple(alternatives for alternatives in found if alternatives.runs)
