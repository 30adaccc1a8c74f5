"""The documents of an embedded index: a tantivy index and its catalogue of columns."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from threading import Lock

import tantivy
from tantivy import DocAddress, Query

from index_tools.backends.columns import OBJECT, Catalogue, Column, Survey, column_values
from index_tools.backends.conditions import find_column, resolve_plan, resolve_sort
from index_tools.backends.embedded.files import write_atomically
from index_tools.backends.embedded.queries import COLUMNS, ID, Translator
from index_tools.backends.embedded.sorting import Sorter, count_matches
from index_tools.backends.embedded.terms import term
from index_tools.backends.encoding import encode
from index_tools.backends.protocol import Found, Json, Page, Stored
from index_tools.querying.plan import Plan, Sort

SOURCE = "source"
DIGEST = "digest"
_SEGMENTS = "segments"
_CATALOGUE = "columns.json"
_SCAN_PAGE = 50_000


class Shard:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.index = tantivy.Index.open(str(folder / _SEGMENTS))
        self.index.config_reader("manual")
        self._translator = Translator(self.index)
        self._reloading = Lock()
        self._commit = b""
        self._catalogue: Catalogue = {}

    @staticmethod
    def create(folder: Path, stream_keys: Mapping[str, bool]) -> None:
        builder = tantivy.SchemaBuilder()
        builder.add_text_field(ID, stored=True, tokenizer_name="raw", index_option="basic")
        builder.add_text_field(COLUMNS, tokenizer_name="raw", index_option="basic")
        builder.add_bytes_field(SOURCE, stored=True)
        builder.add_bytes_field(DIGEST, stored=True)
        for key, positions in stream_keys.items():
            option = "position" if positions else "freq"
            builder.add_text_field(key, tokenizer_name="whitespace", index_option=option)
        (folder / _SEGMENTS).mkdir(parents=True)
        tantivy.Index(builder.build(), str(folder / _SEGMENTS))
        write_atomically(folder / _CATALOGUE, b"{}")

    def searcher(self) -> tantivy.Searcher:
        """Of the latest commit, by any process."""
        # Of two reloads at once, the older could finish last.
        with self._reloading:
            commit = (self.folder / _SEGMENTS / "meta.json").read_bytes()
            if commit != self._commit:
                self.index.reload()
                self._catalogue = self.read_catalogue()
                self._commit = commit
            return self.index.searcher()

    def read_catalogue(self) -> Catalogue:
        stored = json.loads((self.folder / _CATALOGUE).read_bytes())
        return {
            path: OBJECT if kind == OBJECT.kind else Column(kind, longest, numbers)
            for path, (kind, longest, numbers) in stored.items()
        }

    def write_catalogue(self, catalogue: Catalogue) -> None:
        stored = {
            path: [column.kind, column.longest, column.numbers]
            for path, column in catalogue.items()
        }
        write_atomically(self.folder / _CATALOGUE, encode(stored))

    def search(self, plan: Plan, size: int, offset: int, sort: Sequence[Sort]) -> Page:
        searcher = self.searcher()
        query, survey = self._query(plan), Survey(self._catalogue, (), room=0)

        def terms_of(address: DocAddress) -> list[str]:
            return column_terms(survey, _stored(searcher, address).source)

        sorter = Sorter(searcher, self._translator, terms_of)
        scored = sorter.first(query, resolve_sort(sort, self._column), offset + size)[offset:]
        stored = [(score, _stored(searcher, address)) for score, address in scored]
        found = [Found(each.id, score, each.source) for score, each in stored]
        return Page(count_matches(searcher, query), found)

    def rank(self, plan: Plan, size: int, count: bool) -> Page:
        searcher = self.searcher()
        query = self._query(plan)
        hits = searcher.search(query, size, count=False).hits if size else []
        found = [Found(searcher.doc(address)[ID][0], score, {}) for score, address in hits]
        return Page(count_matches(searcher, query) if count else len(found), found)

    def scan(self, plan: Plan | None) -> Iterator[Stored]:
        searcher = self.searcher()
        # With equal scores tantivy gives hits in stored order, the fastest to read.
        query = Query.const_score_query(Query.all_query() if plan is None else self._query(plan), 1)
        total = count_matches(searcher, query)
        return (
            _stored(searcher, address)
            for offset in range(0, total, _SCAN_PAGE)
            for _, address in searcher.search(
                query, min(_SCAN_PAGE, total), count=False, offset=offset
            ).hits
        )

    def _query(self, plan: Plan) -> Query:
        return self._translator.query(resolve_plan(plan, self._column))

    def _column(self, field: str) -> Column | None:
        return find_column(self._catalogue, field)


def column_terms(survey: Survey, source: Json) -> list[str]:
    misfits: Collection[str] = survey.misfits(source)
    return [
        term(*pair)
        for key, value in source.items()
        if key not in misfits
        for pair in column_values(survey.columns, key, value)
    ]


def _stored(searcher: tantivy.Searcher, address: DocAddress) -> Stored:
    document = searcher.doc(address)
    return Stored(document[ID][0], json.loads(document[SOURCE][0]), document[DIGEST][0], None)
