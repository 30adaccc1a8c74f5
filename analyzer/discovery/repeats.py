"""Finds the runs of known words that recur, and how they sit in the text.

The text is one array of numbered words, and a run of n words is numbered from the run of n - 1
and the next word, so counting is sorting. A repeated sentence is read once: boilerplate would
make any of its phrases look like a word.
"""

from __future__ import annotations

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyzer.facade import Analyzer

MOST_PARTS = 5
MOST_CHARACTERS = 8
_BREAK = 0  # the number of punctuation, of numbers, and of a run that is not followed up
_PART = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]+|[a-z]{1,3}")

Numbers = NDArray[np.int64]


class Repeat(NamedTuple):
    parts: tuple[str, ...]  # folded
    times: int  # in the text as it was given
    distinct: int  # in distinct sentences
    cohesion: float  # pointwise mutual information at the weakest join
    bound: float  # the share of the rarer side's uses that are in this run, at that join
    entropies: tuple[float, float]  # of the words before it, and of those after
    sentence: str  # the first that holds it


def find_repeats(sentences: Counter[str], analyzer: Analyzer, least: int) -> Iterator[Repeat]:
    """The runs of two or more words that occur `least` times in distinct sentences."""
    texts = list(sentences)
    words, text, ends = _number_words(texts, analyzer)
    repeats = np.fromiter(sentences.values(), np.int64, len(texts))
    # For each length, at each place, how often the run that starts there occurs.
    frequency = {1: np.bincount(text).astype(np.int32)[text]}
    starts = np.flatnonzero(text)
    runs = text[starts]
    for length in range(2, MOST_PARTS + 1):
        starts, runs, counts = _extend(starts, runs, text[starts + length - 1], len(words), least)
        frequency[length] = np.zeros(len(text), np.int32)
        frequency[length][starts] = counts[runs]
        first = starts[np.unique(runs, return_index=True)[1]]
        sides = [(frequency[n][first], frequency[length - n][first + n]) for n in range(1, length)]
        by_chance = np.max([left.astype(float) * right for left, right in sides], 0) / len(text)
        rarer = np.max([np.minimum(left, right) for left, right in sides], 0)
        columns = (
            text[first[:, None] + np.arange(length)],
            np.bincount(runs, repeats[np.searchsorted(ends, starts)]).astype(np.int64),
            counts,
            np.log(counts / by_chance),
            counts / rarer,
            _entropy(runs, text[starts - 1], counts, len(words)),
            _entropy(runs, text[starts + length], counts, len(words)),
            np.searchsorted(ends, first),
        )
        for numbers, times, distinct, cohesion, bound, before, after, where in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            parts = tuple(words[number] for number in numbers)
            if sum(map(len, parts)) <= MOST_CHARACTERS:
                yield Repeat(parts, times, distinct, cohesion, bound, (before, after), texts[where])


def _number_words(texts: list[str], analyzer: Analyzer) -> tuple[list[str], Numbers, Numbers]:
    """The words by number, the text as numbers, and where each sentence ends in it."""
    numbers: dict[str, int] = defaultdict(count(1).__next__)
    text, ends = array("q", [_BREAK]), array("q")
    for sentence in texts:
        text.extend(map(numbers.__getitem__, analyzer.cut(analyzer.fold(sentence))))
        ends.append(len(text))
        text.append(_BREAK)
    words = ["", *numbers]
    kept = np.array([at if _PART.fullmatch(word) else _BREAK for at, word in enumerate(words)])
    return words, kept[np.asarray(text)], np.asarray(ends)


def _extend(
    starts: Numbers, runs: Numbers, following: Numbers, vocabulary: int, least: int
) -> tuple[Numbers, Numbers, Numbers]:
    """One word longer: where the frequent runs start, their numbers, and the count of each."""
    going_on = following != _BREAK
    keys = runs[going_on] * vocabulary + following[going_on]
    _, longer, counts = np.unique(keys, return_inverse=True, return_counts=True)
    frequent = counts >= least
    kept = frequent[longer]
    return starts[going_on][kept], (np.cumsum(frequent) - 1)[longer[kept]], counts[frequent]


def _entropy(
    runs: Numbers, neighbours: Numbers, counts: Numbers, vocabulary: int
) -> NDArray[np.float64]:
    """Punctuation is as free a neighbour as there is, so each counts as a different word."""
    words = neighbours != _BREAK
    pairs, times = np.unique(runs[words] * vocabulary + neighbours[words], return_counts=True)
    sameness = np.bincount(pairs // vocabulary, times * np.log(times), len(counts))
    entropy: NDArray[np.float64] = np.log(counts) - sameness / counts
    return entropy
