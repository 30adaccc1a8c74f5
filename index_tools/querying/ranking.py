"""How hits are ranked: the weights, and the weighted evidence that they give a query."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import NamedTuple

from analyzer import InputError
from analyzer.text.units import BREAK
from index_tools.querying.cutting import Expressions, Span, aligned
from index_tools.querying.matching import Request, Run, places
from index_tools.streams.cutter import StreamCutter, bigrams
from index_tools.streams.fields import BIGRAMS, CHARACTERS, INITIALS, PINYIN, WORDS

ADJACENCY = "adjacency"
_MAX_WEIGHT = 1000

_QUESTION_WORDS = Expressions(
    "什么 为什么 什么样 怎么 怎么样 怎么办 怎样 如何 为何 是否 能否 可否 是不是 能不能 有没有 "
    "多少 多久 何时 哪 哪个 哪些 哪里 哪儿 哪种 谁 啥 吗 呢 请问".split()
)


@dataclass(frozen=True)
class Ranking:
    """The weights of a hit's score. They apply to queries, so a change needs no reloading.

    A weight of 0 leaves its part out of the score. Only `pinyin` and `synonyms` also find
    documents, and they still do at 0.
    """

    characters: float = 1.0
    """BM25 of the query's units."""
    words: float = 0.5
    """BM25 of its words."""
    bigrams: float = 0.15
    """BM25 of its pairs of units, where the index has that stream."""
    adjacency: float = 0.1
    """BM25 of each two neighbouring words as a phrase."""
    pinyin: float = 0.5
    """BM25 of its letters read as syllables, and half of that read as initials."""
    synonyms: float = 2.0
    """The score for each unit of an expression that is there as typed or as a synonym."""
    question_words: float = 0.2
    """The share of its weight that is left to a word such as 什么 or 吗."""
    repeats: float = 0.5
    """The share of its weight that a term adds each time the query repeats it."""

    def __post_init__(self) -> None:
        for field in fields(self):
            weight = getattr(self, field.name)
            is_number = isinstance(weight, int | float) and not isinstance(weight, bool)
            if not is_number or not 0 <= weight <= _MAX_WEIGHT:
                raise InputError(
                    f"The ranking weight {field.name!r} is {weight!r}: "
                    f"give a number from 0 to {_MAX_WEIGHT}."
                )


class Evidence(NamedTuple):
    """A run whose BM25, times `weight`, adds to the part of the score that `part` names."""

    part: str
    run: Run
    weight: float


def emphasis(request: Request, ranking: Ranking) -> list[float]:
    """How much each unit of the query counts, from 0 for a stop word to 1."""
    query = request.query
    asking = places(aligned(_QUESTION_WORDS.find(query), query.subwords))
    if all(word.start in asking for word in request.words):
        asking = frozenset()
    return [
        0.0 if place in request.stopped else ranking.question_words if place in asking else 1.0
        for place in range(len(query.units))
    ]


def gather_evidence(
    request: Request, ranking: Ranking, cutter: StreamCutter, shares: list[float]
) -> list[Evidence]:
    """The query's evidence, the most telling first, since a long query keeps only the start."""
    query = request.query

    def weigh(part: str, weight: float, found: Iterable[tuple[Run, float]]) -> list[Evidence]:
        totals: dict[Run, float] = {}
        for run, share in found if weight else ():
            if share:
                totals[run] = totals[run] + share * ranking.repeats if run in totals else share
        return [Evidence(part, run, weight * total) for run, total in totals.items()]

    def share_of(span: Span) -> float:
        return max(shares[span.start : span.end])

    def readings(kind: str) -> Iterator[tuple[Run, float]]:
        for span, runs in request.readings:
            yield from ((run, share_of(span)) for run in runs if run.kind == kind)

    words = query.words if cutter.mode == "exact" else query.subwords
    word_runs = ((Run(WORDS, (word.term,)), share_of(word)) for word in words)
    unit_runs = (
        (Run(CHARACTERS, (unit,)), share)
        for unit, share in zip(query.units, shares, strict=True)
        if unit != BREAK
    )
    kept_units = [unit if share else BREAK for unit, share in zip(query.units, shares, strict=True)]
    bigram_runs = ((Run(BIGRAMS, (term,)), 1.0) for term in bigrams(kept_units))
    neighbours = (
        (Run(CHARACTERS, query.units[left.start : right.end]), min(share_of(left), share_of(right)))
        for left, right in pairwise(query.words)
        if left.end == right.start
    )
    by_length = sorted(
        weigh(WORDS, ranking.words, word_runs), key=lambda found: -len(found.run.terms[0])
    )
    return [
        *weigh(PINYIN, ranking.pinyin, readings(PINYIN)),
        *weigh(INITIALS, ranking.pinyin / 2, readings(INITIALS)),
        *by_length,
        *weigh(CHARACTERS, ranking.characters, unit_runs),
        *weigh(BIGRAMS, ranking.bigrams * cutter.bigrams, bigram_runs),
        *weigh(ADJACENCY, ranking.adjacency, neighbours),
    ]
