"""Joins the steps of discovery."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from analyzer.arguments import check_many
from analyzer.discovery.evidence import Witness, worth
from analyzer.discovery.repeats import Repeat, find_repeats
from analyzer.discovery.sample import gather_sentences
from analyzer.errors import InputError
from analyzer.facade import Analyzer
from analyzer.settings import DEFAULT_METHOD
from analyzer.text.characters import load_characters
from analyzer.text.folding import fold_text

DEFAULT_SIZE = 200
DEFAULT_MIN_COUNT = 3
_CONTEXT = 12  # characters on each side of the word in its example


class Proposal(NamedTuple):
    """A word as it is first written, how often it occurs, and a score: above 0 is likely."""

    word: str
    times: int
    score: float
    example: str


def discover(
    texts: Iterable[str],
    analyzer: Analyzer | None = None,
    *,
    size: int = DEFAULT_SIZE,
    min_count: int = DEFAULT_MIN_COUNT,
) -> list[Proposal]:
    """The `size` likeliest words of the texts that the analyser's word lists lack, best first."""
    check_many("texts", texts)
    if size < 1 or min_count < 2:
        raise InputError(f"size is {size} and min_count {min_count}: give at least 1 and 2")
    analyzer = analyzer or Analyzer()
    weighed = ((worth(run, seen), run) for run, seen in weigh(texts, analyzer, min_count))
    scored = ((score, run) for score, run in weighed if score is not None)
    proposals: dict[str, Proposal] = {}
    # Context can cut one word into different parts, so it may come more than once.
    for score, repeat in heapq.nlargest(2 * size, scored, key=lambda pair: pair[0]):
        proposals.setdefault("".join(repeat.parts), _proposal(repeat, score, analyzer))
    return list(proposals.values())[:size]


def weigh(
    texts: Iterable[str], analyzer: Analyzer, min_count: int
) -> Iterator[tuple[Repeat, dict[str, float]]]:
    """Each run that may be a new word, with the evidence for it."""
    settings = replace(analyzer.settings, method=DEFAULT_METHOD, model=None, hmm=False)
    by_lexicon = Analyzer.from_settings(settings)
    witness = Witness(by_lexicon)
    for repeat in find_repeats(gather_sentences(texts), by_lexicon, min_count):
        if witness.may_be_new(repeat):
            yield repeat, witness.evidence(repeat)


def _proposal(repeat: Repeat, score: float, analyzer: Analyzer) -> Proposal:
    sentence, folded = repeat.sentence, "".join(repeat.parts)
    copy = fold_text(sentence, load_characters(analyzer.settings.folding))
    first = copy.text.index(folded)
    start, end = copy.origins[first], copy.origins[first + len(folded) - 1] + 1
    example = sentence[max(start - _CONTEXT, 0) : end + _CONTEXT].strip()
    return Proposal(sentence[start:end], repeat.times, score, example)
