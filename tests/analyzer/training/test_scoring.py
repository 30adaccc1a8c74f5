from itertools import accumulate, pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analyzer import Analyzer, InputError
from analyzer.training.comparison import pair_methods_with_models, score, score_tags
from analyzer.training.corpus import Sentence, read_corpus
from analyzer.training.scoring import score_cuts
from tests.support.models import CORPUS, GOLD, trained


def scored(pairs, is_known=None):
    found = iter([cut.split() for _, cut in pairs])
    return score_cuts(
        lambda _: next(found), [Sentence(gold.split()) for gold, _ in pairs], is_known
    )


def test_a_worked_example():
    pairs = [("研究 生命 的 起源", "研究生 命 的 起源"), ("韩冰 好", "韩 冰 好"), ("韩冰", "韩 冰")]
    result = scored(pairs, lambda word: word not in ("韩冰", "起源"))
    assert (result.precision, result.recall, result.f1) == (3 / 9, 3 / 7, 3 / 8)
    assert (result.unknown_share, result.known_recall, result.unknown_recall) == (
        3 / 7,
        2 / 4,
        1 / 3,
    )
    assert result.errors == (("韩冰", "韩 冰", 2), ("研究 生命", "研究生 命", 1))


def test_the_same_word_in_another_place_is_wrong():
    assert scored([("好 好好", "好好 好")]).right == 0


@given(st.sets(st.integers(1, 11)), st.sets(st.integers(1, 11)))
def test_right_words_are_the_shared_spans(gold_ends, found_ends):
    gold, found = (
        ["好" * (end - start) for start, end in pairwise([0, *sorted(ends), 12])]
        for ends in (gold_ends, found_ends)
    )
    spans = [set(pairwise([0, *accumulate(map(len, words))])) for words in (gold, found)]
    result = scored([(" ".join(gold), " ".join(found))])
    assert (result.gold, result.found) == (len(gold), len(found))
    assert result.right == len(spans[0] & spans[1])


def test_a_cut_that_changes_the_text_is_refused():
    with pytest.raises(InputError, match="do not join"):
        scored([("你 好", "你")])


def test_gives_what_the_sighan_script_gives_for_its_own_baseline(shared_data):
    """The 2005 bakeoff's `score`, on plain maximum matching over the PKU training words."""
    folder = shared_data / "segmentation" / "pku"
    known = set((folder / "training_words.txt").read_text(encoding="utf-8").split())

    def match(text):
        words = []
        while text:
            words.append(next((text[:n] for n in range(22, 1, -1) if text[:n] in known), text[0]))
            text = text[len(words[-1]) :]
        return words

    result = score_cuts(match, read_corpus(folder / "test.txt"), known.__contains__)
    assert (result.gold, result.found) == (104_372, 112_281)
    shares = ["recall", "precision", "f1", "unknown_share", "unknown_recall", "known_recall"]
    published = [0.907, 0.843, 0.874, 0.058, 0.069, 0.958]
    assert [round(getattr(result, name), 3) for name in shares] == published


def test_analyzers_are_scored_side_by_side():
    seen = []
    analyzers = [
        Analyzer(method="fmm", model=trained("fmm")),
        Analyzer(["洗碗机"], model=trained("dag")),
    ]
    plain, pinned = score(GOLD, analyzers, known=CORPUS, progress=seen.append)
    assert plain.unknown == pinned.unknown == 9
    assert plain.unknown_recall < pinned.unknown_recall
    assert sum(seen) == 20


def test_without_a_list_the_built_in_words_are_the_known_ones(tmp_path):
    (gold := tmp_path / "gold.txt").write_text("電腦 ， 3.5 usb 猫很鞋", encoding="utf-8")
    assert score(gold, [Analyzer()])[0].unknown == 1


def test_tags_are_scored_on_the_gold_words(tmp_path):
    (gold := tmp_path / "gold.txt").write_text("我们/r 喜欢/v 牛奶/v 。/w", encoding="utf-8")
    [result] = score_tags(gold, [trained("tagger")])
    assert (result.recall, result.errors) == (3 / 4, (("牛奶/v", "牛奶/n", 1),))


def test_methods_find_their_models():
    dag, hmm = str(trained("dag")), str(trained("hmm"))
    assert pair_methods_with_models([], []) == [("dag", None)]
    assert pair_methods_with_models(["dag"], [hmm]) == [("dag", None), ("hmm", hmm)]
    assert pair_methods_with_models(["hmm", "fmm", "bmm"], [dag, hmm]) == [
        ("hmm", hmm),
        ("fmm", dag),
        ("bmm", dag),
    ]
