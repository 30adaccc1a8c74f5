"""Finds numerals and dates, which no lexicon can list, as candidates for the route."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from analyzer.text.characters import DIGIT
from analyzer.text.gaps import OPEN, atom_end

NUMERAL_COST = 600
DATE_COST = 700
# Longer than any numeral in use; it bounds the work at each character.
LONGEST_NUMERAL = 12

FIGURES = "〇○零一二两兩三四五六七八九十几幾"
MAGNITUDES = "百千万萬亿億"
NUMERALS = FIGURES + MAGNITUDES
ORDINAL = "第"

# A numeral or a date has two characters or more. This only spares the work at other places.
_IN_CHARACTERS = re.compile(f"[{NUMERALS}{ORDINAL}](?=[{NUMERALS}分点月日])")
_IN_DIGITS = re.compile(b"%c" % DIGIT)


def may_hold_numerals(text: str, kinds: bytes) -> bool:
    """A quick test, which spares most short texts the search."""
    return DIGIT in kinds or _IN_CHARACTERS.search(text) is not None


def find_numerals(text: str, kinds: bytes, gaps: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Yield the start, the end and the cost of each numeral and each date."""
    starts = [found.start() for found in _IN_CHARACTERS.finditer(text)]
    starts += [found.start() for found in _IN_DIGITS.finditer(kinds)]
    for start in starts:
        if gaps[start] == OPEN:
            for end, cost in numeral_words(text, kinds, start, atom_end(gaps, start)):
                yield start, end, cost


def numeral_words(text: str, kinds: bytes, start: int, atom: int) -> Iterator[tuple[int, int]]:
    """The (end, cost) of the numeral and the date that begin with the atom `start:atom`."""
    first = start
    if text[start] == ORDINAL:
        first += 1
    elif text.startswith("百分之", start):
        first += 3
    if kinds[start] == DIGIT:
        if kinds[atom - 1] != DIGIT:
            return
        end = _skip(text, atom, MAGNITUDES)
    else:
        end = _skip(text, first, NUMERALS)
        if text.startswith("点", end) and end > first:
            fraction = _skip(text, end + 1, NUMERALS)
            end = fraction if fraction > end + 1 else end
    if end == first:
        return
    if end > atom:
        yield end, NUMERAL_COST
    if first == start and _is_date(text, start, end):
        yield end + 1, DATE_COST


def _skip(text: str, start: int, allowed: str) -> int:
    end, limit = start, min(len(text), start + LONGEST_NUMERAL)
    while end < limit and text[end] in allowed:
        end += 1
    return end


def _is_date(text: str, start: int, end: int) -> bool:
    if end == len(text) or text[end - 1] in MAGNITUDES:
        return False
    # 1998年 is a date, but 30年 is a number and its unit.
    return end - start == 4 if text[end] == "年" else text[end] in "月日" and end - start <= 3
