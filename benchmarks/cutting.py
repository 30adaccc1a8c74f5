"""Speed of cutting beside the peers, which take turns in one run.

    python -m benchmarks.cutting [--chart docs/images/cutting.svg]

A call a line, `list[str]` out, folding and the HMM on. In millions of characters a second.
"""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from itertools import repeat
from pathlib import Path
from typing import Any

from analyzer import Analyzer
from analyzer.batches import map_batches
from analyzer.token import MODES
from benchmarks.common import (
    PROSE,
    best_seconds,
    data_folder,
    lines_of,
    markdown,
    parser,
    quiet_jieba,
)

FILES = (*PROSE, "queries-ecom")
PEERS = ("rjieba", "jieba_fast_dat", "jieba")
# What is written in Python is so slow that it gets a sample.
SAMPLED, ONE_LINE_IN = ("jieba", "portable"), 10
SEPARATOR = "\n"  # between the words of a line that is cut already

Call = tuple[Any, ...]  # a function, then the arguments that follow the line
Rates = dict[tuple[str, str], dict[str, float]]  # by file and mode, then by contender


def contenders(ours: Analyzer) -> dict[str, dict[str, Call]]:
    import jieba_fast_dat as fast
    import rjieba

    jieba, portable = quiet_jieba(), Analyzer(engine="portable")
    fast.setLogLevel(logging.ERROR)
    fast.initialize()
    return {
        "qieci": {mode: (ours.cut, mode) for mode in MODES},
        "portable": {mode: (portable.cut, mode) for mode in MODES},
        "rjieba": {
            "exact": (rjieba.cut,),
            "search": (rjieba.cut_for_search,),
            "full": (rjieba.cut_all,),
        },
        **{
            name: {"exact": (one.lcut,), "search": (one.lcut_for_search,), "full": (one.lcut, True)}
            for name, one in {"jieba_fast_dat": fast, "jieba": jieba}.items()
        },
    }


def each_line(call: Call, lines: list[str]) -> None:
    function, *arguments = call
    deque(map(function, lines, *map(repeat, arguments)), 0)


def rates(
    jobs: Mapping[str, Callable[[list[str]], object]], lines: list[str], rounds: int
) -> dict[str, float]:
    given = {name: lines[:: ONE_LINE_IN if name in SAMPLED else 1] for name in jobs}
    seconds = best_seconds({name: partial(job, given[name]) for name, job in jobs.items()}, rounds)
    return {name: sum(map(len, given[name])) / seconds[name] / 1e6 for name in jobs}


def measure(
    calls: Mapping[str, Mapping[str, Call]], mode: str, lines: list[str], rounds: int
) -> dict[str, float]:
    """Every contender's rate, and that of the floor: `str.split` on lines that are cut already."""
    jobs = {name: partial(each_line, by_mode[mode]) for name, by_mode in calls.items()}
    cut, *arguments = calls["qieci"][mode]
    already_cut = [SEPARATOR.join(cut(line, *arguments)) for line in lines]
    floor = partial(each_line, (str.split, SEPARATOR), already_cut)
    return rates({**jobs, "floor": lambda _: floor()}, lines, rounds)


def modes_table(measured: Rates) -> str:
    rows = [
        [
            file,
            mode,
            *(f"{by[name]:.1f}" for name in ("qieci", *PEERS, "floor")),
            f"{by['qieci'] / by['rjieba']:.1f}×",
            f"{by['qieci'] / by['floor']:.0%}",
        ]
        for (file, mode), by in measured.items()
    ]
    header = ["Text", "Mode", "qieci", *PEERS, "`str.split`", "× rjieba", "Of `str.split`"]
    return markdown(header, rows, labels=2)


def portable_table(measured: Rates) -> str:
    def cell(by: Mapping[str, float]) -> str:
        return f"{by['portable']:.2f} ({by['portable'] / by['jieba']:.1f}×)"

    rows = [[file, *(cell(measured[file, mode]) for mode in MODES)] for file in FILES]
    return markdown(["Portable engine (over jieba)", *MODES], rows)


def other_paths(ours: Analyzer, lines: list[str], rounds: int) -> list[str]:
    import rjieba

    def streams(threads: int, given: list[str]) -> None:
        deque(map_batches(ours.streams, given, threads), 0)

    jobs = {
        "tokens": partial(each_line, (ours.tokens,)),
        "tokenize": partial(each_line, (rjieba.tokenize,)),
        "streams": partial(streams, 1),
        "search": partial(each_line, (rjieba.cut_for_search,)),
        "two threads": partial(streams, 2),
    }
    by = rates(jobs, lines, rounds)
    pairs = (("tokens", "tokenize"), ("streams", "search"), ("two threads", "streams"))
    return [f"{by[one]:.1f} ({by[one] / by[other]:.1f}×)" for one, other in pairs]


def draw(measured: Rates, path: Path) -> None:
    import matplotlib

    matplotlib.use("svg")
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "qieci"})
    from matplotlib import pyplot

    figure, panels = pyplot.subplots(1, 3, figsize=(10, 4.4), sharex=True, sharey=True)
    colours = ("#c8372d", "#44607a", "#8aa1b4", "#c5ced6")
    for panel, mode in zip(panels, MODES, strict=True):
        for at, (name, colour) in enumerate(zip(("qieci", *PEERS), colours, strict=True)):
            places = [row + (at - 1.5) * 0.21 for row in range(len(FILES))]
            values = [measured[file, mode][name] for file in FILES]
            bars = panel.barh(places, values, 0.2, label=name, color=colour)
            panel.bar_label(bars, fmt="%.1f", fontsize=7, padding=2)
        panel.set(title=mode, xlabel="M characters/s", yticks=range(len(FILES)), yticklabels=FILES)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="upper center", ncols=4)
    figure.tight_layout(rect=(0, 0, 1, 0.92))
    figure.savefig(path, metadata={"Date": None, "Creator": None})


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--rounds", type=int, default=5, help="the best counts")
    options.add_argument("--chart", type=Path, help="draw the first table into this file")
    arguments = options.parse_args()
    texts = {file: lines_of(data_folder(arguments, "text") / f"{file}.txt") for file in FILES}
    ours = Analyzer(engine="compiled")
    calls = contenders(ours)
    measured = {
        (file, mode): measure(calls, mode, lines, arguments.rounds)
        for file, lines in texts.items()
        for mode in MODES
    }
    print(modes_table(measured))
    print(portable_table(measured), flush=True)
    header = [
        "Text",
        "`tokens` (over rjieba's `tokenize`)",
        "Streams (over rjieba's search mode)",
        "Streams, two threads (over one)",
    ]
    rows = [[file, *other_paths(ours, lines, arguments.rounds)] for file, lines in texts.items()]
    print(markdown(header, rows))
    if arguments.chart:
        draw(measured, arguments.chart)


if __name__ == "__main__":
    main()
