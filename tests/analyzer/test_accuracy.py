"""The floor under the default analyser's word F1. `benchmarks.accuracy` has the full table."""

from statistics import mean

from analyzer import Analyzer, score

JIEBA = {
    "pku": 81.8,
    "msr": 81.3,
    "ud-gsdsimp": 79.5,
    "sxu": 82.4,
    "cityu": 74.1,
    "as": 73.9,
    "medical-forum": 82.3,
    "gcdt": 83.4,
}


def test_the_default_is_above_jieba_everywhere_and_the_hmm_helps(shared_data):
    both = [Analyzer(), Analyzer(hmm=False)]
    scores = {name: score(shared_data / "segmentation" / name / "test.txt", both) for name in JIEBA}
    assert [name for name, (ours, _) in scores.items() if 100 * ours.f1 <= JIEBA[name]] == []
    with_hmm, without = (mean(one.f1 for one in row) for row in zip(*scores.values(), strict=True))
    assert with_hmm > max(0.87, without)
