"""Derives the three modes from the exact words."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, count, pairwise
from operator import itemgetter

from analyzer.text.characters import DIGIT, HAN, LETTER
from analyzer.text.gaps import PART, SOFT, atom_end
from analyzer.text.route import Graph
from analyzer.token import Mode

Span = tuple[int, int]  # the start and the end of a segment of the folded text

_START, _END = itemgetter(0), itemgetter(1)
_ALPHANUMERIC = re.compile(b"[%c%c]" % (LETTER, DIGIT))


def find_spans(graph: Graph, bounds: Sequence[int], mode: Mode) -> list[Span]:
    """List the spans of a mode, ordered by start, longer first. `bounds` part the exact words.

    Full mode adds all dictionary words. Search mode adds those inside an exact word, and those
    made of whole exact words.
    """
    if mode == "exact":
        return list(pairwise(bounds))
    exact = dict(pairwise(bounds))
    added = _other_words(graph, exact)
    if added and mode == "search":
        added = {
            (start, end)
            for start, end in added
            if end <= bounds[bisect_right(bounds, start)]
            or (start in exact and (end in exact or end == bounds[-1]))
        }
    spans = [*exact.items(), *added]
    if added:
        spans.sort(key=_END, reverse=True)
        spans.sort(key=_START)  # stable, so the longer stays first
    return spans


def _other_words(graph: Graph, exact: Mapping[int, int]) -> set[Span]:
    """The dictionary words and the parts of codes, but for the `exact` words: ends by start."""
    gaps, spans = graph.gaps, set()
    for matches in graph.matches.values():
        for start in compress(count(), matches):
            for length, _ in matches[start]:
                end = start + length
                if end == exact.get(start) or length == 1:
                    continue
                if gaps[start] <= SOFT and gaps[end] <= SOFT:
                    spans.add((start, end))
    # The parts of a code: xk2041_b gives xk2041, then xk and 2041.
    if LETTER in graph.kinds or DIGIT in graph.kinds:
        for found in _ALPHANUMERIC.finditer(graph.kinds):
            start = found.start()
            for level in (SOFT, PART):
                if gaps[start] > level:
                    continue
                if (end := atom_end(gaps, start, level)) != exact.get(start):
                    spans.add((start, end))
    return spans


def number_spans(
    graph: Graph, bounds: Sequence[int], spans: Sequence[Span]
) -> Iterator[tuple[int, int, int]]:
    """Add to each span the number of the exact word in which it starts.

    Exact words of punctuation or white space are left out, and are not counted.
    """
    words = pairwise(bounds)
    word_start = word_end = position = 0
    is_word = False
    for start, end in spans:
        if start >= word_end:
            position += is_word
            word_start, word_end = next(words)
            is_word = max(graph.kinds[word_start:word_end]) >= HAN or word_start in graph.pins
        if is_word or (start, end) != (word_start, word_end):
            yield start, end, position
