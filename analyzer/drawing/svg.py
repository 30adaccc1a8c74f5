"""Draws a word graph: the text, the chosen words under it, the others in lanes below."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence

from analyzer.drawing.graph import Candidate

_CELL, _LANE, _MARGIN = 52, 50, 12
_COLOURS = {"lexicon": "#2563eb", "user": "#059669", "HMM": "#c2410c", "numeral": "#7c3aed"}
_OTHER_COLOUR = "#64748b"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def graph_svg(text: str, candidates: Sequence[Candidate]) -> str:
    lanes = _lanes(candidates)
    width = max(len(text), 9) * _CELL + 2 * _MARGIN
    height = (max(lanes, default=0) + 2) * _LANE + 2 * _MARGIN + 24
    shapes = [
        _label(_MARGIN + (at + 0.5) * _CELL, _MARGIN + 32, character, 26, "#0f172a")
        for at, character in enumerate(text)
    ]
    shapes += map(_box, candidates, lanes)
    for number, (name, colour) in enumerate({**_COLOURS, "other": _OTHER_COLOUR}.items()):
        shapes.append(_label(_MARGIN + 40 + 90 * number, height - _MARGIN, f"■ {name}", 13, colour))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" text-anchor="middle">'
        f'<rect width="{width}" height="{height}" fill="white"/>{"".join(shapes)}</svg>\n'
    )


def _lanes(candidates: Sequence[Candidate]) -> list[int]:
    """Lane 0 for the route; for each other word, the first lane with room."""
    free_from: list[int] = []
    lanes = []
    for candidate in candidates:
        if candidate.chosen:
            lanes.append(0)
            continue
        fitting = (lane for lane, free in enumerate(free_from) if free <= candidate.start)
        lane = next(fitting, len(free_from))
        free_from[lane : lane + 1] = [candidate.end]
        lanes.append(lane + 1)
    return lanes


def _box(candidate: Candidate, lane: int) -> str:
    colour = _COLOURS.get(candidate.source.partition(",")[0], _OTHER_COLOUR)
    fill, ink = (colour, "white") if candidate.chosen else ("white", colour)
    x, y = _MARGIN + candidate.start * _CELL + 2, _MARGIN + (lane + 1) * _LANE
    width = (candidate.end - candidate.start) * _CELL - 4
    cost = "" if candidate.cost is None else f"{candidate.cost:.1f}"
    return (
        f"<g><title>{_escaped(f'{candidate.word}: {candidate.source}')}</title>"
        f'<rect x="{x}" y="{y}" width="{width}" height="{_LANE - 6}" rx="6" fill="{fill}" '
        f'stroke="{colour}"/>{_label(x + width / 2, y + 20, candidate.word, 16, ink)}'
        f"{_label(x + width / 2, y + 37, cost, 11, ink)}</g>"
    )


def _label(x: float, y: float, text: str, size: int, colour: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" font-size="{size}" fill="{colour}">{_escaped(text)}</text>'


def _escaped(text: str) -> str:
    return html.escape(_NOT_IN_XML.sub("\ufffd", text))
