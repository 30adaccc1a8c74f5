"""The bulk API, made to survive: every action ends applied or with a reason."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from threading import Event
from typing import NamedTuple

from index_tools.backends.cluster.clients import Request
from index_tools.backends.cluster.connection import (
    PASSING_FAULTS,
    Connection,
    attempts,
    path_to,
    reason,
)
from index_tools.backends.protocol import Refusal

# Half of what the smallest managed clusters take. One larger document travels alone.
MAX_REQUEST_BYTES = 5 * 2**20
_TOO_LARGE = 413
_CONFLICT = 409
_PARAMS = {"filter_path": "items.*.status,items.*.error"}


class Action(NamedTuple):
    id: str
    lines: bytes


class BulkSender:
    """Repeating an action is harmless, since each names its document's id. Thread-safe."""

    def __init__(self, connection: Connection, index: str) -> None:
        self._connection = connection
        self._path = path_to(index, "_bulk")
        self._limit = MAX_REQUEST_BYTES
        self.abandoned = Event()

    def send(self, actions: Sequence[Action]) -> dict[int, Refusal]:
        """Apply the actions as if in order, and return the refusals by place."""
        refusals: dict[int, Refusal] = {}
        waiting = list(range(len(actions)))
        written: dict[str, int] = {}
        for _ in attempts(self._connection.retries, self.abandoned):
            outcomes = dict(self._attempt(actions, waiting))
            written |= {actions[at].id: at for at in waiting if at not in outcomes}
            for at in waiting:
                refusals.pop(at, None)
            # Sending a document again after a later one with its id would undo the later one.
            passing = {at for at, (status, _) in outcomes.items() if _may_pass(status)}
            overtaken = {at for at in passing if written.get(actions[at].id, -1) > at}
            waiting = sorted(passing - overtaken)
            refusals |= {at: outcomes[at][1] for at in outcomes.keys() - overtaken}
            if not waiting:
                return refusals
        if not written:
            # Nothing got through in all that time, so the next batch would fare no better.
            refusals |= {at: refusals[at]._replace(fatal=True) for at in waiting}
        return refusals

    def _attempt(
        self, actions: Sequence[Action], places: Sequence[int]
    ) -> Iterator[tuple[int, tuple[int, Refusal]]]:
        """One try at each place, yielding the status and refusal of those that fail."""
        size = sum(len(actions[at].lines) for at in places)
        if size <= self._limit or len(places) == 1:
            body = b"".join(actions[at].lines for at in places)
            reply = self._connection.send(Request("POST", self._path, _PARAMS, body, lines=True))
            items = reply.body.get("items", ()) if isinstance(reply.body, dict) else ()
            if reply.ok and len(items) == len(places):
                for at, item in zip(places, items, strict=True):
                    (result,) = item.values()
                    if "error" in result:
                        why = f"the server refused it: {reason(result)}"
                        yield at, (result["status"], Refusal(why, result["status"] == _CONFLICT))
                return
            if reply.status != _TOO_LARGE:
                fatal = not _may_pass(reply.status)
                refusal = Refusal(str(self._connection.error(reply)), fatal=fatal)
                yield from ((at, (reply.status, refusal)) for at in places)
                return
            if len(places) == 1:
                why = (
                    f"with its streams it takes {size:,} bytes, more than the server accepts "
                    "in a request: split it, or raise http.max_content_length"
                )
                yield places[0], (_TOO_LARGE, Refusal(why))
                return
            # Only a request of small documents tells the limit; one giant does not.
            if max(len(actions[at].lines) for at in places) <= size // 2:
                self._limit = min(self._limit, size // 2)
        middle = len(places) // 2
        yield from self._attempt(actions, places[:middle])
        yield from self._attempt(actions, places[middle:])


def _may_pass(status: int) -> bool:
    """A 500 is what a shard's node answers while it shuts down."""
    return status in PASSING_FAULTS or status == 500
