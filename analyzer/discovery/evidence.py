"""How much a repeated run looks like a word: a logistic model of kinds of evidence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from analyzer.discovery.repeats import Repeat
from analyzer.facade import Analyzer
from analyzer.text.characters import load_characters
from analyzer.text.lexicon import base_entries

# A run that nearly always has the same neighbour is a fragment of something longer.
_LEAST_ENTROPY = 0.6
_FREQUENCY_POWER = 0.3
# Prepositions, conjunctions, adverbs, pronouns, numerals, measures, localisers and particles.
_FUNCTION_TAGS = tuple("pcdrmqfuye")

# Printed by `python -m dicts.recipe.discovery_weights`.
WEIGHTS = {
    "bias": -5.88,
    "frequency": 0.23,
    "cohesion": 0.45,
    "boundness": -0.15,
    "entropy": 0.38,
    "two characters": 0.17,
    "three characters": 0.2,
    "long parts": -0.42,
    "the HMM joins it": 1.21,
    "listed, but too weakly": 1.87,
    "opens with a single": -0.64,
    "opens with a prefix": 0.18,
    "opens with a verb": -0.64,
    "opens with a function word": -0.53,
    "closes with a single": 0.44,
    "closes with a suffix": -0.01,
    "closes with a function word": -0.41
}


class Witness:
    """Knows what the lexicon says of a run's parts."""

    def __init__(self, by_lexicon: Analyzer) -> None:
        self._by_lexicon = by_lexicon
        self._with_hmm = Analyzer.from_settings(replace(by_lexicon.settings, hmm=True))
        self._tags: dict[str, str] = {}
        for word, _, tag in base_entries(load_characters(by_lexicon.settings.folding).folds):
            self._tags.setdefault(word, tag)
        threes = [word for word in self._tags if len(word) == 3]
        self._prefixes = Counter(word[0] for word in threes if word[1:] in self._tags)
        self._suffixes = Counter(word[2] for word in threes if word[:2] in self._tags)

    def may_be_new(self, repeat: Repeat) -> bool:
        """An entry too weak to come out whole counts as lacking."""
        word = "".join(repeat.parts)
        if min(repeat.entropies) < _LEAST_ENTROPY or word.isascii():
            return False
        return len(self._by_lexicon.cut(word)) > 1

    def evidence(self, repeat: Repeat) -> dict[str, float]:
        first, last, word = repeat.parts[0], repeat.parts[-1], "".join(repeat.parts)
        first_tag, last_tag = self._tags.get(first, ""), self._tags.get(last, "")
        return {
            "bias": 1,
            "frequency": math.log(repeat.distinct),
            "cohesion": repeat.cohesion,
            "boundness": math.log(repeat.bound),
            "entropy": min(repeat.entropies),
            "two characters": len(word) == 2,
            "three characters": len(word) == 3,
            "long parts": sum(len(part) > 1 for part in repeat.parts),
            "the HMM joins it": len(self._with_hmm.cut(word)) == 1,
            "listed, but too weakly": word in self._tags,
            "opens with a single": len(first) == 1,
            "opens with a prefix": math.log1p(self._prefixes[first]),
            "opens with a verb": first_tag.startswith("v"),
            "opens with a function word": first_tag.startswith(_FUNCTION_TAGS),
            "closes with a single": len(last) == 1,
            "closes with a suffix": math.log1p(self._suffixes[last]),
            "closes with a function word": last_tag.startswith(_FUNCTION_TAGS),
        }


def worth(repeat: Repeat, evidence: Mapping[str, float]) -> float:
    """Above 0 if likelier a word than not. A frequent run does more good, or more harm."""
    chance = 1 / (1 + math.exp(-sum(WEIGHTS[name] * value for name, value in evidence.items())))
    return (2 * chance - 1) * math.pow(repeat.times, _FREQUENCY_POWER)
