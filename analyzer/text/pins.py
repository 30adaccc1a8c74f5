"""Places the user's pinned words: leftmost, then longest."""

from __future__ import annotations

from analyzer.text.automaton import Matches
from analyzer.text.characters import PUNCTUATION
from analyzer.text.gaps import OPEN, SOFT


def place_pins(matches: Matches, kinds: bytes, gaps: bytearray) -> dict[int, int]:
    """The end of each pinned word by its start. Opens the gaps at their ends."""
    pins = {}
    free_from = 0
    for start, found in enumerate(matches):
        if not found or start < free_from or gaps[start] > SOFT:
            continue
        for length, _ in found:
            if gaps[start + length] <= SOFT:
                free_from = pins[start] = start + length
                break
    for start, end in pins.items():
        _open_beside(kinds, gaps, start, sign=start - 1, beyond=start - 1)
        _open_beside(kinds, gaps, end, sign=end, beyond=end + 1)
    return pins


def _open_beside(kinds: bytes, gaps: bytearray, gap: int, sign: int, beyond: int) -> None:
    """Open the gaps beside a pinned word: with GPT pinned, GPT-4 leaves `-` and `4`."""
    if gaps[gap] == SOFT:
        gaps[gap] = OPEN
        if kinds[sign] == PUNCTUATION and gaps[beyond] == SOFT:
            gaps[beyond] = OPEN
