"""Adding one rare word to a live index, beside building the index again.

    python -m benchmarks.word_changes --url http://localhost:9200

The documents are lines of the prose files, taken again from the start until there are enough.
Each round adds another word, which twenty documents hold, and then replaces the index.
"""

from __future__ import annotations

import tempfile
import time
import uuid
from itertools import cycle, islice
from typing import Any

from benchmarks.common import PROSE, data_folder, lines_of, markdown, parser
from index_tools import SearchIndex

WORDS = ("云牧青禾", "青禾北山", "北山云牧")
HOLDERS = 20


def measure(where: dict[str, Any], documents: list[dict[str, Any]]) -> list[str]:
    changes, rebuilds = [], []
    with SearchIndex.create(f"benchmark-{uuid.uuid4().hex[:12]}", "text", "id", **where) as index:
        try:
            index.add(documents)
            for word in WORDS:
                started = time.perf_counter()
                change = index.add_words([word])
                changes.append(time.perf_counter() - started)
                if change.changed != HOLDERS:
                    raise SystemExit(f"{change.changed} documents changed, not {HOLDERS}.")
                started = time.perf_counter()
                index.replace(documents)
                rebuilds.append(time.perf_counter() - started)
        finally:
            index.drop()
    change_time, rebuild_time = sorted(changes)[1], sorted(rebuilds)[1]
    return [f"{change_time:.2f}", f"{rebuild_time:.1f}", f"1/{rebuild_time / change_time:.0f}"]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--url", help="also on this cluster")
    options.add_argument("--documents", type=int, default=100_000)
    arguments = options.parse_args()
    texts = data_folder(arguments, "text")
    prose = (line for name in PROSE for line in lines_of(texts / f"{name}.txt"))
    lines = list(islice(cycle(prose), arguments.documents))
    for turn, word in enumerate(WORDS):
        for holder in range(HOLDERS):
            lines[holder * (len(lines) // HOLDERS) + turn] += f"。{word}"
    documents = [{"id": number, "text": line} for number, line in enumerate(lines)]

    with tempfile.TemporaryDirectory() as folder:
        rows = [["embedded", *measure({"path": folder}, documents)]]
    if arguments.url:
        rows.append(["cluster", *measure({"url": arguments.url}, documents)])
    print(
        f"{len(lines):,} documents, {sum(map(len, lines)) / 1e6:.1f} M characters; medians of 3\n"
    )
    print(markdown(["", "Adding a word, s", "Rebuilding, s", "Share"], rows))


if __name__ == "__main__":
    main()
