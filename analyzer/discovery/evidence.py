"""How much a repeated run looks like a word: a logistic model of kinds of evidence."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from analyzer.discovery.repeats import Repeat
from analyzer.facade import Analyzer
from analyzer.settings import Folding
from analyzer.text.characters import load_characters
from analyzer.text.lexicon import base_entries

# A run that nearly always has the same neighbour is a fragment of something longer.
_LEAST_ENTROPY = 0.6
_FREQUENCY_POWER = 0.3
_LEAST_CHANCE = 0.02
# Prepositions, conjunctions, adverbs, pronouns, numerals, measures, localisers and particles.
_FUNCTION_TAGS = tuple("pcdrmqfuye")

# Printed by `python -m dicts.recipe.discovery_weights`.
WEIGHTS = {
    "bias": -4.58,
    "frequency": 0.15,
    "cohesion": 0.52,
    "boundness": -0.14,
    "entropy": 0.54,
    "two characters": 0.15,
    "three characters": -0.08,
    "long parts": -1.38,
    "the HMM joins it": 0.46,
    "listed, but too weakly": 1.0,
    "opens with a single": -1.0,
    "opens with a prefix": 0.21,
    "opens with a verb": -0.74,
    "opens with a function word": -1.07,
    "closes with a single": -0.34,
    "closes with a suffix": 0.06,
    "closes with a function word": -0.59,
}


class Witness:
    """Knows what the lexicon says of a run's parts."""

    def __init__(self, by_lexicon: Analyzer) -> None:
        self._by_lexicon = by_lexicon
        self._with_hmm = Analyzer.from_settings(replace(by_lexicon.settings, hmm=True))
        self._tags, self._prefixes, self._suffixes = _lexicon_facts(by_lexicon.settings.folding)

    def may_be_new(self, repeat: Repeat) -> bool:
        """An entry too weak to come out whole counts as lacking, unless it is a phrase (一个)."""
        word = "".join(repeat.parts)
        if min(repeat.entropies) < _LEAST_ENTROPY or word.isascii():
            return False
        if word in self._tags:
            counts_something = self._tags.get(repeat.parts[0], "").startswith("m")
            if counts_something or sum(len(part) > 1 for part in repeat.parts) > 1:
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


@cache
def _lexicon_facts(folding: Folding) -> tuple[dict[str, str], Counter[str], Counter[str]]:
    """Each word's tag, and how many words each character makes as a prefix and as a suffix."""
    tags: dict[str, str] = {}
    for word, _, tag in base_entries(load_characters(folding).folds):
        tags.setdefault(word, tag)
    threes = [word for word in tags if len(word) == 3]
    prefixes = Counter(word[0] for word in threes if word[1:] in tags)
    return tags, prefixes, Counter(word[2] for word in threes if word[:2] in tags)


def worth(repeat: Repeat, evidence: Mapping[str, float]) -> float | None:
    """Above 0 if likelier a word than not. A frequent run does more good, or more harm."""
    chance = 1 / (1 + math.exp(-sum(WEIGHTS[name] * value for name, value in evidence.items())))
    if chance < _LEAST_CHANCE:  # hopeless, however little harm it would do
        return None
    return (2 * chance - 1) * math.pow(repeat.times, _FREQUENCY_POWER)
