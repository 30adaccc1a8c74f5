"""What evaluation asks of a system, and how it asks many queries."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Protocol, runtime_checkable

from analyzer import InputError
from index_tools.backends.cluster.reader import chunks
from index_tools.backends.protocol import Json, Page
from index_tools.errors import ServerError
from index_tools.evaluation.judgements import Judgements
from index_tools.evaluation.progress import Advance
from index_tools.evaluation.runs import DEPTH, Run, rank
from index_tools.querying.filters import Filters

_BATCH = 100


class Ask(NamedTuple):
    """One search. With `among`, only those ids can be found."""

    query: str
    match: str = "any"
    among: Sequence[str] = ()
    filters: Filters | None = None


class Cut(NamedTuple):
    """A query's folded `tokens`, and the smaller `units` that also match."""

    tokens: list[str]
    units: list[str]


class System(Protocol):
    matches: tuple[str, ...]  # under which the whole set of hits is worth measuring

    def search(self, asks: Sequence[Ask], size: int, count: bool = False) -> list[Page]:
        """Ids and scores. A search that fails raises."""

    def existing(self, ids: Sequence[str]) -> set[str]: ...

    def cut(self, query: str) -> Cut: ...


@runtime_checkable
class LiveSystem(System, Protocol):
    """A system that holds the documents as they were given."""

    def scan(self) -> Iterator[tuple[str, Json]]: ...

    def texts(self, ids: Collection[str]) -> dict[str, list[str]]:
        """The searched texts of those of the documents that exist."""


def ask_all(
    system: System, asks: Mapping[str, Ask], size: int, advance: Advance, count: bool = False
) -> Iterator[tuple[str, Page]]:
    """Each query id with its page. A failed query stops it all, and is named."""

    def search(batch: list[str]) -> list[Page]:
        try:
            return system.search([asks[query] for query in batch], size, count)
        except (InputError, ServerError):
            return [ask_alone(system, query, asks[query], size, count) for query in batch]

    batches = list(chunks(list(asks), _BATCH))
    pool = ThreadPoolExecutor(2)  # one batch is planned while the server works on the other
    try:
        for batch, pages in zip(batches, pool.map(search, batches), strict=True):
            yield from zip(batch, pages, strict=True)
            advance(len(batch))
    finally:
        pool.shutdown(cancel_futures=True)


def ask_alone(system: System, query: str, ask: Ask, size: int, count: bool = False) -> Page:
    try:
        return system.search([ask], size, count)[0]
    except (InputError, ServerError) as error:
        kind = InputError if isinstance(error, InputError) else ServerError
        raise kind(
            f"The query {query:.40} ({ask.query!r:.60}) failed, so nothing was scored. {error}"
        ) from error


def missing_ids(system: System, judgements: Judgements) -> list[str]:
    """The judged ids that the index lacks."""
    judged = list(dict.fromkeys(id for grades in judgements.grades.values() for id in grades))
    present = system.existing(judged)
    return [id for id in judged if id not in present]


def run_queries(
    system: System, texts: Mapping[str, str], advance: Advance, depth: int = DEPTH
) -> Run:
    asks = {query: Ask(text) for query, text in texts.items()}
    return {
        query: rank([hit.id for hit in page.found], [hit.score for hit in page.found])
        for query, page in ask_all(system, asks, depth, advance)
    }
