"""Trains every method on the PKU corpus and prints the tables of docs/benchmarks.md.

    python -m benchmarks.methods [--models FOLDER] [--skip neural --skip joint]

Models found in FOLDER are scored again but not trained again. They come from a corpus that is for
research only: do not publish them.
"""

from __future__ import annotations

import json
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from analyzer import Analyzer, Score, score, score_tags, train
from analyzer.methods.catalogue import METHODS, WORD_COUNT_METHODS
from benchmarks.common import data_folder, lines_of, markdown, parser

TAGGERS = {"tagger": "tagger", "joint": "neural"}
SPEED_RUNS = 3
# The parts for a BERT take one line in this many, from the first, so that they cover all topics.
TRAINING_STEP, TEST_STEP = 32, 4
BERT_EPOCHS = 2


def trained(method: str, corpus: Path, model: Path, **options: Any) -> list[str]:
    """Train unless it is done. Gives the cells for size and for training time."""
    record = model.with_suffix(".json")
    if not record.exists():
        wall, cpu = time.perf_counter(), time.process_time()
        train(
            method,
            corpus,
            model,
            on_epoch=lambda epoch: print(model.stem, epoch, file=sys.stderr, flush=True),
            **options,
        )
        seconds = [time.process_time() - cpu, time.perf_counter() - wall]
        record.write_text(json.dumps(seconds), encoding="utf-8")
    cpu, wall = json.loads(record.read_text(encoding="utf-8"))
    return [f"{model.stat().st_size / 1e6:.2f}", f"{cpu:,.0f} ({wall:,.0f})"]


def cutting(pku: Path, folder: Path, skipped: list[str]) -> list[list[str]]:
    analyzers, costs = {"built in": Analyzer()}, [["-", "-"]]
    for method in METHODS:
        if method not in skipped:
            kind = "dag" if method in WORD_COUNT_METHODS else method
            model = folder / f"{kind}.model"
            costs.append(trained(kind, pku / "train.txt", model))
            analyzers[f"`{method}`"] = Analyzer(method=method, model=model)
    runs = [
        score(pku / "test.txt", list(analyzers.values()), known=pku / "training_words.txt")
        for _ in range(SPEED_RUNS)
    ]
    return [
        [name, *shares(max(scores, key=lambda one: one.speed)), *cost]
        for name, cost, *scores in zip(analyzers, costs, *runs, strict=True)
    ]


def tagging(pku: Path, folder: Path, skipped: list[str]) -> list[list[str]]:
    lines = (pku / "train.pos.txt").read_bytes().splitlines(keepends=True)
    corpus, gold = folder / "nine-tenths.txt", folder / "last-tenth.txt"
    corpus.write_bytes(b"".join(lines[: len(lines) * 9 // 10]))
    gold.write_bytes(b"".join(lines[len(lines) * 9 // 10 :]))
    rows = []
    for name, method in TAGGERS.items():
        if name not in skipped:
            model = folder / f"{name}.model"
            cost = trained(method, corpus, model, pos=True)
            rows.append([name, *shares(score_tags(gold, [model], known=corpus)[0]), *cost])
    return rows


def part_of(source: Path, step: int, folder: Path) -> Path:
    """Copy one line in every `step` to a file in the folder, and print how much that is."""
    lines = lines_of(source)[::step]
    characters = sum(len(word) for line in lines for word in line.split())
    print(f"{source.name}, one line in {step}: {len(lines):,} lines, {characters:,} characters")
    part = folder / f"part-of-{source.name}"
    part.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return part


def bert_table(pku: Path, folder: Path, bert: str) -> str:
    corpus = part_of(pku / "train.txt", TRAINING_STEP, folder)
    gold = part_of(pku / "test.txt", TEST_STEP, folder)

    def row(name: str, analyzer: Analyzer, cost: list[str]) -> list[str]:
        started = time.process_time()
        result = score(gold, [analyzer], known=corpus)[0]
        speed = result.characters / (time.process_time() - started)
        return [name, *shares(result)[:2], f"{float(f'{speed:.2g}'):,.0f}", *cost]

    rows = [row("built in", Analyzer(), ["-", "-"])]
    for method, name, options in (
        ("perceptron", "perceptron", {}),
        ("neural", Path(bert).name, {"bert": bert, "epochs": BERT_EPOCHS}),
    ):
        model = folder / f"part-{name}.model"
        cost = trained(method, corpus, model, **options)
        rows.append(row(f"`{name}`", Analyzer(method=method, model=model), cost))
    header = ["Method", "F1", "Unknown", "Chars scored/CPU s", "MB", "Training, CPU s (wall)"]
    return markdown(header, rows)


def shares(result: Score) -> list[str]:
    percents = (result.f1, result.unknown_recall or 0.0)
    return [*(f"{100 * share:.1f}" for share in percents), f"{result.speed / 1e6:.2f}"]


def print_table(quality: str, rows: list[list[str]]) -> None:
    header = ["Method", quality, "Unknown", "M chars/s", "MB", "Training, CPU s (wall)"]
    print(markdown(header, rows), flush=True)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--models", type=Path, help="keep the models here, and reuse them")
    options.add_argument("--skip", action="append", default=[], choices=[*METHODS, *TAGGERS])
    options.add_argument("--bert", metavar="SOURCE", help="a BERT's folder or hub name")
    arguments = options.parse_args()
    pku = data_folder(arguments, "segmentation") / "pku"
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.models or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if arguments.bert:
            print(bert_table(pku, folder, arguments.bert))
            return
        print_table("F1", cutting(pku, folder, arguments.skip))
        print_table("Accuracy", tagging(pku, folder, arguments.skip))


if __name__ == "__main__":
    main()
