"""Tables that pass the kernel's checks may give wrong words, but never reach outside the text."""

import struct

import pytest

from analyzer import Folding
from analyzer.engines.compiled import CompiledFactory
from analyzer.kernel.core import Automaton, compile_automaton


@pytest.mark.parametrize("mode", ["exact", "search", "full"])
def test_a_word_of_a_wrong_length_stays_inside_the_text(mode):
    text, cost = "甲乙丙丁戊", 1234
    listed, too_long = (struct.pack("I", cost << 8 | length) for length in (5, 6))
    table = compile_automaton({text: cost})
    assert table.count(listed) == 1
    engine = CompiledFactory().engine(Folding(), user=Automaton(table.replace(listed, too_long)))
    engine.cut(text + "，")  # leaves a sixth character in the scratch space
    assert max(token.end for token in engine.tokens(text, mode)) == len(text)
