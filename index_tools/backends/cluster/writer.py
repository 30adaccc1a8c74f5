"""Entries as bulk actions, once the mapping has columns for their fields."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial

import orjson

from index_tools.backends.cluster.bulk import Action, BulkSender
from index_tools.backends.cluster.connection import Connection, path_to
from index_tools.backends.cluster.mapping import (
    ASIDE_KEY,
    ID_COPY_KEY,
    columns_mapping,
    read_catalogue,
    server_guesses,
)
from index_tools.backends.columns import MAX_PATHS, Survey
from index_tools.backends.encoding import encode
from index_tools.backends.protocol import Entry, Job, Json
from index_tools.streams.fields import STREAMS_KEY

_RESERVED = b'"%b":' % STREAMS_KEY.encode()


class ClusterWriter:
    # Enough to keep a small cluster busy while replies travel; more only queues.
    parallel = 4

    def __init__(
        self,
        connection: Connection,
        index: str,
        mapping: Json,
        read_mapping: Callable[[], Json],
        text_fields: Collection[str],
    ) -> None:
        self._connection = connection
        self._index = index
        self._read_mapping = read_mapping
        self._text_fields = text_fields
        self._catalogue = read_catalogue(mapping)
        self._room = 0 if server_guesses(mapping) else MAX_PATHS
        self._sender = BulkSender(connection, index)

    def prepare(self, entries: Sequence[Entry]) -> Job:
        misfits = self._map_fields(entries)
        return partial(self._sender.send, list(map(_action, entries, misfits)))

    def abandon(self) -> None:
        self._sender.abandoned.set()

    def _map_fields(self, entries: Sequence[Entry]) -> list[list[str]]:
        while True:
            survey = Survey(self._catalogue, self._text_fields, self._room)
            misfits = [survey.misfits(entry.source) for entry in entries]
            if not survey.added:
                return misfits
            path, addition = path_to(self._index, "_mapping"), columns_mapping(survey.added)
            if self._connection.call("PUT", path, addition, allow=[400]).ok:
                self._catalogue = survey.columns
                return misfits
            # Another writer mapped one of the fields first, or the index has no room for more.
            before, self._catalogue = self._catalogue, read_catalogue(self._read_mapping())
            if self._catalogue == before:
                self._room = 0


def _action(entry: Entry, misfits: list[str]) -> Action:
    target: Json = {"_id": entry.id}
    if entry.version:
        target["if_seq_no"], target["if_primary_term"] = entry.version
    head = orjson.dumps({"index": target})
    reserved: Json = {**entry.streams, ID_COPY_KEY: entry.id}
    if misfits or not entry.source:
        source = dict(entry.source)
        aside = {key: source.pop(key) for key in misfits}
        # As text, because a server checks the keys even of an object that it does not index.
        reserved[ASIDE_KEY] = encode(aside).decode()
        return Action(entry.id, b"%b\n%b\n" % (head, encode({**source, STREAMS_KEY: reserved})))
    streams = orjson.dumps(reserved)
    return Action(entry.id, b"%b\n%b,%b%b}\n" % (head, entry.encoded[:-1], _RESERVED, streams))
