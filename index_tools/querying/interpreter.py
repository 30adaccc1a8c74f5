"""From a query's text to its plan and its highlights, under one index's vocabulary."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from index_tools.querying.cutting import CutQuery, Expressions, spell
from index_tools.querying.filters import Filters, parse_filters
from index_tools.querying.highlights import Highlighter
from index_tools.querying.hits import Highlights
from index_tools.querying.matching import Request, Run, understand
from index_tools.querying.plan import Constant, Nothing, Plan
from index_tools.querying.planner import Scan, plan_request
from index_tools.querying.ranking import Ranking
from index_tools.querying.scoring import anywhere
from index_tools.querying.synonyms import Thesaurus
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import CHARACTERS


class Interpreter:
    def __init__(
        self,
        cutter: StreamCutter,
        ranking: Ranking,
        synonyms: Iterable[str],
        stop_words: Iterable[str],
    ) -> None:
        self._cutter, self._ranking = cutter, ranking
        self._thesaurus = Thesaurus(cutter.analyzer, synonyms)
        self._stop_words = Expressions(spell(cutter.analyzer, word) for word in stop_words)

    def request(self, query: str, match: str) -> Request:
        """The query, cut and with the vocabulary applied."""
        cut = CutQuery(self._cutter.analyzer, query)
        return understand(cut, match, self._thesaurus, self._stop_words, self._cutter.pinyin)

    def plan(
        self,
        query: str,
        match: str = "any",
        filters: Filters | None = None,
        scan: Scan | None = None,
    ) -> Plan:
        """The plan of a search. `scan` is called only when `all` has too many words to send."""
        request = self.request(query, match)
        return plan_request(request, self._ranking, self._cutter, parse_filters(filters), scan).plan

    def containing(self, text: str) -> Plan:
        """The documents that hold the text as a run of units, unscored."""
        run = Run(CHARACTERS, tuple(unit.term for unit in self._cutter.analyzer.units(text)))
        return Constant(anywhere([run], self._cutter.fields)) if run.terms else Nothing()

    def highlighter(
        self, query: str, match: str = "any"
    ) -> Callable[[Mapping[str, Any]], Highlights]:
        """A function from sources to highlights, which costs nothing until it is called."""
        prepared = cache(lambda: Highlighter(self.request(query, match), self._cutter))
        return lambda source: prepared()(source)
