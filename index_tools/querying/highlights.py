"""Finds a query's matches in the original text of a hit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from analyzer.text.units import BREAK
from index_tools.querying.cutting import Span
from index_tools.querying.fragments import Mark, best_fragments
from index_tools.querying.hits import Highlights
from index_tools.querying.matching import Request, Run
from index_tools.streams import pinyin
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import CHARACTERS


class Highlighter:
    """Marks what made a document match: units under `any`, words under `all`, else the phrase."""

    def __init__(self, request: Request, cutter: StreamCutter) -> None:
        self._cutter = cutter
        self._finder = _RunFinder(_marked_runs(request))
        stopped = [request.query.units[place] for place in request.stopped]
        self._last_resort = _RunFinder(_single_units(stopped if request.match == "any" else ()))

    def __call__(self, source: Mapping[str, Any]) -> Highlights:
        """Stop words are marked only in a document that has nothing else to show."""
        return self._highlight(source, self._finder) or self._highlight(source, self._last_resort)

    def _highlight(self, source: Mapping[str, Any], finder: _RunFinder) -> Highlights:
        highlights = {}
        for field in self._cutter.fields if finder.kinds else ():
            marked = [(text, self._marks(text, finder)) for text in field.values(source)]
            if fragments := best_fragments(marked):
                highlights[field.name] = fragments
        return highlights

    def _marks(self, text: str, finder: _RunFinder) -> list[Mark]:
        units = self._cutter.analyzer.units(text)
        streams = {CHARACTERS: [unit.term for unit in units]}
        if finder.kinds != {CHARACTERS}:
            streams |= pinyin.read(self._cutter.analyzer, text)
        marks: list[Mark] = []
        for first, end in sorted(finder.find(streams)):
            start, stop = units[first].start, units[end - 1].end
            if marks and start <= marks[-1].end:
                marks[-1] = Mark(marks[-1].start, max(stop, marks[-1].end))
            else:
                marks.append(Mark(start, stop))
        return marks


class _RunFinder:
    """Spells each term as one character, so that `str.find` does the searching."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._letters: dict[str, str] = {}
        self._patterns = [
            (kind, "".join(self._letter(term) for term in terms)) for kind, terms in set(runs)
        ]
        self.kinds = {kind for kind, _ in self._patterns}

    def find(self, streams: Mapping[str, Sequence[str]]) -> Iterator[tuple[int, int]]:
        letters = self._letters
        spelt = {
            kind: "".join([letters.get(term, "\0") for term in streams[kind]])
            for kind in self.kinds
        }
        for kind, pattern in self._patterns:
            place = spelt[kind].find(pattern)
            while place != -1:
                yield place, place + len(pattern)
                place = spelt[kind].find(pattern, place + len(pattern))

    def _letter(self, term: str) -> str:
        return self._letters.setdefault(term, chr(len(self._letters) + 1))


def _marked_runs(request: Request) -> Iterator[Run]:
    units = request.query.units
    if not units:
        return
    # The whole query as one run also marks the spaces and the stop words inside it.
    yield request.typed(Span("", 0, len(units)))
    for need in request.needs if request.match == "phrase" else request.word_needs:
        yield from need.runs
    if request.match == "any":
        yield from _single_units(
            unit for place, unit in enumerate(units) if place not in request.stopped
        )
        for span, runs in request.synonyms:
            yield from runs if span.start not in request.stopped else ()


def _single_units(units: Iterable[str]) -> Iterator[Run]:
    return (Run(CHARACTERS, (unit,)) for unit in units if unit != BREAK)
