"""The input and output of a learner, whose `learn(job)` yields a checkpoint after each epoch."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from analyzer.errors import InputError
from analyzer.methods.model_file import Header, Model
from analyzer.settings import Folding
from analyzer.training.examples import Example

MOST_TAGS = 200


class Checkpoint(NamedTuple):
    model: Model
    loss: float | None = None


@dataclass(frozen=True)
class Job:
    method: str
    folding: Folding
    examples: Callable[[], Iterator[Example]]
    previous: Model | None  # the model to resume
    advance: Callable[[int], None]  # by a number of sentences
    expect_passes: Callable[[int], None]  # called once, just before the first pass
    seed: int
    epochs: int | None  # None for the learner's own choice
    pos: bool = False
    encoder: str | None = None
    head: str | None = None
    bert: str | None = None

    def header(self, tags: tuple[str, ...] = ()) -> Header:
        return Header(self.method, self.folding, tags)

    def one_pass(self) -> Iterator[Example]:
        """Yield the examples, and report progress for each."""
        for example in self.examples():
            yield example
            self.advance(1)

    def tag_set(self) -> tuple[str, ...]:
        found = {tag for example in self.examples() for tag in example.tags}
        if self.previous:
            if new := sorted(found - set(self.previous.header.tags)):
                raise InputError(
                    f"the model does not know the tags {', '.join(new[:10])}: train a new one on "
                    "all the corpora together"
                )
            return self.previous.header.tags
        if len(found) > MOST_TAGS:
            raise InputError(
                f"the corpus has {len(found):,} different tags, past the limit of {MOST_TAGS}: "
                "merge the rare ones"
            )
        return tuple(sorted(found))
