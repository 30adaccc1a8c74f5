"""Compares cuts and tags with gold ones, as the SIGHAN bakeoffs define it.

A word is right when a gold word has the same start and end. Counts are summed over the corpus
before they are divided.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from analyzer.errors import InputError
from analyzer.training.corpus import Sentence

MAX_ERRORS_REPORTED = 1_000
_ERRORS_COUNTED = 200_000


class Mistake(NamedTuple):
    """A stretch of text that was cut or tagged differently from the gold corpus.

    Attributes:
        gold: The gold words, separated by spaces, or the gold `word/tag`.
        found: The words, or the `word/tag`, that were found in their place.
        times: How often this happened.
    """

    gold: str
    found: str
    times: int


@dataclass(frozen=True)
class Score:
    """How well an analyzer or a tagger agrees with a gold corpus. For tags, recall is accuracy.

    Attributes:
        gold: The number of gold words.
        found: The number of words that were found.
        right: The number of found words that match a gold word.
        unknown: The number of gold words that are not known words (out of vocabulary).
        unknown_right: The number of those that were found.
        characters: The number of characters in the gold words.
        seconds: The time spent cutting or tagging.
        errors: The commonest mistakes, most frequent first. At most 1,000.
    """

    gold: int
    found: int
    right: int
    unknown: int
    unknown_right: int
    characters: int
    seconds: float
    errors: tuple[Mistake, ...]

    @property
    def precision(self) -> float:
        """The share of found words that are right."""
        return self.right / self.found if self.found else 0.0

    @property
    def recall(self) -> float:
        """The share of gold words that were found."""
        return self.right / self.gold if self.gold else 0.0

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        return 2 * self.right / (self.gold + self.found) if self.right else 0.0

    @property
    def unknown_share(self) -> float:
        """The share of gold words that are unknown."""
        return self.unknown / self.gold if self.gold else 0.0

    @property
    def known_recall(self) -> float | None:
        """The recall of known words, or None if the corpus has none."""
        known = self.gold - self.unknown
        return (self.right - self.unknown_right) / known if known else None

    @property
    def unknown_recall(self) -> float | None:
        """The recall of unknown words, or None if the corpus has none."""
        return self.unknown_right / self.unknown if self.unknown else None

    @property
    def speed(self) -> float:
        """The number of characters processed in a second."""
        return self.characters / self.seconds if self.seconds else 0.0


class Scorer:
    """Accumulates a score sentence by sentence, so one pass can serve many methods."""

    def __init__(self, is_known: Callable[[str], bool] | None = None) -> None:
        self._is_known = is_known
        self._gold = self._found = self._right = self._unknown = self._unknown_right = 0
        self._characters = 0
        self._seconds = 0.0
        self._errors: Counter[tuple[str, str]] = Counter()

    def add_cut(self, cut: Callable[[str], Sequence[str]], sentence: Sentence) -> None:
        text = "".join(sentence.words)
        started = time.perf_counter()
        found = cut(text)
        self._seconds += time.perf_counter() - started
        if "".join(found) != text:
            raise InputError(f"the words that were cut from {text[:20]!r} do not join to it")
        self._found += len(found)
        for gold_part, found_part in _align(sentence.words, found):
            self._count(gold_part, " ".join(gold_part), " ".join(found_part))

    def add_tags(self, tag: Callable[[list[str]], list[str]], sentence: Sentence) -> None:
        started = time.perf_counter()
        found = tag(sentence.words)
        self._seconds += time.perf_counter() - started
        self._found += len(found)
        for word, gold_tag, found_tag in zip(
            sentence.words, sentence.tags or (), found, strict=True
        ):
            self._count([word], f"{word}/{gold_tag}", f"{word}/{found_tag}")

    def score(self) -> Score:
        commonest = self._errors.most_common(MAX_ERRORS_REPORTED)
        return Score(
            gold=self._gold,
            found=self._found,
            right=self._right,
            unknown=self._unknown,
            unknown_right=self._unknown_right,
            characters=self._characters,
            seconds=self._seconds,
            errors=tuple(Mistake(gold, found, times) for (gold, found), times in commonest),
        )

    def _count(self, words: Sequence[str], gold: str, found: str) -> None:
        unknown = sum(not self._is_known(word) for word in words) if self._is_known else 0
        self._gold += len(words)
        self._unknown += unknown
        self._characters += sum(map(len, words))
        if gold == found:
            self._right += 1
            self._unknown_right += unknown
            return
        self._errors[gold, found] += 1
        if len(self._errors) > _ERRORS_COUNTED:
            self._errors = Counter(dict(self._errors.most_common(_ERRORS_COUNTED // 2)))


def score_cuts(
    cut: Callable[[str], Sequence[str]],
    sentences: Iterable[Sentence],
    is_known: Callable[[str], bool] | None = None,
) -> Score:
    """Score any function from a text to its words."""
    scorer = Scorer(is_known)
    for sentence in sentences:
        scorer.add_cut(cut, sentence)
    return scorer.score()


def _align(
    gold: Sequence[str], found: Sequence[str]
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """Split both cuts at the word ends they share. Each pair is one right word or one error."""
    found_by_end = {end: count for count, end in enumerate(accumulate(map(len, found)), start=1)}
    gold_done = found_done = 0
    for gold_count, end in enumerate(accumulate(map(len, gold)), start=1):
        if found_count := found_by_end.get(end):
            yield gold[gold_done:gold_count], found[found_done:found_count]
            gold_done, found_done = gold_count, found_count
