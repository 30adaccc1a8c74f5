"""The floors under the default analyzer's accuracy. `benchmarks.accuracy` has the full table."""

from statistics import mean

from analyzer import Analyzer, score
from analyzer.text.lexicon import base_entries
from analyzer.training.corpus import read_corpus
from benchmarks.accuracy import RECENT_WORDS, crossings, whole_places, whole_words
from benchmarks.common import lines_of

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
    assert with_hmm > max(0.875, without)


def test_few_words_cross_a_gold_boundary(shared_data):
    corpora = (read_corpus(shared_data / "segmentation" / name / "test.txt") for name in JIEBA)
    cut = Analyzer().cut
    assert mean(crossings(cut, (one.words for one in corpus)) for corpus in corpora) <= 4


def test_recent_words_are_whole():
    assert whole_words(Analyzer().cut, lines_of(RECENT_WORDS)) >= 75


def test_cities_and_districts_are_whole():
    places = [word for word, _, tag in base_entries() if tag == "ns" and len(word) == 3]
    assert whole_places(Analyzer().cut, [name for name in places if name[-1] in "市县"]) >= 98


def test_the_measures_count_what_they_name():
    gold = [["研究", "生命", "起源"]]
    assert crossings(lambda _: ["研究生", "命", "起", "源"], gold) == 250
    assert crossings(lambda _: ["研究生命", "起源"], gold) == 0
    assert whole_words(lambda _: ["美", "团", "和", "外卖"], ["{美团}和{外卖}"]) == 50
    assert whole_places(list, ["盐城市"]) == 0
