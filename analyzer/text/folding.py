"""Makes the copy of a text that is matched, with a map back to the original."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from analyzer.text.characters import Characters


class Folded(NamedTuple):
    source: str
    text: str
    kinds: bytes  # of each folded character
    # For each folded character, and for the end, its offset in the source. A character that
    # folds to nothing is counted with the one before it.
    origins: Sequence[int]

    @property
    def is_aligned(self) -> bool:
        """Whether each character folded to one character, so that offsets are the same."""
        return isinstance(self.origins, range)


def fold_text(source: str, characters: Characters) -> Folded:
    text = source.translate(characters.fast_folds)
    kinds = text.translate(characters.kinds).encode()
    if characters.resized.isdisjoint(source):
        return Folded(source, text, kinds, range(len(source) + 1))
    folds = characters.folds
    origins = [at for at, char in enumerate(source) for _ in folds.get(ord(char), char)]
    return Folded(source, text, kinds, [*origins, len(source)])
