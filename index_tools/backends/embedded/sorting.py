"""Sorting by columns, which tantivy offers only for fields declared in advance.

The column's terms are listed in order, and a binary search finds how many of them fill the
page. Only those documents are read. Ties at the edge are settled by the next key in the same way.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence

from tantivy import DocAddress, Occur, Query, Searcher

from index_tools.backends.embedded.queries import COLUMNS, Translator
from index_tools.backends.embedded.terms import END, prefix
from index_tools.querying.plan import Sort

Scored = tuple[float, DocAddress]


class Sorter:
    def __init__(
        self,
        searcher: Searcher,
        translator: Translator,
        terms_of: Callable[[DocAddress], list[str]],
    ) -> None:
        self._searcher = searcher
        self._translator = translator
        self._terms_of = terms_of

    def first(self, query: Query, keys: Sequence[Sort], wanted: int) -> list[Scored]:
        """The first `wanted` matches, by the keys and then by falling score."""
        if not wanted:
            return []
        if not keys:
            return self._searcher.search(query, wanted, count=False).hits
        key, start = keys[0], prefix(keys[0].field)
        found = self._searcher.terms_with_prefix(COLUMNS, start, query)
        terms = sorted((term for term, _ in found), reverse=key.descending)

        def leading(count: int) -> Query:
            """Documents that hold one of the first `count` terms."""
            if not count:
                return Query.empty_query()
            edge = terms[count - 1]
            low, high = (edge, start + END) if key.descending else (start, edge + "0")
            return self._translator.between(low, high)

        def matches(count: int) -> int:
            return count_matches(self._searcher, _both(query, leading(count)))

        whole = bisect_right(range(1, len(terms) + 1), wanted, key=matches)
        head = self._in_order(self.first(_both(query, leading(whole)), (), wanted), keys)
        rest = Query.boolean_query([(Occur.Must, query), (Occur.MustNot, leading(whole))])
        if whole < len(terms):
            rest = _both(rest, self._translator.one_of(COLUMNS, [terms[whole]]))
        return head + self.first(rest, keys[1:], wanted - len(head))

    def _in_order(self, scored: list[Scored], keys: Sequence[Sort]) -> list[Scored]:
        rows = [(each, self._terms_of(each[1])) for each in scored]
        for key in reversed(keys):
            values = [_sort_value(terms, key) for _, terms in rows]
            order = sorted(range(len(rows)), key=values.__getitem__, reverse=key.descending)
            rows = [rows[at] for at in order]
        return [each for each, _ in rows]


def count_matches(searcher: Searcher, query: Query) -> int:
    # tantivy panics at a limit of 0, and its stubs omit `count`.
    return int(searcher.search(query, 1).count)  # type: ignore[attr-defined]


def _sort_value(terms: list[str], key: Sort) -> str:
    """Of several values the one that comes first counts; with none, a document comes last."""
    own = [term for term in terms if term.startswith(prefix(key.field))]
    return max(own, default="") if key.descending else min(own, default=END)


def _both(first: Query, second: Query) -> Query:
    return Query.boolean_query([(Occur.Must, first), (Occur.Must, second)])
