"""Joins what a query needs, how it is scored and its filters in one plan that servers accept."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from analyzer.text.units import BREAK
from index_tools.querying.cutting import Span
from index_tools.querying.matching import Need, Request, Run
from index_tools.querying.plan import (
    Constant,
    Ids,
    Nothing,
    Plan,
    TermSet,
    all_of,
    any_of,
    clauses,
)
from index_tools.querying.ranking import Ranking
from index_tools.querying.scoring import Scoring, anywhere, plan_scoring
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import CHARACTERS

Scan = Callable[[Plan], Iterable[tuple[str, Mapping[str, Any]]]]
"""Gives the id and the source of every document that a plan matches."""

# Servers allow 1,024 clauses. The rest is for filters and for the caller's own `bool`.
TEXT_CLAUSES = 900


class Planned(NamedTuple):
    """A plan, and the parts of the score that it gives."""

    plan: Plan
    scoring: Scoring


def plan_request(
    request: Request,
    ranking: Ranking,
    cutter: StreamCutter,
    filters: Sequence[Plan] = (),
    scan: Scan | None = None,
) -> Planned:
    """`scan` lets `all` stay exact when its words are too many for one request."""
    if not request.query.units:
        return Planned(Nothing(), Scoring({}, set()))
    room = TEXT_CLAUSES // len(cutter.fields)
    if request.match == "any":
        scoring = plan_scoring(request, ranking, cutter, room * 3 // 4)
        left = room - room * 3 // 4
        found = any_of(
            [scoring.plan(ranking.other_fields), _unscored(request, scoring, cutter, left)]
        )
        return Planned(all_of([found, *filters]), scoring)

    conditions = _conditions(request, cutter, room * 3 // 4, filters, scan)
    used = -(-sum(map(clauses, conditions)) // len(cutter.fields))
    scoring = plan_scoring(request, ranking, cutter, room - used)
    return Planned(all_of([*conditions, *filters], [scoring.plan(ranking.other_fields)]), scoring)


def _unscored(request: Request, scoring: Scoring, cutter: StreamCutter, room: int) -> Plan:
    """What `any` finds beyond the scored runs: stop words, and the rest of a long query."""
    units = tuple(
        unit
        for unit in dict.fromkeys(request.query.units)
        if unit != BREAK and (CHARACTERS, (unit,)) not in scoring.runs
    )
    plans: list[Plan] = [TermSet(f.stream(CHARACTERS), units) for f in cutter.fields if units]
    others = dict.fromkeys(
        run
        for span, runs in request.synonyms + request.readings
        for run in runs
        if run not in scoring.runs and span.start not in request.stopped
    )
    if others:
        plans.append(Constant(anywhere(list(others)[: room - 1], cutter.fields)))
    return any_of(plans)


def _conditions(
    request: Request, cutter: StreamCutter, room: int, filters: Sequence[Plan], scan: Scan | None
) -> list[Plan]:
    def planned(needs: Iterable[Sequence[Run]]) -> list[Plan]:
        return [Constant(anywhere(runs, cutter.fields)) for runs in needs]

    needs = [Need(span, runs[:room]) for span, runs in request.needs]
    if sum(len(need.runs) for need in needs) <= room:
        return planned(need.runs for need in needs)
    if scan is None:
        return planned(_stricter(request, needs, room))

    # The server finds the documents that meet the rarest needs, and the rest is checked here.
    candidates = all_of([*planned(_rarest(needs, room)), *filters])
    ids = tuple(id for id, source in scan(candidates) if _meets(source, needs, cutter))
    return [Ids(ids) if ids else Nothing()]


def _rarest(needs: list[Need], room: int) -> Iterable[Sequence[Run]]:
    for need in sorted(needs, key=lambda need: -min(len(run.terms) for run in need.runs)):
        if len(need.runs) <= room:
            room -= len(need.runs)
            yield need.runs


def _meets(source: Mapping[str, Any], needs: list[Need], cutter: StreamCutter) -> bool:
    [streams] = cutter.cut([source])
    return all(
        any(run.is_in(streams, field) for run in need.runs for field in cutter.fields)
        for need in needs
    )


def _stricter(request: Request, needs: list[Need], room: int) -> Iterable[Sequence[Run]]:
    """Needs that fit and let no wrong hit through: fewer synonyms, else words joined in runs."""
    if len(needs) <= room:
        spare = room - len(needs)
        for need in needs:
            kept = need.runs[: 1 + spare]
            spare -= len(kept) - 1
            yield kept
        return
    words = request.words
    size = -(-len(words) // room)
    for first in range(0, len(words), size):
        group = words[first : first + size]
        yield [request.typed(Span("", group[0].start, group[-1].end))]
