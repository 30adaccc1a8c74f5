"""Packs what is known of each character into the bytes that `kernel/tables.pxi` reads."""

from __future__ import annotations

import struct
import sys
from array import array
from collections.abc import Mapping

from analyzer.text import numerals
from analyzer.text.characters import CODE_POINTS, DIGIT, FLAG, HAN, Characters
from analyzer.text.lexicon import ATOM_COST, UNSEEN_CHARACTER_COST
from analyzer.text.unknown import Hmm

_ROLES = {1: numerals.NUMERALS, 2: numerals.MAGNITUDES, 4: numerals.ORDINAL}
_DIGIT_ROLE = 8
_CHARACTER = struct.Struct("=IHBB")
_ROW = struct.Struct("=11Hxx")


def pack_tables(characters: Characters, singles: Mapping[str, int], hmm: Hmm) -> bytes:
    listed = dict.fromkeys([*singles, *hmm.emissions, *"".join(_ROLES.values())])
    kinds = characters.kinds
    # A character that is not listed has the row of its kind.
    described = [("", kind) for kind in range(FLAG + 1)] + [
        (one, kinds[ord(one)]) for one in listed
    ]
    rows = b"".join(
        _ROW.pack(
            singles.get(character, UNSEEN_CHARACTER_COST) if kind == HAN else ATOM_COST,
            sum(role for role, members in _ROLES.items() if character and character in members)
            + _DIGIT_ROLE * (kind == DIGIT),
            *hmm.emissions.get(character, hmm.unseen),
        )
        for character, kind in described
    )
    row_of = {ord(character): row for row, (character, _) in enumerate(described) if character}
    entries, expansions = _pack_characters(characters, row_of)
    pages, distinct = _share_pages(entries)
    header = array(
        "I",
        [
            *(len(distinct) // _CHARACTER.size, len(expansions), len(described)),
            *(numerals.NUMERAL_COST, numerals.DATE_COST),
            *hmm.transitions,
        ],
    )
    return b"".join([header, pages, distinct, expansions, rows])


def _pack_characters(
    characters: Characters, row_of: Mapping[int, int]
) -> tuple[bytearray, array[int]]:
    size, kinds = _CHARACTER.size, characters.kinds
    entries = bytearray(CODE_POINTS * size)
    entries[4 if sys.byteorder == "little" else 5 :: size] = entries[6::size] = kinds
    for code, row in row_of.items():
        _CHARACTER.pack_into(entries, code * size, 0, row, kinds[code], False)
    expansions = array("I")
    for code, folded in characters.folds.items():
        if len(folded) == 1:
            kind = kinds[ord(folded)]
            entry = (ord(folded), row_of.get(ord(folded), kind), kind, False)
        else:
            entry = (len(expansions) << 4 | len(folded), 0, 0, True)
            expansions.extend(map(ord, folded))
        _CHARACTER.pack_into(entries, code * size, *entry)
    return entries, expansions


def _share_pages(entries: bytearray) -> tuple[array[int], bytes]:
    """Where each page of 256 entries begins, and the distinct pages."""
    size = 256 * _CHARACTER.size
    starts: dict[bytes, int] = {}
    pages = array("I")
    for at in range(0, len(entries), size):
        pages.append(starts.setdefault(bytes(entries[at : at + size]), 256 * len(starts)))
    return pages, b"".join(starts)
