"""How good discovered words are, and what discovering them costs.

python -m benchmarks.discovery

Discovery sees the raw text of a corpus's splits, and no labels. F1 is on the test split.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from analyzer import Analyzer, discover, score
from analyzer.training.corpus import read_corpus
from benchmarks.common import PROSE, data_folder, markdown, parser, run_measured

CORPORA = ("medical-forum", "pku", "sxu")
SPLITS = ("train.txt", "dev.txt", "test.txt")


def quality(folder: Path, scratch: Path) -> list[str]:
    paths = [folder / split for split in SPLITS if (folder / split).exists()]
    sentences = [sentence.words for path in paths for sentence in read_corpus(path)]
    plain = Analyzer()
    gold = {plain.fold(word) for words in sentences for word in words}
    proposals = discover(map("".join, sentences), size=200)
    likely = [one for one in proposals if one.score > 0]
    every, best = scratch / "every.txt", scratch / "likely.txt"
    for path, chosen in ((every, proposals), (best, likely)):
        path.write_text("".join(f"{one.word}\t{one.times}\n" for one in chosen), encoding="utf-8")
    loaded = [Analyzer(lexicons=[every]), Analyzer(dictionaries=[every]), Analyzer(lexicons=[best])]
    before, *after = (100 * one.f1 for one in score(folder / "test.txt", [plain, *loaded]))
    share = sum(plain.fold(one.word) in gold for one in proposals) / len(proposals)
    *gains, last = (f"{f1 - before:+.2f}" for f1 in after)
    counted = f"{share:.1%} of {len(proposals)}"
    return [folder.name, counted, f"{before:.2f}", *gains, f"{last} ({len(likely)} words)"]


def main() -> None:
    arguments = parser(__doc__).parse_args()
    corpora, text = data_folder(arguments, "segmentation"), data_folder(arguments, "text")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        rows = [quality(corpora / corpus, scratch) for corpus in CORPORA]
        gains = ["As `--lexicon`", "As `--dict`", "Only scores above 0, as `--lexicon`"]
        print(markdown(["Corpus", "Gold words", "F1", *gains], rows))
        news = scratch / "pku.txt"
        news.write_bytes((corpora / "pku" / "train.txt").read_bytes().replace(b" ", b""))
        files = [*(text / f"{prose}.txt" for prose in PROSE), news]
        characters = sum(len(file.read_text(encoding="utf-8")) for file in files)
        qieci = Path(sys.executable).with_name("qieci")
        seconds, megabytes = run_measured([qieci, "discover", *files])
    print(f"{characters / 1e6:.1f} M characters: {seconds:.1f} s, {megabytes:,.0f} MB")


if __name__ == "__main__":
    main()
