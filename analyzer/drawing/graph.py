"""The words that an analyser weighed for a text, and those it chose."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate, chain, pairwise
from typing import NamedTuple, cast

from analyzer.arguments import check_text
from analyzer.engines.assembly import assemble
from analyzer.engines.portable import PortableEngine, PortableKit
from analyzer.errors import InputError
from analyzer.facade import Analyzer
from analyzer.settings import DEFAULT_METHOD, Settings
from analyzer.text.lexicon import COST_SCALE
from analyzer.text.route import edges_backwards

LONGEST_EXPLAINED = 500

_SOURCES = {"pinned": "user, pinned", "hmm": "HMM", "atom": "character rule"}


class Candidate(NamedTuple):
    word: str  # as written
    start: int
    end: int
    cost: float | None  # the negative log of its probability; None if a trained method chose it
    source: str
    chosen: bool


def word_graph(analyzer: Analyzer, text: str) -> list[Candidate]:
    """By start, longer first. The portable engine is asked: the kernel keeps no graph."""
    check_text(text)
    if len(text) > LONGEST_EXPLAINED:
        raise InputError(
            f"a text of {len(text):,} characters is too long to explain: give a sentence of at "
            f"most {LONGEST_EXPLAINED}"
        )
    settings = _narrowed(analyzer, analyzer.fold(text))
    engine = cast(PortableEngine, assemble(PortableKit(), settings))
    folded, graph = engine.graph(text)
    chosen = set(pairwise(accumulate(map(len, analyzer.cut(text)), initial=0)))
    edges = chain(engine.route(graph), *edges_backwards(graph, engine.singles))
    found: dict[tuple[int, int], Candidate] = {}
    for edge in sorted(edges, key=lambda edge: (edge.source != "hmm", edge.cost)):
        span = start, end = folded.origins[edge.start], folded.origins[edge.end]
        source, cost = _SOURCES.get(edge.source, edge.source), edge.cost / COST_SCALE
        found.setdefault(span, Candidate(text[start:end], start, end, cost, source, span in chosen))
    for start, end in chosen - set(found):
        source = analyzer.settings.method if analyzer.fold(text[start:end]) else "invisible"
        found[start, end] = Candidate(text[start:end], start, end, None, source, True)
    return sorted(found.values(), key=lambda candidate: (candidate.start, -candidate.end))


def _narrowed(analyzer: Analyzer, folded: str) -> Settings:
    """Only the user's words that the text holds can change its graph."""
    settings, fold = analyzer.settings, analyzer.fold
    return replace(
        settings,
        words=tuple(word for word in settings.words if fold(word) in folded),
        lexicon=tuple(entry for entry in settings.lexicon if fold(entry.word) in folded),
        method=DEFAULT_METHOD,
        model=None,
    )
