"""Prints the tables of docs/searching.md: nDCG@10, what each part of the ranking adds, latency.

    python -m benchmarks.retrieval --url http://localhost:9200 [quality] [parts] [fields] [latency]

The peer is the server's own `standard` analyser with a plain `match`, loaded in the same run.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
import uuid
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, median, quantiles
from typing import Any

from elasticsearch import Elasticsearch, helpers

from benchmarks import common
from index_tools import Ranking, Schema, SearchIndex
from index_tools.backends.location import Location
from index_tools.evaluation.corpus import JOINED, beir_corpus
from index_tools.evaluation.judgements import Judgements, read_judgements
from index_tools.evaluation.measures import measure
from index_tools.evaluation.runs import rank

COLLECTIONS = ("qbqtc", "capretrieval", "stard", "stard-keywords", "cmrc2018")
SYNONYMS = "wordlists/synonyms-large/synonym.txt"
DEPTH = 20  # deep enough that ties at the tenth place fall as they do in `qieci eval`
TIMED_QUERIES = 300

PLAIN = Ranking(subwords=1, phrases=0, question_words=1, repeats=1)
RANKINGS = {
    "default": Ranking(),
    "question words counted": replace(Ranking(), question_words=1),
    "repeats counted in full": replace(Ranking(), repeats=1),
    "inner words counted in full": replace(Ranking(), subwords=1),
    "no phrases": replace(Ranking(), phrases=0),
    "all four": PLAIN,
}

# Table -> row -> a value for each collection.
Tables = dict[str, dict[str, list[float]]]


@dataclass
class Bench:
    """One collection, loaded."""

    url: str
    folder: Path
    documents: list[dict[str, Any]]
    judgements: Judgements
    client: Elasticsearch
    ours: SearchIndex
    plain: str

    def ndcg(self, found: list[Any]) -> list[float]:
        run = {
            query: rank([hit.id for hit in hits], [hit.score for hit in hits])
            for query, hits in zip(self.judgements.texts, found, strict=True)
        }
        return measure(run, self.judgements, ["nDCG@10"])["nDCG@10"]

    def score(self, index: SearchIndex, **changes: Any) -> list[float]:
        queries, schema = list(self.judgements.texts.values()), index.schema.replace(**changes)
        return self.ndcg(index.search_many(queries, DEPTH, schema=schema))


def plain_match(query: str) -> dict[str, Any]:
    return {"match": {JOINED: query}}


def is_held_out(query_id: str) -> bool:
    return zlib.crc32(query_id.encode()) % 2 == 1


@contextmanager
def loaded(
    documents: list[dict[str, Any]], names: Sequence[str] = (JOINED,), **options: Any
) -> Iterator[SearchIndex]:
    with SearchIndex.create(f"bench-{uuid.uuid4().hex}", names, "id", **options) as index:
        try:
            if index.add(documents).failed:
                raise SystemExit("Some documents were not indexed.")
            yield index
        finally:
            index.drop()


@contextmanager
def bench(url: str, folder: Path) -> Iterator[Bench]:
    corpus = beir_corpus(folder, Schema(JOINED), None)()
    documents = [{"id": id, JOINED: source[JOINED]} for id, source in corpus]
    with ExitStack() as stack:
        client = stack.enter_context(Elasticsearch(url, request_timeout=300))
        plain = f"bench-{uuid.uuid4().hex}"
        client.indices.create(index=plain, mappings={"properties": {JOINED: {"type": "text"}}})
        stack.callback(client.indices.delete, index=plain)
        helpers.bulk(client, ({"_id": each["id"], **each} for each in documents), index=plain)
        client.indices.refresh(index=plain)
        ours = stack.enter_context(loaded(documents, url=url))
        yield Bench(url, folder, documents, read_judgements(folder), client, ours, plain)


def quality(bench: Bench, tables: Tables) -> None:
    rows = tables["nDCG@10"]
    reader = Location.of(url=bench.url).reader(bench.plain)
    texts = bench.judgements.texts.values()
    pages = reader.rank([{"query": plain_match(text), "size": DEPTH} for text in texts])
    reader.close()
    rows["built-in `standard`"].append(fmean(bench.ndcg([page.found for page in pages])))
    rows["qieci"].append(fmean(bench.score(bench.ours)))
    with tempfile.TemporaryDirectory() as path, loaded(bench.documents, path=path) as embedded:
        rows["qieci, embedded"].append(fmean(bench.score(embedded)))
    with loaded(bench.documents, url=bench.url, bigrams=True) as with_bigrams:
        rows["qieci with bigrams"].append(fmean(bench.score(with_bigrams)))


def by_half(bench: Bench, values: list[float], tables: Tables, title: str, row: str) -> None:
    held_out = [is_held_out(query) for query in bench.judgements.texts]
    for name, half in (("choosing", False), ("held-out", True)):
        kept = (value for value, its in zip(values, held_out, strict=True) if its == half)
        tables[f"{title}, {name} half"][row].append(fmean(kept))


def parts(bench: Bench, tables: Tables) -> None:
    for name, ranking in RANKINGS.items():
        by_half(bench, bench.score(bench.ours, ranking=ranking), tables, "nDCG@10", name)


def fields(bench: Bench, tables: Tables) -> None:
    """Title and text as two fields. Only the stard collections and cmrc2018 have titles."""
    documents = [
        {"id": each["_id"], "title": each.get("title"), "text": each["text"]}
        for each in map(json.loads, common.lines_of(bench.folder / "corpus.jsonl"))
    ]
    with loaded(documents, ["title", "text"], url=bench.url) as index:
        for share in (Ranking().other_fields, 1):
            values = bench.score(index, ranking=Ranking(other_fields=share))
            by_half(bench, values, tables, "nDCG@10 in two fields", f"`other_fields` {share}")


def latency(bench: Bench, tables: Tables) -> None:
    """Each query goes to every system in turn, so that all meet the same noise."""
    with loaded(
        bench.documents, url=bench.url, synonyms=bench.folder.parents[1] / SYNONYMS
    ) as with_synonyms:
        systems: dict[str, Callable[[str], object]] = {
            "plain `match`": lambda q: bench.client.search(index=bench.plain, query=plain_match(q)),
            "`search`": bench.ours.search,
            "`search`, highlights read": lambda q: bench.ours.search(q).to_json(),
            "`search`, 13,844 lines of synonyms": with_synonyms.search,
        }
        queries = list(bench.judgements.texts.values())
        for query in queries[-TIMED_QUERIES:]:  # warms the server's compiler
            for search in systems.values():
                search(query)
        times = defaultdict(list)
        for query in queries[:TIMED_QUERIES]:
            for name, search in systems.items():
                start = time.perf_counter()
                search(query)
                times[name].append(1000 * (time.perf_counter() - start))
    for name, taken in times.items():
        tables["Median, ms"][name].append(median(taken))
        tables["95th percentile, ms"][name].append(quantiles(taken, n=20)[-1])
        ratio = median(taken) / median(times["plain `match`"])
        tables["Median against plain `match`"][name].append(ratio)


def main() -> None:
    studies = {study.__name__: study for study in (quality, parts, fields, latency)}
    parser = common.parser(__doc__)
    parser.add_argument("studies", nargs="*", metavar="|".join(studies), help="Default: all.")
    parser.add_argument("--url", required=True, help="An Elasticsearch server.")
    parser.add_argument("--collection", action="append", choices=COLLECTIONS)
    options = parser.parse_args()
    if unknown := set(options.studies) - set(studies):
        parser.error(f"unknown study {unknown.pop()!r}")

    collections = options.collection or COLLECTIONS
    tables: Tables = defaultdict(lambda: defaultdict(list))
    for collection in collections:
        with bench(options.url, common.data_folder(options, f"retrieval/{collection}")) as one:
            for name in options.studies or studies:
                print(f"{collection}: {name}", file=sys.stderr)
                studies[name](one, tables)
    for title, rows in tables.items():
        digits = 4 if title.startswith("nDCG") else 2
        cells = (
            [name, *(f"{value:.{digits}f}" for value in [*values, fmean(values)])]
            for name, values in rows.items()
        )
        print(common.markdown([title, *collections, "Mean"], cells))


if __name__ == "__main__":
    main()
