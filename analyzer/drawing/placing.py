"""Where each word of a graph goes in a picture: the route in a row, its rivals in lanes below."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from analyzer.drawing.graph import Candidate

FONT_SIZE = 18
LANE_HEIGHT = 50

_ROW_WIDTH = 1080
_ROW_GAP = 14
_NARROWEST = 50
_PADDING = 20


class Box(NamedTuple):
    candidate: Candidate
    x: int
    y: int
    width: int


def place(candidates: Sequence[Candidate]) -> list[Box]:
    """Rows wrap like text, at places that no word crosses."""
    boxes: list[Box] = []
    left = top = bottom = 0
    for knot in _knots(candidates):
        columns = _columns(knot)
        width = max(columns.values())
        if left and left + width > _ROW_WIDTH:
            left, top = 0, bottom + _ROW_GAP
        for candidate, lane in zip(knot, _lanes(knot), strict=True):
            start, end, y = columns[candidate.start], columns[candidate.end], lane * LANE_HEIGHT
            boxes.append(Box(candidate, left + start, top + y, end - start))
            bottom = max(bottom, top + y + LANE_HEIGHT)
        left += width
    return boxes


def _knots(candidates: Sequence[Candidate]) -> Iterator[Sequence[Candidate]]:
    """The runs of words that overlap one another."""
    first = reach = 0
    for number, candidate in enumerate(candidates):
        if number and candidate.start >= reach:
            yield candidates[first:number]
            first = number
        reach = max(reach, candidate.end)
    if candidates:
        yield candidates[first:]


def _columns(knot: Sequence[Candidate]) -> dict[int, int]:
    """The x of each offset at which a word starts or ends, far enough apart for every label."""
    offsets = sorted({offset for word in knot for offset in (word.start, word.end)})
    columns = {offsets[0]: 0}
    for before, offset in pairwise(offsets):
        needs = (columns[word.start] + _width(word.label) for word in knot if word.end == offset)
        columns[offset] = max([columns[before] + _NARROWEST, *needs])
    return columns


def _width(label: str) -> int:
    """An estimate, since the font is the viewer's."""
    ems = sum(1 if unicodedata.east_asian_width(each) in "WFA" else 0.7 for each in label)
    return round(ems * FONT_SIZE) + _PADDING


def _lanes(knot: Sequence[Candidate]) -> Iterator[int]:
    """Lane 0 for the route; for each other word, the first lane with room."""
    free_from: list[int] = []
    for candidate in knot:
        if candidate.chosen:
            yield 0
            continue
        fitting = (lane for lane, free in enumerate(free_from) if free <= candidate.start)
        lane = next(fitting, len(free_from))
        free_from[lane : lane + 1] = [candidate.end]
        yield lane + 1
