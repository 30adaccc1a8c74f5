"""Labels characters by a linear model of their neighbours and of the words that they are in."""

from __future__ import annotations

from analyzer.methods import bmes
from analyzer.methods.chain import Chain
from analyzer.methods.features import character_columns
from analyzer.methods.loops import WordSet
from analyzer.methods.protocol import Setup
from analyzer.methods.spelling import blur_digits


class Linear:
    def __init__(self, setup: Setup) -> None:
        # The model has its own copy of the base lexicon, which a later release may change.
        data = setup.model.data
        self._corpus_words = WordSet([*data["corpus_words"], *map(blur_digits, setup.lexicon)])
        self._base_words = WordSet([*data["base_words"], *map(blur_digits, setup.lexicon)])
        self._chain = Chain.of(setup.model, bmes.STATES)
        self._transitions = bmes.legal(self._chain.transitions)

    def split(self, folded: str, gaps: bytes) -> list[int]:
        columns = character_columns(blur_digits(folded), self._corpus_words, self._base_words)
        scores = self._chain.scores(self._chain.slots(columns))
        return bmes.best_ends(scores, self._transitions, gaps)


def build(setup: Setup) -> Linear:
    return Linear(setup)
