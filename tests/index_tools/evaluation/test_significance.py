import random

import pytest
from scipy import stats

from index_tools.evaluation.significance import compare, compare_all

A = [0.9, 0.8, 0.5, 0.7, 1.0, 0.6, 0.4]
B = [0.5, 0.8, 0.6, 0.2, 0.7, 0.3, 0.1]


def test_it_is_the_paired_t_test():
    ours, theirs = compare("a", "b", A, B), stats.ttest_rel(A, B)
    assert (ours.p, ours.low, ours.high) == pytest.approx(
        (theirs.pvalue, *theirs.confidence_interval())
    )
    assert (ours.wins, ours.ties, ours.losses, ours.verdict) == (5, 1, 1, "better")
    assert compare("b", "a", B, A).verdict == "worse"


@pytest.mark.parametrize(
    ("ours", "theirs", "p"),
    [(A, A, 1), ([1], [0], 1), ([1, 1], [0, 0], 0.5), ([1] * 8, [0] * 8, 1 / 128)],
)
def test_gaps_with_no_spread(ours, theirs, p):
    assert compare("a", "b", ours, theirs).p == p


def test_holms_correction():
    pairs = sorted(compare_all({"a": A, "b": B, "c": [0.0] * 7}), key=lambda pair: pair.p)
    assert [pair.adjusted_p / pair.p for pair in pairs] == pytest.approx([3, 2, 1])


def test_equal_systems_are_seldom_told_apart_however_many():
    draw = random.Random(1)
    studies = (
        compare_all({name: [draw.random() for _ in range(20)] for name in "abcd"})
        for _ in range(200)
    )
    assert sum(any(pair.verdict != "within noise" for pair in pairs) for pairs in studies) <= 16
