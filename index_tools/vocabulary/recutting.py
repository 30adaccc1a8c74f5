"""Cutting stored documents again, and writing back those whose streams come out different."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, cast

from analyzer.token import Mode
from index_tools.backends.encoding import encode
from index_tools.backends.protocol import Backend, Entry, Stored, Writer, digest_streams
from index_tools.errors import IndexBusyError, ServerError
from index_tools.loading.loader import BATCH_BYTES, BATCH_DOCUMENTS, Progress
from index_tools.schema import Schema, cutter_of
from index_tools.vocabulary.scope import Scope

_EXAMPLES = 5
_WORDS_OF_CONTEXT = 3
_LONGEST_EXAMPLE = 16
_ROUNDS_OF_CONFLICT = 20


class Example(NamedTuple):
    """A place in a document, as it was cut and as it is."""

    id: str
    before: list[str]
    after: list[str]


@dataclass
class Change:
    """What a change of vocabulary did, or in a dry run would do.

    `added` and `removed` count entries by kind: words, lexicon, synonyms, stop_words.
    """

    added: dict[str, int] = field(default_factory=dict)
    removed: dict[str, int] = field(default_factory=dict)
    examined: int = 0
    changed: int = 0
    examples: list[Example] = field(default_factory=list)


class Recutter:
    """Adds up its work in `change`. `old` is the schema that examples are compared with."""

    def __init__(self, backend: Backend, old: Schema, progress: Progress | None = None) -> None:
        self.change = Change()
        self._backend = backend
        self._old = old
        self._progress = progress

    def preview(self, schema: Schema, scope: Scope) -> None:
        for batch in _batches(scope.documents(self._backend, schema)):
            self._count(batch, _outdated(batch, schema), schema)

    def run(self, schema: Schema, scope: Scope) -> None:
        with self._backend.writing([field.name for field in schema.fields]) as writer:
            self._backend.refresh()
            for batch in _batches(scope.documents(self._backend, schema)):
                outdated = _outdated(batch, schema)
                self._write(writer, outdated, schema)
                self._count(batch, outdated, schema)

    def _write(self, writer: Writer, entries: list[Entry], schema: Schema) -> None:
        """A document that was written meanwhile is read again, never overwritten."""
        for _ in range(_ROUNDS_OF_CONFLICT):
            if not entries:
                return
            refusals = writer.prepare(entries)()
            for at, refusal in refusals.items():
                if not refusal.conflict:
                    raise ServerError(
                        f"Cannot rewrite the document {entries[at].id!r}: {refusal.reason}\n"
                        "Searches still work. Run this again to complete the change."
                    )
            fresh = self._backend.get([entries[at].id for at in refusals]) if refusals else []
            entries = _outdated([_entry(stored) for stored in fresh], schema)
        if entries:
            raise IndexBusyError(
                f"The document {entries[0].id!r} keeps changing. "
                "Run this again to complete the change."
            )

    def _count(self, batch: list[_Read], outdated: list[Entry], schema: Schema) -> None:
        self.change.examined += len(batch)
        self.change.changed += len(outdated)
        for entry in outdated[: _EXAMPLES - len(self.change.examples)]:
            if example := _example(entry, self._old, schema):
                self.change.examples.append(example)
        if self._progress:
            self._progress(len(batch))


# An entry that has no streams yet, and the digest of those stored.
_Read = tuple[Entry, bytes]


def _entry(stored: Stored) -> _Read:
    entry = Entry(stored.id, stored.source, encode(stored.source), {}, stored.version)
    return entry, stored.streams_digest


def _batches(documents: Iterable[Stored]) -> Iterator[list[_Read]]:
    batch: list[_Read] = []
    size = 0
    for read in map(_entry, documents):
        batch.append(read)
        size += len(read[0].encoded)
        if size >= BATCH_BYTES or len(batch) >= BATCH_DOCUMENTS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _outdated(batch: list[_Read], schema: Schema) -> list[Entry]:
    cut = cutter_of(schema).cut([entry.source for entry, _ in batch])
    return [
        entry._replace(streams=streams)
        for (entry, digest), streams in zip(batch, cut, strict=True)
        if digest_streams(streams) != digest
    ]


def _example(entry: Entry, old: Schema, new: Schema) -> Example | None:
    """The first place where the two cut differently: in exact mode if they do there."""
    texts = [text for field in new.fields for text in field.values(entry.source)]
    modes = cast("list[tuple[Mode, Mode]]", [("exact", "exact"), (old.mode, new.mode)])
    for old_mode, new_mode in modes:
        for text in texts:
            before, after = old.analyzer.cut(text, old_mode), new.analyzer.cut(text, new_mode)
            if before != after:
                start = _common(before, after)
                tail = _common(before[start:][::-1], after[start:][::-1])
                return Example(entry.id, _around(before, start, tail), _around(after, start, tail))
    return None


def _common(first: list[str], second: list[str]) -> int:
    differing = (at for at, pair in enumerate(zip(first, second, strict=False)) if len({*pair}) > 1)
    return next(differing, min(len(first), len(second)))


def _around(words: list[str], start: int, tail: int) -> list[str]:
    first = max(start - _WORDS_OF_CONTEXT, 0)
    return words[first : len(words) - tail + _WORDS_OF_CONTEXT][:_LONGEST_EXAMPLE]
