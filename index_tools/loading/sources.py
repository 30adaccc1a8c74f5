"""Where a command's documents come from: files, or another index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

from analyzer import InputError
from analyzer.reading.source import STANDARD_INPUT
from index_tools.backends.location import Location
from index_tools.backends.protocol import Stored
from index_tools.loading.documents import ID_KEY
from index_tools.records import Malformed, Origin, Record, read_records
from index_tools.schema import Schema
from index_tools.streams.fields import STREAMS_KEY


def from_files(
    files: Sequence[str], schema: Schema, encoding: str | None, format: str | None
) -> Iterator[Record | Malformed]:
    # Said now, not after an hour spent on the files before it.
    for file in files:
        if file != STANDARD_INPUT and not Path(file).exists():
            raise InputError(f"{file} does not exist: check the path.")
    names = [field.name for field in schema.fields]
    for file in files:
        yield from read_records(
            file, fields=names, id_field=schema.id_field, encoding=encoding, format=format
        )


def from_index(location: Location, name: str) -> Iterator[Record]:
    """Its documents, which keep their ids. The index is only read."""
    for stored in _scan(location, name):
        document = {**stored.source, STREAMS_KEY: {ID_KEY: stored.id}}
        yield Record(document, Origin(f"index {name}"))


def _scan(location: Location, name: str) -> Iterator[Stored]:
    if location.on_cluster:
        with closing(location.reader(name)) as reader:
            yield from reader.scan()
    else:
        with closing(location.backend(name)) as backend:
            backend.read_record()
            yield from backend.scan()
