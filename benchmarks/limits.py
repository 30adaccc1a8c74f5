"""What starting costs, what the user's words cost, and whether time is linear.

python -m benchmarks.limits [--url http://localhost:9200]
"""

from __future__ import annotations

import json
import os
import random
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from analyzer import Analyzer, LexiconEntry, Settings, jieba
from analyzer.settings import MAX_ENTRY_LENGTH
from analyzer.token import MODES
from benchmarks.common import (
    PROSE,
    best_seconds,
    data_folder,
    lines_of,
    markdown,
    parser,
    run_measured,
)
from index_tools import SearchIndex

ROUNDS = 9
MILLION = 1_000_000
LARGE = 500_000
FIRST_CUT = {
    "qieci": "from analyzer import Analyzer; Analyzer().cut(TEXT)",
    "rjieba": "import rjieba; rjieba.cut(TEXT)",
    "jieba_fast_dat": "import jieba_fast_dat as j; j.setLogLevel(40); j.lcut(TEXT)",
    "jieba": "import jieba; jieba.setLogLevel(40); jieba.lcut(TEXT)",
}


def python(program: str) -> list[str]:
    return [sys.executable, "-c", f"TEXT = {'研究生命的起源'!a}; {program}"]


def cells(measured: tuple[float, float]) -> list[str]:
    return [f"{measured[0]:.3f}", f"{measured[1]:,.0f}"]


def starts(scratch: Path) -> list[list[str]]:
    """Whole processes, so each figure includes the interpreter's own start."""
    os.environ["QIECI_CACHE_DIR"] = str(scratch / "cache")
    cold = run_measured(python(FIRST_CUT["qieci"]))
    programs = {**FIRST_CUT, "Python alone": "pass"}
    turns = [[run_measured(python(one)) for one in programs.values()] for _ in range(ROUNDS)]
    rows = [[name, *cells(min(runs))] for name, *runs in zip(programs, *turns, strict=True)]
    return [*rows, ["qieci, cache empty or not writable", *cells(cold)]]


def made_up_words(count: int, prose: str) -> list[str]:
    """Of two to six characters, each as common as it is in real text."""
    chance, words = random.Random(0), dict[str, None]()
    characters = [one for one in prose if "一" <= one <= "鿿"]
    while len(words) < count:
        words["".join(chance.choices(characters, k=chance.randint(2, 6)))] = None
    return list(words)


def vocabularies(words: list[str]) -> list[list[str]]:
    def add_one_by_one() -> None:
        tokenizer = jieba.Tokenizer()
        for word in words[:10_000]:
            tokenizer.add_word(word)
        tokenizer.lcut("研究")

    jobs = {
        "100 pinned words": lambda: Analyzer(words[:100]).cut("研究"),
        "10,000 calls of `jieba.add_word`, then a cut": add_one_by_one,
    }
    return [[name, f"{seconds:.4f}"] for name, seconds in best_seconds(jobs, ROUNDS).items()]


def compared(name: str, plain: list[str], large: list[str], scratch: Path) -> list[list[str]]:
    """A command without the lexicon, then with it: before it is in the cache, and after."""
    os.environ["QIECI_CACHE_DIR"] = tempfile.mkdtemp(dir=scratch)
    run_measured(plain)  # compiles the built-in tables
    first = run_measured(large)
    turns = [(run_measured(plain), run_measured(large)) for _ in range(ROUNDS)]
    usual, later = map(min, zip(*turns, strict=True))
    return [
        [name, start, *cells(run), f"{run[0] / usual[0]:.1f}×", f"{run[1] - usual[1]:,.0f}"]
        for start, run in {"plain": usual, "first": first, "later": later}.items()
    ]


