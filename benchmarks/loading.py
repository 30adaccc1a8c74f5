"""Loading the prose files into Elasticsearch: qieci beside the scripts that people write.

    python -m benchmarks.loading --url http://localhost:9200

A line is a document. Each time runs from creating the index to its first refresh. The scripts cut
in search mode, store the text beside the tokens, and send with `parallel_bulk`. A size on the
server is that of one merged segment.
"""

from __future__ import annotations

import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import rjieba
from elasticsearch import Elasticsearch, helpers

from benchmarks.common import PROSE, data_folder, lines_of, markdown, parser, quiet_jieba
from index_tools import SearchIndex

Documents = list[dict[str, Any]]
# Loads the documents into a new index of this name.
Contender = Callable[[Documents, str], None]

JIEBA, RJIEBA, EMBEDDED = "jieba script", "rjieba script", "qieci, embedded"
ONE_COPY = {"number_of_shards": 1, "number_of_replicas": 0}
SMALL = {**ONE_COPY, "codec": "best_compression"}


class Run(NamedTuple):
    seconds: float
    client_seconds: float  # of processor time
    server_seconds: float
    size: int


def script(
    client: Elasticsearch,
    cut: Callable[[str], Iterable[str]] | None,
    documents: Documents,
    name: str,
) -> None:
    """With no `cut`, the server's `standard` analyser takes the raw text."""
    fields: dict[str, Any] = {"text": {"type": "text"}}
    if cut:
        tokens = {"type": "text", "analyzer": "whitespace"}
        fields = {"text": {"type": "text", "index": False}, "tokens": tokens}
    client.indices.create(index=name, settings=ONE_COPY, mappings={"properties": fields})

    def action(document: dict[str, Any]) -> dict[str, Any]:
        tokens = {"tokens": " ".join(cut(document["text"]))} if cut else {}
        return {"_index": name, "_id": document["id"], "_source": document | tokens}

    for _ in helpers.parallel_bulk(client, map(action, documents)):
        pass
    client.indices.refresh(index=name)


def ours(where: dict[str, Any], documents: Documents, name: str) -> None:
    with SearchIndex.create(name, ["text"], "id", **where) as index:
        index.add(documents)


@contextmanager
def scratch_name(client: Elasticsearch) -> Iterator[str]:
    name = f"benchmark-{uuid.uuid4().hex[:12]}"
    try:
        yield name
    finally:
        client.indices.delete(index=name, ignore_unavailable=True)


def server_seconds(client: Elasticsearch) -> float:
    nodes = client.nodes.stats(metric="process")["nodes"].values()
    return sum(node["process"]["cpu"]["total_in_millis"] for node in nodes) / 1000


def run(client: Elasticsearch, load: Contender, documents: Documents, folder: Path) -> Run:
    with scratch_name(client) as name:
        before = (time.perf_counter(), time.process_time(), server_seconds(client))
        load(documents, name)
        after = (time.perf_counter(), time.process_time(), server_seconds(client))
        if (folder / name).is_dir():
            size = sum(path.stat().st_size for path in (folder / name).rglob("*"))
        else:
            if client.count(index=name)["count"] != len(documents):
                raise SystemExit("A contender lost documents.")
            # Until merges end, a size counts both their input and their output.
            client.indices.forcemerge(index=name, max_num_segments=1)
            client.indices.refresh(index=name)
            client.indices.flush(index=name)
            size = client.indices.stats(index=name)["_all"]["primaries"]["store"]["size_in_bytes"]
        return Run(*(end - start for start, end in zip(before, after, strict=True)), size)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--url", required=True, help="an Elasticsearch with nothing else to do")
    options.add_argument("--rounds", type=int, default=3, help="the best of these counts")
    options.add_argument("--skip-jieba", action="store_true", help="it takes a minute a round")
    arguments = options.parse_args()
    texts = data_folder(arguments, "text")
    lines = [line for name in PROSE for line in lines_of(texts / f"{name}.txt")]
    documents = [{"id": number, "text": line} for number, line in enumerate(lines)]

    with (
        Elasticsearch(arguments.url, request_timeout=300) as client,
        tempfile.TemporaryDirectory() as folder,
    ):
        contenders: dict[str, Contender] = {
            "raw text, `standard`": partial(script, client, None),
            RJIEBA: partial(script, client, rjieba.cut_for_search),
            "qieci": partial(ours, {"url": arguments.url, "settings": ONE_COPY}),
            "qieci, `best_compression`": partial(ours, {"url": arguments.url, "settings": SMALL}),
            EMBEDDED: partial(ours, {"path": folder}),
        }
        if not arguments.skip_jieba:
            contenders = {JIEBA: partial(script, client, quiet_jieba().cut_for_search)} | contenders
        for label, load in contenders.items():  # the server's compiler warms up
            run(client, load, documents[:: 100 if label == JIEBA else 2], Path(folder))
        runs: dict[str, list[Run]] = {label: [] for label in contenders}
        for _ in range(arguments.rounds):
            for label, load in contenders.items():
                runs[label].append(run(client, load, documents, Path(folder)))

    characters = sum(map(len, lines))
    best = {label: min(each) for label, each in runs.items()}
    peers = [label for label in (JIEBA, RJIEBA) if label in best]
    header = ["", "M characters/s", *(f"× {peer}" for peer in peers)]
    header += ["Client CPU, s", "Server CPU, s", "Index, MB"]
    rows = [
        [
            label,
            f"{characters / each.seconds / 1e6:.2f}",
            *(f"{best[peer].seconds / each.seconds:.2f}" for peer in peers),
            f"{each.client_seconds:.1f}",
            "" if label == EMBEDDED else f"{each.server_seconds:.1f}",
            f"{each.size / 1e6:.0f}",
        ]
        for label, each in best.items()
    ]
    print(f"{len(documents):,} documents, {characters / 1e6:.1f} M characters\n")
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
