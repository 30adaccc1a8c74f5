"""Derives the character table: each code point's kind, and the three steps of folding."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping
from itertools import groupby

import regex

from analyzer.text import characters as kinds
from dicts.recipe.sources import character_variants

_LONGEST_FOLD = 6
_UNSPACED = "Hiragana Katakana Bopomofo Hangul Thai Lao Khmer Myanmar Yi".split()  # noqa: SIM905

# The first pattern that matches a character gives its kind.
_PATTERNS = (
    (kinds.SPACE, r"[\s\x1c-\x1f]"),
    (kinds.TONE, r"\p{Emoji_Modifier}"),
    (kinds.FLAG, r"\p{Regional_Indicator}"),
    (kinds.MARK, r"[\p{M}\u200d\U000e0020-\U000e007f]"),
    # Whole planes and the private areas, so that characters yet to be encoded are kept too.
    # The white circle is how many texts write the numeral zero.
    (kinds.HAN, r"[\p{Han}\p{Co}○\U00020000-\U0003ffff]"),
    (kinds.EMOJI, r"\p{Extended_Pictographic}"),
    (kinds.DIGIT, r"\p{Nd}"),
    (kinds.SYLLABLE, r"(?=\p{L})[ーｰﾞﾟ" + "".join(rf"\p{{{name}}}" for name in _UNSPACED) + "]"),
    (kinds.LETTER, r"[\p{L}\p{Nl}]"),
    (kinds.EMOJI, r"[\p{No}\p{Cn}]|(?=\p{So})[^\x00-\u24ff\u2500-\u25ff\uff00-\uffff]"),
)


def character_rows(counts: Mapping[str, int]) -> Iterator[tuple[object, ...]]:
    """`counts` says how often each character is written in simplified text."""
    table = _kinds()
    for kind, run in groupby(table):
        yield "kind", len(list(run)), kind
    steps = {"width": _width(table), "case": _case(), "traditional": _traditional(counts)}
    for name, step in steps.items():
        for character, folded in sorted(step.items()):
            yield name, f"{ord(character):x}", " ".join(f"{ord(one):x}" for one in folded)


def _every_character() -> str:
    return "".join(map(chr, range(kinds.CODE_POINTS)))


def _kinds() -> bytearray:
    table = bytearray([kinds.PUNCTUATION]) * kinds.CODE_POINTS
    everything = _every_character()
    for kind, pattern in reversed(_PATTERNS):
        for run in regex.finditer(f"(?:{pattern})+", everything):
            table[run.start() : run.end()] = bytes([kind]) * len(run[0])
    return table


def _width(table: bytearray) -> dict[str, str]:
    """Compatibility forms (NFKC), and the invisible characters, which fold to nothing."""
    everything = _every_character()
    folds = {
        character: folded
        for character in everything
        if (folded := unicodedata.normalize("NFKC", character)) != character
        and _is_worth_folding(character, folded, table)
    }
    invisible = r"(?![\u200d\U000e0020-\U000e007f])(?=\p{Assigned})\p{Default_Ignorable_Code_Point}"
    return folds | dict.fromkeys(regex.findall(invisible, everything), "")


def _is_worth_folding(character: str, folded: str, table: bytearray) -> bool:
    # Folded, ① and ™ would fuse with their neighbours: ①2020 to 12020, Nike™ to niketm.
    if regex.match(r"\p{Extended_Pictographic}|℠", character):
        return False
    if unicodedata.category(character) == "No":
        return unicodedata.decomposition(character).startswith(("<super>", "<sub>"))
    if len(folded) == 1:
        return True
    holds_unit = any(table[ord(one)] >= kinds.HAN for one in folded)
    return holds_unit and len(folded) <= _LONGEST_FOLD and " " not in folded


def _case() -> dict[str, str]:
    folds = {one: one.casefold() for one in _every_character() if one.casefold() != one}
    # Unicode leaves a combining dot behind, which nobody types in a query.
    return folds | {"İ": "i"}


def _traditional(counts: Mapping[str, int]) -> dict[str, str]:
    simplified = {one: forms[0] for one, forms in character_variants("TSCharacters").items()}
    for region in ("TWVariants", "HKVariants"):
        for standard, forms in character_variants(region).items():
            target = simplified.get(standard, standard)
            for form in forms:
                # A regional form that simplified text uses in its own right stays itself.
                if form not in simplified and counts.get(form, 0) * 100 < counts.get(target, 0):
                    simplified[form] = target
    return {one: folded for one, folded in simplified.items() if one != folded}
