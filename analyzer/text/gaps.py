"""Decides, before any dictionary is consulted, where a text may be cut.

`gaps[i]` is about the place before folded character `i`. The characters between two OPEN gaps
are an atom: a Han character, a number, a Latin word, a code, an emoji, a run of spaces.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from analyzer.text.characters import (
    DIGIT,
    EMOJI,
    FLAG,
    HAN,
    LETTER,
    MARK,
    PUNCTUATION,
    SPACE,
    SYLLABLE,
    TONE,
)
from analyzer.text.folding import Folded

OPEN = 0  # any word may begin or end here
SOFT = 1  # only pinned words and sub-words may: GPT|-|4
PART = 2  # only the parts of a code or number may: B|12, 3|.|14
HARD = 3  # nothing may: inside a unit, or inside what one character folded to
CUT = 4  # shown to segmenters alone: a word must end here

_JOINER = "\u200d"
_REPEATED = "—….-"
_ALPHANUMERIC = (LETTER, DIGIT)
# Han characters, and a single sign or space among them, have open gaps on both sides.
_NOT_PLAIN = re.compile(b"[^%c]{2,}|[^%c%c%c]" % (HAN, HAN, PUNCTUATION, SPACE))


def find_gaps(folded: Folded) -> tuple[bytes, bytearray]:
    """Each character's kind in its context, and the gaps."""
    gaps = bytearray(len(folded.kinds) + 1)
    if folded.is_aligned and not _NOT_PLAIN.search(folded.kinds):
        return folded.kinds, gaps
    kinds = bytearray(folded.kinds)
    for run in _NOT_PLAIN.finditer(folded.kinds):
        _join_run(folded, *run.span(), kinds, gaps)
    if not folded.is_aligned:
        for at in range(1, len(kinds)):
            if folded.origins[at] == folded.origins[at - 1]:
                gaps[at] = HARD
    return bytes(kinds), gaps


def _join_run(folded: Folded, start: int, end: int, kinds: bytearray, gaps: bytearray) -> None:
    """Set the kinds and the gaps of a run of characters that are not Han."""
    text = folded.text
    base = HAN if start else SPACE  # the kind of the last character that was no mark
    for at in range(start, end):
        kind = kinds[at]
        if kind in _ALPHANUMERIC:
            if base == LETTER or (at and kinds[at - 1] == DIGIT):
                gaps[at] = HARD if kind == base else PART
        elif kind == PUNCTUATION:
            if at and kinds[at - 1] in _ALPHANUMERIC:
                gaps[at], gaps[at + 1] = _gaps_around_sign(folded, at)
            elif at and text[at] == text[at - 1] and text[at] in _REPEATED:
                gaps[at] = SOFT
        elif kind in (SPACE, SYLLABLE):
            if at and kind == base:
                gaps[at] = SOFT
        elif at and _extends(text[at - 1], kinds[at - 1], base, kind):
            kinds[at], gaps[at] = MARK, HARD
            continue
        elif kind in (MARK, TONE):
            kind = kinds[at] = PUNCTUATION if kind == MARK else EMOJI
        base = kind


def _extends(previous: str, previous_kind: int, base: int, kind: int) -> bool:
    """Whether a character is drawn as one with what stands before it."""
    if kind == MARK:
        return base != SPACE
    if kind == FLAG:
        return previous_kind == FLAG
    return base == EMOJI and (kind == TONE or (kind == EMOJI and previous == _JOINER))


def _gaps_around_sign(folded: Folded, at: int) -> tuple[int, int]:
    """The gaps before and after punctuation that follows a letter or a digit."""
    sign, kinds = folded.text[at], folded.kinds
    left = kinds[at - 1]
    right = kinds[at + 1] if at + 1 < len(kinds) else SPACE
    if left == DIGIT and sign in "%‰":
        return PART, OPEN
    if right not in _ALPHANUMERIC:
        return OPEN, OPEN
    if left == right == DIGIT:
        if sign in ".:" or _groups_thousands(folded, at):
            return PART, PART
        joins = sign == "_"
    elif left == LETTER:
        joins = sign in "_-.@" or (right == LETTER and sign in "'’&")
    else:
        joins = sign in "_-@"
    return (SOFT, SOFT) if joins else (OPEN, OPEN)


def _groups_thousands(folded: Folded, at: int) -> bool:
    # Check the original text, since a full-width comma ends a clause.
    digits = [kind == DIGIT for kind in folded.kinds[at + 1 : at + 5]]
    return folded.source[folded.origins[at]] == "," and all(digits[:3]) and sum(digits) == 3


def atom_end(gaps: Sequence[int], start: int, level: int = OPEN) -> int:
    """The next gap that is no tighter than `level`."""
    end = start + 1
    while gaps[end] > level:
        end += 1
    return end


def segmenter_view(kinds: bytes, gaps: bytearray, pins: Mapping[int, int]) -> bytes:
    """Return the gaps for a segmenter, with the cuts at spaces and pinned words fixed."""
    view = bytearray(gaps)
    for at in range(1, len(kinds)):
        if gaps[at] == OPEN and SPACE in (kinds[at - 1], kinds[at]):
            view[at] = CUT
    for start, end in pins.items():
        view[start:end] = bytes([HARD]) * (end - start)
        view[start] = view[end] = CUT
    view[0] = view[-1] = CUT
    return bytes(view)