def large_lexicon(words: list[str], scratch: Path, url: str | None) -> list[list[str]]:
    """To the first cut, or for an index to the first search."""
    listed = str(scratch / "large.txt")
    Path(listed).write_text("".join(f"{word} 10\n" for word in words), encoding="utf-8")
    (scratch / "text.txt").write_text("研究生命的起源\n", encoding="utf-8")
    cut = [str(Path(sys.executable).with_name("qieci")), "cut", str(scratch / "text.txt")]
    commands = {
        "`Analyzer`": (
            python(FIRST_CUT["qieci"]),
            python(f"from analyzer import Analyzer; Analyzer(lexicons=[{listed!r}]).cut(TEXT)"),
        ),
        "`jieba.load_userdict`": (
            python("from analyzer import jieba as j; j.lcut(TEXT)"),
            python(f"from analyzer import jieba as j; j.load_userdict({listed!r}); j.lcut(TEXT)"),
        ),
        "`qieci cut`": (cut, [*cut, "--lexicon", listed]),
    }
    places = {"embedded": {"path": str(scratch / "indexes")}}
    if url:
        places["on a cluster"] = {"url": url}
    with ExitStack() as stack:
        for place, where in places.items():
            commands[f"`SearchIndex.open`, {place}"] = (
                searching(Analyzer(), where, stack),
                searching(Analyzer(lexicons=[listed]), where, stack),
            )
        return [row for name, pair in commands.items() for row in compared(name, *pair, scratch)]


def searching(analyzer: Analyzer, where: dict[str, str], stack: ExitStack) -> list[str]:
    """Make an index that `stack` will drop, and return a command that searches it."""
    name = f"qieci_limits_{os.urandom(4).hex()}"
    index = stack.enter_context(SearchIndex.create(name, ["title"], analyzer=analyzer, **where))
    stack.callback(index.drop)
    index.add([{"title": "研究生命的起源"}])
    os.environ[name] = json.dumps(where)  # not in the command: an address may hold a password
    return python(
        "import json, os; from qieci import SearchIndex;"
        f"index = SearchIndex.open({name!r}, **json.loads(os.environ[{name!r}]));"
        "assert index.search(TEXT).total == 1"
    )


def linearity(lines: list[str]) -> list[list[str]]:
    """Time for each character read or token given, whichever are more, against ordinary lines."""
    plain, chance = Analyzer(), random.Random(0)
    nested = ["哈" * length for length in range(2, MAX_ENTRY_LENGTH + 1)]
    rare = [chr(code) for code in range(0x3400, 0x4DB5)]
    trials = {
        "ordinary": (plain, lines),
        "10 MB on one line": (plain, ["".join(lines)[: 10 * MILLION // 3]]),
        "a million copies of 哈": (plain, ["哈" * MILLION]),
        "a million copies of 一": (plain, ["一" * MILLION]),
        "a million unknown characters": (plain, ["".join(chance.choices(rare, k=MILLION))]),
        "63 nested lexicon entries": (
            Analyzer.from_settings(Settings(lexicon=tuple(map(LexiconEntry, nested)))),
            ["哈" * 100_000],
        ),
        "63 nested pinned words": (Analyzer(nested), ["哈" * 100_000]),
    }

    def cut(analyzer: Analyzer, texts: list[str], mode: str) -> int:
        return sum(len(analyzer.cut(text, mode)) for text in texts)

    columns = []
    for mode in MODES:
        jobs = {name: partial(cut, *trial, mode) for name, trial in trials.items()}
        seconds = best_seconds(jobs, 3)
        work = {name: max(job(), sum(map(len, trials[name][1]))) for name, job in jobs.items()}
        usual = seconds["ordinary"] / work["ordinary"]
        columns.append([f"{seconds[name] / work[name] / usual:.1f}×" for name in trials])
    return [[name, *ratios] for name, *ratios in zip(trials, *columns, strict=True)][1:]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--url", help="also open indexes on this cluster, and drop them after")
    arguments = options.parse_args()
    folder = data_folder(arguments, "text")
    lines = [line for file in PROSE for line in lines_of(folder / f"{file}.txt")]
    with tempfile.TemporaryDirectory() as scratch:
        print(markdown(["Start to first cut", "s", "Peak MB"], starts(Path(scratch))))
        words = made_up_words(LARGE, "".join(lines[::10]))
        header = [f"{LARGE:,} words", "Start", "s", "Peak MB", "Against plain", "MB more"]
        print(markdown(header, large_lexicon(words, Path(scratch), arguments.url), labels=2))
        print(markdown(["Words", "s"], vocabularies(words)))
        print(markdown(["Against ordinary lines", *MODES], linearity(lines)))


if __name__ == "__main__":
    main()
