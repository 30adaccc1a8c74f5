"""How hits are ranked: the weights, and the weighted evidence that they give a query."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import groupby
from typing import NamedTuple

from analyzer import InputError
from analyzer.text.units import BREAK
from index_tools.querying.cutting import CutQuery, Expressions, aligned
from index_tools.querying.matching import Request, Run, places
from index_tools.streams.cutter import StreamCutter, bigrams
from index_tools.streams.fields import BIGRAMS, CHARACTERS, INITIALS, PINYIN, WORDS

PHRASES = "phrases"
_MAX_WEIGHT = 1000

Weighted = Iterator[tuple[Run, float]]

_QUESTION_WORDS = Expressions(
    {"什么", "为什么", "什么样", "怎么", "怎么样", "怎么办", "怎样", "如何", "为何", "请问"}
    | {"是否", "能否", "可否", "是不是", "能不能", "有没有", "吗", "呢"}
    | {"多少", "多久", "何时", "哪", "哪个", "哪些", "哪里", "哪儿", "哪种", "谁", "啥"}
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
    phrases: float = 0.2
    """BM25 of each stretch between its punctuation and question words, as a phrase."""
    pinyin: float = 0.5
    """BM25 of its letters read as syllables, and half of that read as initials."""
    synonyms: float = 2.0
    """The score for each unit of an expression that is there as typed or as a synonym."""
    subwords: float = 0.5
    """The share of a word's weight that a word inside it gets."""
    question_words: float = 0.0
    """The share of its weight that is left to a word such as 什么 or 吗."""
    repeats: float = 0.5
    """The share of its weight that a term adds each time the query repeats it."""
    other_fields: float = 0.1
    """The share of its score that a field adds when it is not the document's best. At most 1."""

    def __post_init__(self) -> None:
        for field in fields(self):
            weight = getattr(self, field.name)
            is_number = isinstance(weight, int | float) and not isinstance(weight, bool)
            most = 1 if field.name == "other_fields" else _MAX_WEIGHT
            if not is_number or not 0 <= weight <= most:
                raise InputError(
                    f"The ranking weight {field.name!r} is {weight!r}: "
                    f"give a number from 0 to {most}."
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
    request: Request, ranking: Ranking, cutter: StreamCutter, shares: list[float], room: int
) -> list[Evidence]:
    """The query's evidence. Where `room` cannot hold it all, the most telling: long words."""

    def weigh(part: str, weight: float, found: Weighted) -> list[Evidence]:
        totals: dict[Run, float] = {}
        for run, share in found if weight else ():
            if share:
                totals[run] = totals[run] + share * ranking.repeats if run in totals else share
        return [Evidence(part, run, weight * total) for run, total in totals.items()]

    query = request.query
    # Runs of several units are made of those that count in full.
    full = [unit if share >= 1 else BREAK for unit, share in zip(query.units, shares, strict=True)]
    words = weigh(WORDS, ranking.words, _words(query, shares, ranking.subwords, cutter.mode))
    words.sort(key=_length, reverse=True)
    tiers = [
        *(list(alike) for _, alike in groupby(words, _length)),
        weigh(PINYIN, ranking.pinyin, _readings(request, shares, PINYIN)),
        weigh(CHARACTERS, ranking.characters, _units(query, shares)),
        weigh(INITIALS, ranking.pinyin / 2, _readings(request, shares, INITIALS)),
        weigh(BIGRAMS, ranking.bigrams if cutter.bigrams else 0, _bigrams(full)),
        weigh(PHRASES, ranking.phrases, _stretches(full)),
    ]
    evidence: list[Evidence] = []
    for tier in tiers:
        evidence += _spread(tier, room - len(evidence))
    return evidence


def _length(found: Evidence) -> int:
    return len(found.run.terms[0])


def _spread(tier: list[Evidence], room: int) -> list[Evidence]:
    """What fits, taken at even steps, so that the end of a long query counts as its start does."""
    if len(tier) <= room:
        return tier
    return [tier[step * len(tier) // room] for step in range(room)]


def _units(query: CutQuery, shares: list[float]) -> Weighted:
    for unit, share in zip(query.units, shares, strict=True):
        if unit != BREAK:
            yield Run(CHARACTERS, (unit,)), share


def _words(query: CutQuery, shares: list[float], inner_share: float, mode: str) -> Weighted:
    exact = set(query.words)
    for word in query.words if mode == "exact" else query.subwords:
        share = max(shares[word.start : word.end])
        yield Run(WORDS, (word.term,)), share if word in exact else share * inner_share


def _readings(request: Request, shares: list[float], kind: str) -> Weighted:
    for span, runs in request.readings:
        yield from ((run, max(shares[span.start : span.end])) for run in runs if run.kind == kind)


def _bigrams(units: list[str]) -> Weighted:
    for term in bigrams(units):
        yield Run(BIGRAMS, (term,)), 1.0


def _stretches(units: list[str]) -> Weighted:
    for is_break, group in groupby(units, BREAK.__eq__):
        if not is_break and len(stretch := tuple(group)) > 1:
            yield Run(CHARACTERS, stretch), 1.0
