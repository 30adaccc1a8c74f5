"""Compares a query with the text of a document, without asking a backend."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from analyzer.text.units import BREAK
from index_tools.explaining.explanation import WordMatch, shortened
from index_tools.querying.cutting import Span
from index_tools.querying.matching import Need, Request, Run
from index_tools.querying.ranking import Ranking, emphasis
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import CHARACTERS, Field


class Comparison:
    """Which parts of a query a document holds, and in which fields."""

    def __init__(
        self, request: Request, ranking: Ranking, cutter: StreamCutter, source: Mapping[str, Any]
    ) -> None:
        self._shares = emphasis(request, ranking)
        self._request, self._cutter, self._source = request, cutter, source
        [self.streams] = cutter.cut([source])

    def document_words(self) -> dict[str, list[str]]:
        """Each field's exact words, as they are matched."""
        tokens = self._cutter.analyzer.tokens
        return {
            field.name: [word.term for text in field.values(self._source) for word in tokens(text)]
            for field in self._cutter.fields
        }

    @cached_property
    def words(self) -> list[WordMatch]:
        """What became of each distinct word of the query, in its order."""
        request = self._request
        found = {need.span: self._word_match(need) for need in request.word_needs}
        for word in found:
            found[word] = replace(found[word], question_word=self._shares[word.start] < 1)
        for word in request.query.words:
            if word.start in request.stopped and request.match != "phrase":
                found[word] = WordMatch(word.term, [], stop_word=True)
            elif word.start in request.stopped:
                found[word] = self._word_match(Need(word, (request.typed(word),)))
        in_order = (found[word] for word in request.query.words if word in found)
        return list({(match.word, match.stop_word): match for match in in_order}.values())

    def obstacle(self) -> str:
        """What in the text keeps the document from being found. Empty if nothing does."""
        request = self._request
        if not request.query.units:
            return "The query holds no character, letter, digit or emoji, so it finds nothing."
        if not self.streams:
            return "The document has no text in the fields that are searched."
        missing = [word.word for word in self.words if not word.fields and not word.stop_word]
        if request.match == "all" and missing:
            return f"Every word is required, and it lacks {shortened(', '.join(missing))}."
        if request.match == "phrase" and not any(map(self._fields_with, request.needs[0].runs)):
            return self._broken_phrase()
        if request.match == "any" and not self._shares_anything():
            return "It shares no character, Latin word or number with the query."
        return ""

    def _shares_anything(self) -> bool:
        request = self._request
        runs = [run for _, found in request.synonyms + request.readings for run in found]
        return bool(self._held(request.query.units)) or any(map(self._fields_with, runs))

    def _broken_phrase(self) -> str:
        query = self._request.query

        def is_absent(length: int) -> bool:
            return not self._fields_with(Run(CHARACTERS, query.units[:length]))

        held = bisect_left(range(1, len(query.units) + 1), True, key=is_absent)
        held -= held > 0 and query.units[held - 1] == BREAK
        rule = "The whole query must stand in one value of one field"
        if not held:
            return f'{rule}, and no field has even its start, "{query.units[0]}".'
        field = self._fields_with(Run(CHARACTERS, query.units[:held]))[0]
        start = query.written(Span("", 0, held))
        rest = query.text[query.text.index(start) + len(start) :]
        return f'{rule}. {field} has "{shortened(start)}", but not followed by "{shortened(rest)}".'

    def _word_match(self, need: Need) -> WordMatch:
        word, typed = need.span.term, need.runs[0]
        for run in need.runs:
            if fields := self._fields_with(run):
                return WordMatch(word, fields, None if run == typed else _described(run))
        cutter, streams = self._other_fields
        others = [field.name for field in cutter.fields if typed.is_in(streams, field)]
        return WordMatch(word, [], units_found=self._held(typed.terms), other_fields=others)

    def _held(self, units: tuple[str, ...]) -> list[str]:
        distinct = (unit for unit in dict.fromkeys(units) if unit != BREAK)
        return [unit for unit in distinct if self._fields_with(Run(CHARACTERS, (unit,)))]

    def _fields_with(self, run: Run) -> list[str]:
        return [field.name for field in self._cutter.fields if run.is_in(self.streams, field)]

    @cached_property
    def _other_fields(self) -> tuple[StreamCutter, dict[str, str]]:
        searched = {field.name for field in self._cutter.fields}
        others = tuple(Field(name) for name in self._source if name not in searched)
        cutter = StreamCutter(others, self._cutter.analyzer, "exact", False, False)
        return cutter, cutter.cut([self._source])[0]


def _described(run: Run) -> str:
    if run.kind != CHARACTERS:
        return f"the {run.kind} {' '.join(run.terms)}"
    text = ""
    for term in (" " if term == BREAK else term for term in run.terms):
        between_latin = text[-1:].isascii() and text[-1:].isalpha() and term.isascii()
        text += f" {term}" if between_latin and term.isalpha() else term
    return f"the synonym {text}"
