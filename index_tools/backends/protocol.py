"""What every backend does. `tests/index_tools/contract` holds them all to it."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import orjson

from index_tools.errors import UnusableIndexError
from index_tools.querying.plan import Plan, Sort

Json = dict[str, Any]

FORMAT = 1
# Servers page no deeper by default; the embedded backend keeps the same rule.
MAX_DEPTH_OF_PAGE = 10_000


@dataclass(frozen=True)
class Blueprint:
    """All that a new index is made from."""

    record: Json
    blobs: Mapping[str, bytes]
    stream_keys: Mapping[str, bool]  # whether each has positions
    stream_mapping: Json
    settings: Json = field(default_factory=dict)
    mappings: Json = field(default_factory=dict)


class Entry(NamedTuple):
    """A document on its way in."""

    id: str
    source: Json
    encoded: bytes  # `source` as JSON
    streams: Mapping[str, str]
    version: tuple[int, int] | None = None  # write only over this version


class Refusal(NamedTuple):
    """Why an entry was not written."""

    reason: str
    conflict: bool = False  # the stored document is no longer the entry's version
    fatal: bool = False  # the backend is past taking any more


class Stored(NamedTuple):
    """A document on its way out."""

    id: str
    source: Json
    streams_digest: bytes
    version: tuple[int, int] | None


class Found(NamedTuple):
    id: str
    score: float
    source: Json  # empty where only a ranking was asked for


class Page(NamedTuple):
    total: int
    found: list[Found]


# Writes a batch, and returns the refusals by place in the batch.
Job = Callable[[], dict[int, Refusal]]


class Writer(Protocol):
    parallel: int  # how many jobs may run at once

    def prepare(self, entries: Sequence[Entry]) -> Job:
        """Called in input order, from one thread. Of entries with one id, the last wins."""

    def abandon(self) -> None:
        """Make running jobs stop retrying."""


class Backend(Protocol):
    """One named index, which need not exist yet. `str()` names it for a message.

    The record is a small JSON object with `format`, `uid` and `revision`; blobs hold what is
    too bulky for it. Every method but `create` may assume that `read_record` has been called.
    """

    name: str
    # A record that was read may be trusted for this many seconds, so a change waits as long.
    lease: float

    def create(self, blueprint: Blueprint) -> None: ...

    def replacement(self, blueprint: Blueprint) -> AbstractContextManager[Backend]:
        """A new index that takes this one's place, in one step, if the block ends well."""

    def read_record(self) -> Json: ...

    def write_record(self, record: Json, blobs: Mapping[str, bytes]) -> bool:
        """Store the next revision; False if another writer's came first."""

    def read_blob(self, key: str) -> bytes | None: ...

    def delete_blobs(self, keys: Collection[str]) -> None: ...

    def writing(
        self, text_fields: Collection[str], refresh: bool = True
    ) -> AbstractContextManager[Writer]:
        """Inside the block, a scan sees each document's latest version or a write conflicts."""

    def delete(self, ids: Sequence[str]) -> int: ...

    def refresh(self) -> None:
        """Make all that anyone has written searchable."""

    def search(self, plan: Plan, size: int, offset: int = 0, sort: Sequence[Sort] = ()) -> Page: ...

    def rank(self, plans: Sequence[Plan], size: int, count: bool = False) -> list[Page]:
        """Ids and scores for many plans. Without `count`, a total is only the hits returned."""

    def dsl(self, plan: Plan) -> Json:
        """The plan as a server's query."""

    def scan(self, plan: Plan | None = None) -> Iterator[Stored]:
        """Every document that matches, as of the call, in no order."""

    def get(self, ids: Sequence[str]) -> list[Stored]: ...

    def existing(self, ids: Sequence[str]) -> set[str]: ...

    def count(self) -> int: ...

    def size(self) -> int | None:
        """Bytes on disk, without replicas, where the backend tells."""

    def drop(self) -> None: ...

    def close(self) -> None: ...


def digest_streams(streams: Mapping[str, object]) -> bytes:
    """Tells whether cutting a document again would change it, without storing its streams."""
    return hashlib.sha256(orjson.dumps(streams, option=orjson.OPT_SORT_KEYS)).digest()[:12]


def checked_record(record: object, backend: Backend) -> Json:
    """The record, if this release can work with it."""
    if isinstance(record, dict) and isinstance(version := record.get("format"), int):
        if version > FORMAT:
            raise UnusableIndexError(
                f"The {backend} has format {version}, and this qieci reads up to {FORMAT}: "
                "upgrade qieci."
            )
        uid = record.get("uid")
        if isinstance(uid, str) and uid.isalnum() and isinstance(record.get("revision"), int):
            return record
    raise damaged(backend, "its record cannot be read")


def damaged(backend: object, cause: str) -> UnusableIndexError:
    return UnusableIndexError(
        f"The {backend} is damaged: {cause}. Restore it, or load the documents into a new index."
    )
