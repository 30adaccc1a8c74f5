"""Word F1 and the recall of unknown words on the eight test sets, beside jieba.

python -m benchmarks.accuracy
"""

from __future__ import annotations

from statistics import mean

from analyzer import Analyzer
from analyzer.training.comparison import known_words
from analyzer.training.corpus import read_corpus
from analyzer.training.scoring import score_cuts
from benchmarks.common import data_folder, markdown, parser, quiet_jieba

CORPORA = ("pku", "msr", "ud-gsdsimp", "sxu", "cityu", "as", "medical-forum", "gcdt")


def main() -> None:
    folder = data_folder(parser(__doc__).parse_args(), "segmentation")
    cutters = {
        "qieci": Analyzer().cut,
        "qieci, no HMM": Analyzer(hmm=False).cut,
        "jieba": quiet_jieba().lcut,
    }
    is_known = known_words(None, None)
    scores = {
        name: [score_cuts(cut, read_corpus(folder / c / "test.txt"), is_known) for c in CORPORA]
        for name, cut in cutters.items()
    }
    for title, measure in (("F1", "f1"), ("Recall of unknown words", "unknown_recall")):
        shares = {name: [100 * getattr(one, measure) for one in scores[name]] for name in scores}
        rows = [
            [name, *(f"{share:.1f}" for share in row), f"{mean(row):.2f}"]
            for name, row in shares.items()
        ]
        print(markdown([title, *CORPORA, "Mean"], rows))


if __name__ == "__main__":
    main()
