"""The load itself. This thread reads, cuts and serialises while others wait on the backend."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from typing import NamedTuple

from analyzer import InputError, QieciError
from index_tools.backends.protocol import Entry, Refusal, Writer
from index_tools.errors import ServerError
from index_tools.loading.documents import Document, prepare
from index_tools.loading.failures import FailureLog
from index_tools.loading.report import Failure, LoadError, Report
from index_tools.loading.seen import SeenIds
from index_tools.records import Malformed, Origin, Record
from index_tools.schema import Schema, cutter_of

Progress = Callable[[int], None]
FilePath = str | os.PathLike[str]

# Of the documents as given. With its streams a batch makes a request of about 2 MB.
BATCH_BYTES = 2**19
BATCH_DOCUMENTS = 2_000


class _Batch(NamedTuple):
    documents: list[Document]
    origins: list[Origin | int]


class _Flight(NamedTuple):
    batch: _Batch
    ids: set[str]
    without_text: set[int]
    size: int
    refusals: Future[dict[int, Refusal]]


def load(
    writer: Writer,
    schema: Schema,
    items: Iterable[object],
    report: Report,
    failures: FilePath | None = None,
    progress: Progress | None = None,
) -> None:
    """Write dicts, or the records of files, and account for each of them in `report`."""
    with (
        closing(FailureLog(report, failures)) as log,
        closing(SeenIds()) as seen,
        ThreadPoolExecutor(writer.parallel, thread_name_prefix="qieci-load") as pool,
    ):
        loader = _Loader(writer, schema, pool, report, log, seen, progress or (lambda count: None))
        try:
            loader.run(items)
        except BaseException:
            writer.abandon()
            loader.land_all()
            raise


def stopped(error: QieciError, report: Report) -> LoadError:
    """The error that ended a load, with what had been done by then."""
    kept = f" (see {report.failures_file})" if report.failures_file else ""
    return LoadError(
        f"{error}\nThe load stopped with {report.indexed:,} documents indexed and "
        f"{report.failed:,} failed{kept}. Running it again makes no duplicates.",
        report,
    )


class _Loader:
    def __init__(
        self,
        writer: Writer,
        schema: Schema,
        pool: ThreadPoolExecutor,
        report: Report,
        log: FailureLog,
        seen: SeenIds,
        progress: Progress,
    ) -> None:
        self._writer = writer
        self._schema = schema
        self._pool = pool
        self._report = report
        self._log = log
        self._seen = seen
        self._progress = progress
        self._batch = _Batch([], [])
        self._size = 0
        self._flights: deque[_Flight] = deque()
        self._fatal: str | None = None

    def run(self, items: Iterable[object]) -> None:
        try:
            for number, item in enumerate(items, 1):
                self._take(item, number)
                if self._fatal:
                    break
        except Exception:
            # The source broke. What it gave before that is still owed its place.
            with suppress(QieciError):
                self._send()
                self.land_all()
            raise
        self._send()
        self.land_all()
        if self._fatal:
            raise ServerError(self._fatal)

    def land_all(self) -> None:
        while self._flights:
            self._land()

    def _take(self, item: object, number: int) -> None:
        if isinstance(item, Malformed):
            return self._fail(item.origin, None, item.reason, item)
        given, origin = item if isinstance(item, Record) else (item, number)
        try:
            document = prepare(given, self._schema.id_field)
        except InputError as error:
            return self._fail(origin, None, str(error), given)
        self._batch.documents.append(document)
        self._batch.origins.append(origin)
        self._size += len(document.encoded)
        if self._size >= BATCH_BYTES or len(self._batch.documents) >= BATCH_DOCUMENTS:
            self._send()
        return None

    def _send(self) -> None:
        batch, size = self._batch, self._size
        self._batch, self._size = _Batch([], []), 0
        if not batch.documents:
            return
        streams = cutter_of(self._schema).cut([document.source for document in batch.documents])
        entries = [
            Entry(document.id, document.source, document.encoded, own)
            for document, own in zip(batch.documents, streams, strict=True)
        ]
        try:
            job = self._writer.prepare(entries)
        except ServerError as error:
            self._fatal = self._fatal or str(error)
        ids = {document.id for document in batch.documents}
        while self._flights and self._must_wait(ids, size):
            self._land()
        if self._fatal:
            for document, origin in zip(*batch, strict=True):
                self._fail(origin, document.id, f"not sent: {self._fatal}", document)
            return
        without_text = {at for at, own in enumerate(streams) if not own}
        self._flights.append(_Flight(batch, ids, without_text, size, self._pool.submit(job)))

    def _must_wait(self, ids: set[str], size: int) -> bool:
        """For back-pressure, and so that of two documents with one id the later lands last."""
        # One batch more than there are threads, so that none idles while the next is cut.
        room = self._writer.parallel + 1
        return (
            len(self._flights) >= room
            or size + sum(flight.size for flight in self._flights) > 4 * room * BATCH_BYTES
            or self._flights[0].refusals.done()
            or any(not ids.isdisjoint(flight.ids) for flight in self._flights)
        )

    def _land(self) -> None:
        batch, _, without_text, _, future = self._flights.popleft()
        refusals = future.result()
        for at, refusal in sorted(refusals.items()):
            document = batch.documents[at]
            self._fail(batch.origins[at], document.id, refusal.reason, document)
            if refusal.fatal and not self._fatal:
                self._fatal = refusal.reason[0].upper() + refusal.reason[1:]
                self._writer.abandon()
        written = [each.id for at, each in enumerate(batch.documents) if at not in refusals]
        self._report.indexed += len(written)
        self._report.repeated += len(written) - self._seen.add(written)
        self._report.without_text += len(without_text - refusals.keys())
        self._progress(len(written))

    def _fail(self, origin: Origin | int, id: str | None, reason: str, document: object) -> None:
        place = f"document {origin}" if isinstance(origin, int) else str(origin)
        self._log.add(Failure(place, id, reason), document)
        self._progress(1)
