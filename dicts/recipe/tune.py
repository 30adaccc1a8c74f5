"""Chooses constants.json: `python -m dicts.recipe.tune FOLDER [TRAIT]...`.

Coordinate ascent from the present constants, on the mean word F1 over samples of the train and
dev splits in FOLDER's corpora. It never opens a test split. Named traits are tuned alone.
"""

from __future__ import annotations

import json
import random
import sys
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from analyzer import Analyzer, Folding
from analyzer.engines.layout import pack_tables
from analyzer.kernel.core import Automaton, CompiledEngine, Tables, compile_automaton
from analyzer.text.characters import load_characters
from analyzer.text.lexicon import cost_of
from analyzer.text.unknown import WORD_KINDS
from dicts.recipe.hmm import MOVES, STATES, count_states, estimate_hmm
from dicts.recipe.lexicon import gather_words, traits
from dicts.recipe.tables import CONSTANTS

SPLITS = ("train.txt", "train-partial.txt", "dev.txt")
SAMPLE_CHARACTERS = 130_000
STEPS = ((600, 200, -200), (300, -300, 100, -100), (100, -100, 50, -50))
LEAST_GAIN = 0.004  # of F1; less is noise


def sample_corpus(folder: Path) -> list[str]:
    """Gold words, with a line end after each sentence."""
    paths = [folder / name for name in SPLITS if (folder / name).exists()]
    lines = [line for path in paths for line in path.read_text(encoding="utf-8").splitlines()]
    random.Random(0).shuffle(lines)
    words: list[str] = []
    size = 0
    while lines and size < SAMPLE_CHARACTERS:
        line = lines.pop().split()
        words += [*line, "\n"]
        size += sum(map(len, line))
    return words


def _spans(words: list[str]) -> NDArray[np.int64]:
    lengths = np.fromiter(map(len, words), np.int64, len(words))
    return np.cumsum(lengths) << 16 | lengths


class Objective:
    """The mean F1 that a set of constants gives, measured with the real kernel."""

    def __init__(self, corpora: list[list[str]]) -> None:
        characters = load_characters(Folding())
        words = gather_words(characters.folds)
        self._texts = ["".join(gold) for gold in corpora]
        self._gold = [_spans(gold) for gold in corpora]
        # Only the words that occur matter, and a small automaton is built quickly.
        seen = {t.term for text in self._texts for t in Analyzer().tokens(text, "full")}
        self._traits = {
            word: list(traits(word, words[word])) for word in seen & set(words) if len(word) > 1
        }
        self._costs = {word: cost_of(words[word].frequency) for word in self._traits}
        singles = {one: cost_of(word.frequency) for one, word in words.items() if len(one) == 1}
        counts = count_states(words)
        self.hmm_names = [
            f"{kind}, {name}"
            for kind in WORD_KINDS
            for name in (*MOVES, *(f"flatten {state}" for state in STATES))
        ]
        self.trait_names = sorted({name for names in self._traits.values() for name in names})
        self._tables = cache(
            lambda chosen: Tables(
                pack_tables(characters, singles, estimate_hmm(counts, dict(chosen)))
            )
        )

    def __call__(self, constants: Mapping[str, int]) -> float:
        costs = {
            word: max(1, self._costs[word] + sum([constants.get(name, 0) for name in names]))
            for word, names in self._traits.items()
        }
        tables = self._tables(tuple((name, constants.get(name, 0)) for name in self.hmm_names))
        engine = CompiledEngine(tables, Automaton(compile_automaton(costs)), True, None, None, None)
        scores = []
        for text, gold in zip(self._texts, self._gold, strict=True):
            found, lines = _spans(engine.cut(text, "exact")), text.count("\n")
            right = len(np.intersect1d(found, gold, assume_unique=True)) - lines
            scores.append(200 * right / (len(found) + len(gold) - 2 * lines))
        return sum(scores) / len(scores)


def ascend(score: Callable[[Mapping[str, int]], float], names: list[str]) -> dict[str, int]:
    constants: dict[str, int] = json.loads(CONSTANTS.read_text(encoding="utf-8"))
    best = score(constants)
    for steps in STEPS:
        for name in names:
            for step in steps:
                while True:
                    trial = {**constants, name: constants.get(name, 0) + step}
                    if (reached := score(trial)) < best + LEAST_GAIN:
                        break
                    constants, best = trial, reached
        print(f"mean F1 {best:.2f}", file=sys.stderr)
    return {name: value for name, value in sorted(constants.items()) if value}


if __name__ == "__main__":
    folders = sorted(path for path in Path(sys.argv[1]).iterdir() if path.is_dir())
    objective = Objective([gold for gold in map(sample_corpus, folders) if gold])
    chosen = ascend(objective, sys.argv[2:] or objective.hmm_names + objective.trait_names)
    CONSTANTS.write_text(json.dumps(chosen, indent=2) + "\n", encoding="utf-8")
