"""The plans that give a hit its score, within a number of clauses for each field."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from index_tools.querying.matching import Request, Run
from index_tools.querying.plan import Constant, Plan, Terms, any_of, best_of, boosted, run_of
from index_tools.querying.ranking import Evidence, Ranking, emphasis, gather_evidence
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import Field

SYNONYMS = "synonyms"

# BM25 would put a rare synonym above a common typed word. So either earns the same fixed score,
# the typed word a share more, and BM25 gets only enough weight to order the synonyms' hits.
_TYPED_SHARE = 0.25
_ORDERING_SHARE = 0.002
_MAX_COUNTED_UNITS = 4
# That ordering looks for each synonym a second time. In a longer query the other words do it.
_MOST_WORDS_TO_ORDER = 3


class Scoring(NamedTuple):
    """The score's parts by (part, field's name or None), and the runs that they look for."""

    parts: dict[tuple[str, str | None], Plan]
    runs: set[Run]

    def plan(self, other_fields: float) -> Plan:
        """A plain sum would put scraps of the query in two fields above all of it in one."""
        by_field: dict[str | None, list[Plan]] = {}
        for (_, field), plan in self.parts.items():
            by_field.setdefault(field, []).append(plan)
        of_no_field = by_field.pop(None, [])
        return any_of([best_of(map(any_of, by_field.values()), other_fields), *of_no_field])


def plan_scoring(request: Request, ranking: Ranking, cutter: StreamCutter, room: int) -> Scoring:
    """Spend at most `room` clauses on each field: on synonyms, half of them at most."""
    shares = emphasis(request, ranking)
    scoring = Scoring({}, set())
    synonyms: list[Plan] = []
    left = room // 2
    for span, runs in request.synonyms:
        typed, others = request.typed(span), runs[: max(0, left - 2) // 2]
        score = ranking.synonyms * max(shares[span.start : span.end])
        if score and others and typed not in scoring.runs:
            score *= min(len(typed.terms), _MAX_COUNTED_UNITS)
            synonyms.append(Constant(anywhere([typed, *others], cutter.fields), score))
            synonyms.append(Constant(anywhere([typed], cutter.fields), score * _TYPED_SHARE))
            if len(request.words) <= _MOST_WORDS_TO_ORDER:
                synonyms.extend(_ordering_plans(others, score, cutter.fields))
            scoring.runs.update([typed, *others])
            left -= 2 + 2 * len(others)

    evidence = gather_evidence(request, ranking, cutter, shares, room - (room // 2 - left))
    scoring.runs.update(found.run for found in evidence)
    by_part: dict[str, list[Evidence]] = {}
    for found in evidence:
        by_part.setdefault(found.part, []).append(found)
    for field in cutter.fields:
        for part, of_part in by_part.items():
            scoring.parts[part, field.name] = any_of(_evidence_plans(of_part, field))
    if synonyms:
        scoring.parts[SYNONYMS, None] = any_of(synonyms)
    return scoring


def anywhere(runs: Iterable[Run], fields: Sequence[Field]) -> Plan:
    """Any of the runs in any of the fields."""
    return any_of(run_of(field.stream(run.kind), run.terms) for run in runs for field in fields)


def _evidence_plans(evidence: list[Evidence], field: Field) -> Iterator[Plan]:
    """Single terms of one weight share a node, which keeps the request short."""
    singles: dict[tuple[str, float], list[str]] = {}
    for _, (kind, terms), weight in evidence:
        if len(terms) == 1:
            singles.setdefault((kind, weight), []).append(terms[0])
        else:
            yield boosted(run_of(field.stream(kind), terms), weight * field.boost)
    for (kind, weight), gathered in singles.items():
        yield boosted(Terms(field.stream(kind), tuple(gathered)), weight * field.boost)


def _ordering_plans(others: Sequence[Run], score: float, fields: Sequence[Field]) -> Iterator[Plan]:
    all_boosts = sum(field.boost for field in fields)
    for run in others:
        for field in fields:
            weight = score * _ORDERING_SHARE * field.boost / all_boosts / len(run.terms)
            yield boosted(anywhere([run], [field]), weight)
