"""What a method is given and what it gives back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from analyzer.settings import Folding

if TYPE_CHECKING:
    from analyzer.methods.model_file import Model


class Segmenter(Protocol):
    def split(self, folded: str, gaps: bytes) -> Sequence[int]:
        """The ascending ends of the words. Safe to call from many threads.

        `gaps[i]` is about the place before `folded[i]`: OPEN may be cut, CUT must be, and any
        other value must not be.
        """


class Setup(NamedTuple):
    """What the `build` of a method's module makes its segmenter from."""

    folding: Folding
    trained: Model | None
    lexicon: Mapping[str, int]  # the user's folded entries and their costs
    hmm: bool = True

    @property
    def model(self) -> Model:
        """For the methods that cannot do without one."""
        assert self.trained is not None
        return self.trained
