"""What the benchmarks share: where the data is, how contenders take turns, how tables look."""

from __future__ import annotations

import argparse
import gc
import logging
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from types import ModuleType

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
PROSE = ("news", "reviews", "statutes", "wiki-simplified")


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    made.add_argument("--data", type=Path, default=DATA, help="see docs/benchmarks.md")
    return made


def data_folder(arguments: argparse.Namespace, name: str) -> Path:
    folder: Path = arguments.data / name
    if not folder.is_dir():
        sys.exit(f"{folder} is missing: name the folder of corpora with --data")
    return folder


def lines_of(path: Path) -> list[str]:
    return [line for line in path.read_text(encoding="utf-8").split("\n") if line]


def quiet_jieba() -> ModuleType:
    import jieba

    jieba.setLogLevel(logging.ERROR)
    jieba.initialize()
    return jieba


def best_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's best time. Jobs take turns, so that a busy moment falls on all alike."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            gc.collect()
            started = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - started)
    return best


def run_measured(command: Sequence[str | Path]) -> tuple[float, float]:
    """A command's seconds and its peak of resident megabytes. Linux only."""
    # A child inherits the peak of its parent, so a fresh and small one stands between.
    between = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(time.perf_counter() - started, resource.getrusage(-1).ru_maxrss / 1024)"
    )
    printed = subprocess.check_output([sys.executable, "-S", "-c", between, *command])
    seconds, megabytes = map(float, printed.split())
    return seconds, megabytes


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> str:
    """A table with `labels` columns of names, then figures."""
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])
