"""The kernel gives exactly what the portable engine does, and both keep the modes' promises."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analyzer import Analyzer, Settings
from analyzer.settings import LexiconEntry
from analyzer.text.units import stream_term
from analyzer.token import MODES
from tests.support.texts import foldings, texts_with_words


def everything(analyzer, text):
    by_mode = [
        (analyzer.cut(text, mode), analyzer.tokens(text, mode), analyzer.streams([text], mode))
        for mode in MODES
    ]
    return analyzer.fold(text), analyzer.units(text), analyzer.terms(text), by_mode


@st.composite
def situations(draw):
    text, pinned, listed = draw(texts_with_words())
    counts = st.none() | st.integers(0, 10**9)
    lexicon = tuple(LexiconEntry(word, draw(counts)) for word in listed)
    return text, Settings(tuple(pinned), lexicon, hmm=draw(st.booleans()), folding=draw(foldings))


@settings(max_examples=600)
@given(situations())
def test_the_engines_agree(situation):
    text, chosen = situation
    compiled, portable = (Analyzer.from_settings(chosen, name) for name in ("compiled", "portable"))
    assert everything(compiled, text) == everything(portable, text)


@settings(max_examples=400)
@given(situations())
def test_the_modes_nest_and_address_the_original(situation):
    text, chosen = situation
    analyzer = Analyzer.from_settings(chosen)
    exact, search, full = (analyzer.tokens(text, mode) for mode in MODES)
    assert "".join(analyzer.cut(text)) == text
    assert all(analyzer.cut(text))
    assert set(exact) <= set(search) <= set(full)
    assert [token.position for token in exact] == list(range(len(exact)))
    order = [(token.start, -token.end) for token in full]
    assert all(one < other for one, other in pairwise(order))
    for term, start, end, _ in full:
        assert term
        assert term == analyzer.fold(text[start:end])
    assert {text[start:end] for _, start, end, _ in full} <= set(analyzer.cut(text, "full"))


@given(situations(), st.sampled_from(MODES))
def test_the_streams_and_the_terms_spell_the_units_and_the_tokens(situation, mode):
    text, chosen = situation
    analyzer = Analyzer.from_settings(chosen)
    ((units, words),) = analyzer.streams([text], mode)
    assert units.split() == [unit.term for unit in analyzer.units(text)]
    assert words.split() == [stream_term(token.term) for token in analyzer.tokens(text, mode)]
    characters = [unit for unit in units.split() if unit != "|"]
    assert analyzer.terms(text, mode) == characters + words.split()


@given(situations())
def test_words_change_neither_the_units_nor_a_text_without_them(situation):
    text, chosen = situation
    plain = Analyzer(hmm=chosen.hmm, folding=chosen.folding)
    assert Analyzer.from_settings(chosen).units(text) == plain.units(text)
    absent = Settings(
        ("甲乙丙丁戊",), (LexiconEntry("子丑寅卯", 10**9),), (), chosen.hmm, chosen.folding
    )
    assert everything(Analyzer.from_settings(absent), text) == everything(plain, text)


@pytest.mark.parametrize(
    "text",
    [
        *(character * 700 for character in "哈一1a .\u0301\u200dﷺ🇨"),
        "".join(map(chr, range(0x20000, 0x20300))),
        "a-1." * 200,
        "第一百" * 200,
    ],
    ids=lambda text: ascii(text[:3]),
)
def test_the_engines_agree_on_long_runs(text):
    words = ["哈" * length for length in (2, 3, 63, 64)]
    chosen = Settings(tuple(words[2:]), tuple(map(LexiconEntry, words)))
    compiled, portable = (Analyzer.from_settings(chosen, name) for name in ("compiled", "portable"))
    assert everything(compiled, text) == everything(portable, text)


@pytest.mark.parametrize("one_line_in", [200, pytest.param(1, marks=pytest.mark.optin)])
def test_the_engines_agree_on_real_text(shared_data, one_line_in):
    compiled, portable = Analyzer(engine="compiled"), Analyzer(engine="portable")
    files = sorted(shared_data.glob("text/*.txt"))
    assert files
    for file in files:
        for line in file.read_text(encoding="utf-8").split("\n")[::one_line_in]:
            for mode in MODES:
                assert compiled.tokens(line, mode) == portable.tokens(line, mode)


@given(st.integers(240, 262), st.integers(2, 9), st.sampled_from(["words", "lexicon"]))
def test_the_engines_agree_on_a_word_across_the_kernels_blocks(following, length, kind):
    word = "甲乙丙丁戊己庚辛壬"[:length]
    text = f"研究{word}{word[:3]}" + "的" * following
    entries = [word, word[1:], word[:-1]]
    listed = {"words": tuple(entries), "lexicon": tuple(map(LexiconEntry, entries))}
    chosen = Settings(**{kind: listed[kind]})
    compiled, portable = (Analyzer.from_settings(chosen, name) for name in ("compiled", "portable"))
    assert everything(compiled, text) == everything(portable, text)


def test_a_shared_string_never_stands_for_another():
    # More pairs than the kernel has slots, and strings that differ only in length or width.
    words = [
        chr(0x4E00 + first) + chr(0x5E00 + last) for first in range(200) for last in range(200)
    ]
    words += ["哈", "哈哈", "哈哈哈", "哈哈哈哈", "a", "aa", "aaa", "é", "éé", "aé", "ĀĀ"]
    analyzer = Analyzer(words=words, engine="compiled")
    for _ in range(2):
        cut = analyzer.cut(" ".join(words))[::2]
        assert cut == words
        assert [word.isascii() for word in cut] == [word.isascii() for word in words]
