"""Cuts a batch of documents into their streams."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from analyzer import Analyzer
from analyzer.text.units import BREAK
from analyzer.token import Mode
from index_tools.streams import pinyin
from index_tools.streams.fields import (
    BIGRAMS,
    CHARACTERS,
    INITIALS,
    PINYIN,
    WITH_POSITIONS,
    WORDS,
    Field,
)

# No query holds two breaks in a row, so no run of units crosses from one value to the next.
# That keeps a stream one string, whatever gap a backend would leave between a list's values.
_BETWEEN_VALUES = f" {BREAK} {BREAK} "


@dataclass(frozen=True)
class StreamCutter:
    """Everything that decides what is indexed for a document."""

    fields: tuple[Field, ...]
    analyzer: Analyzer
    mode: Mode
    bigrams: bool
    pinyin: bool

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """The streams that each field has."""
        return (CHARACTERS, WORDS) + (BIGRAMS,) * self.bigrams + (PINYIN, INITIALS) * self.pinyin

    @cached_property
    def stream_keys(self) -> dict[str, bool]:
        """Each stream's key, and whether it is indexed with positions."""
        return {f.stream(kind): kind in WITH_POSITIONS for f in self.fields for kind in self.kinds}

    def cut(self, documents: Sequence[Mapping[str, object]]) -> list[dict[str, str]]:
        """Each document's streams by key. A field without text has none."""
        results: list[dict[str, str]] = [{} for _ in documents]
        texts: list[str] = []
        owners: list[tuple[dict[str, str], str, str, Field]] = []
        for field in self.fields:
            characters_key, words_key = field.stream(CHARACTERS), field.stream(WORDS)
            for document, streams in zip(documents, results, strict=True):
                for text in field.values(document):
                    texts.append(text)
                    owners.append((streams, characters_key, words_key, field))

        later_values: dict[tuple[int, str], tuple[dict[str, str], list[str]]] = {}

        def put(streams: dict[str, str], key: str, terms: str) -> None:
            if key not in streams:
                streams[key] = terms
            else:
                later_values.setdefault((id(streams), key), (streams, []))[1].append(terms)

        cut = self.analyzer.streams(texts, self.mode)
        for text, owner, (characters, words) in zip(texts, owners, cut, strict=True):
            if not characters:
                continue
            streams, characters_key, words_key, field = owner
            put(streams, characters_key, characters)
            put(streams, words_key, words)
            if self.bigrams:
                put(streams, field.stream(BIGRAMS), " ".join(bigrams(characters.split(" "))))
            if self.pinyin:
                for kind, terms in pinyin.read(self.analyzer, text).items():
                    put(streams, field.stream(kind), " ".join(terms))

        for (_, key), (streams, values) in later_values.items():
            between = " " if key.startswith((WORDS, BIGRAMS)) else _BETWEEN_VALUES
            streams[key] = between.join([streams[key], *values])
        return results


def bigrams(units: Sequence[str]) -> list[str]:
    """Each pair of adjacent units, and each unit that has no neighbour."""
    padded = [BREAK, *units, BREAK]
    return [
        unit if after == BREAK else unit + after
        for before, (unit, after) in zip(padded, pairwise(padded[1:]), strict=False)
        if unit != BREAK and (after != BREAK or before == BREAK)
    ]
