"""The peak memory of `qieci index`, as the input grows tenfold. Linux only.

    python -m benchmarks.load_memory --url http://localhost:9200

A document is an id and the first 30 characters of a line of the prose files.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import uuid
from itertools import cycle, islice
from pathlib import Path

from benchmarks.common import PROSE, data_folder, lines_of, markdown, parser, run_measured

SIZES = (100_000, 1_000_000)
QIECI = Path(sys.executable).with_name("qieci")


def peak(file: Path, where: list[str]) -> str:
    name = f"benchmark-{uuid.uuid4().hex[:12]}"
    try:
        return f"{run_measured([QIECI, 'index', name, file, '--field', 'text', *where])[1]:.0f}"
    finally:
        subprocess.run([QIECI, "drop", name, "--yes", *where], stdout=subprocess.DEVNULL)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--url", help="also on this cluster")
    arguments = options.parse_args()
    texts = data_folder(arguments, "text")
    lines = [line[:30] for name in PROSE for line in lines_of(texts / f"{name}.txt")]

    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{size}.jsonl") for size in SIZES]
        for size, file in zip(SIZES, files, strict=True):
            with file.open("w", encoding="utf-8") as written:
                for id, text in enumerate(islice(cycle(lines), size)):
                    print(json.dumps({"id": id, "text": text}, ensure_ascii=False), file=written)
        places = {"embedded": ["--data-dir", folder]}
        if arguments.url:
            places["cluster"] = ["--url", arguments.url]
        rows = [[label, *(peak(file, where) for file in files)] for label, where in places.items()]
    print(markdown(["", *(f"{size:,} documents, MB" for size in SIZES)], rows))


if __name__ == "__main__":
    main()
