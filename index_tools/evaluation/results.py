"""A finished evaluation, as values and as the rows of its tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from index_tools.evaluation.judgements import Judgements
from index_tools.evaluation.outcome import Outcome
from index_tools.evaluation.significance import TIE, compare_all
from index_tools.loading.documents import listed

_FAILURES_SHOWN = 20


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


class Results:
    """The first outcome is that of the system under test."""

    def __init__(
        self,
        judgements: Judgements,
        outcomes: Sequence[Outcome],
        metrics: Sequence[str],
        metric: str,
        failures: Sequence[str] = (),
    ) -> None:
        self.judgements = judgements
        self.outcomes = outcomes
        self.metric_names = metrics
        self.metric = metric
        self.failures = list(failures)
        self.comparisons = compare_all({each.name: each.values[metric] for each in outcomes})

    def to_json(self) -> dict[str, Any]:
        """Plain values, as `qieci eval --json` prints them."""
        return {
            "version": 1,
            "queries": len(self.judgements.texts),
            "metrics": self._means(self.outcomes[0]),
            "systems": [
                {
                    "name": outcome.name,
                    "metrics": self._means(outcome),
                    "no_hits": outcome.no_hits,
                    "unjudged": outcome.unjudged,
                    "sets": outcome.sets,
                    "latency_ms": outcome.latency,
                    "missing_ids": outcome.missing,
                    "cannot_find": [
                        {"query": query, "id": id} for query, id in self.cannot_find(outcome)
                    ],
                }
                for outcome in self.outcomes
            ],
            "compared_by": self.metric,
            "comparisons": [pair.to_json() for pair in self.comparisons],
            "failed_documents": self.failures,
        }

    def cannot_find(self, outcome: Outcome) -> list[tuple[str, str]]:
        """Each query's text with a relevant document that it finds at no rank."""
        unmatched = outcome.unmatched or {}
        return [
            (self.judgements.texts[query], id) for query in unmatched for id in unmatched[query]
        ]

    def regression(self, tolerance: float) -> str | None:
        """How the system under test fell below the baseline, if it did."""
        now, before = self.outcomes[0], self.outcomes[-1]
        means = before.mean(self.metric), now.mean(self.metric)
        if means[0] - means[1] <= tolerance + TIE:
            return None
        values = before.values[self.metric], now.values[self.metric]
        gaps = [
            (b - a, text)
            for a, b, text in zip(*values, self.judgements.texts.values(), strict=True)
        ]
        worst = listed(text for gap, text in sorted(gaps) if gap < -TIE)
        return f"{self.metric} fell from {means[0]:.4f} to {means[1]:.4f}. Most hurt: {worst}."

    def notes(self) -> list[str]:
        """What the reader must know before trusting the figures."""
        notes = [f"Not indexed: {failure}" for failure in self.failures[:_FAILURES_SHOWN]]
        if (more := len(self.failures) - _FAILURES_SHOWN) > 0:
            notes.append(f"Not indexed: {more:,} more documents.")
        lacking: dict[tuple[str, ...], list[str]] = {}
        for outcome in self.outcomes:
            if outcome.missing:
                lacking.setdefault(tuple(outcome.missing), []).append(outcome.name)
        for ids, names in lacking.items():
            notes.append(
                f"Judged ids missing from {', '.join(names)} ({len(ids):,}), "
                f"which count as not found: {listed(ids)}."
            )
        judged = self.judgements
        for lack, queries in (
            ("relevant document", [query for query in judged.texts if not judged.relevant(query)]),
            ("text", [query for query, text in judged.texts.items() if not text]),
        ):
            if queries:
                notes.append(
                    f"Queries with no {lack} ({len(queries):,}), "
                    f"which count as zero: {listed(queries)}."
                )
        return notes

    def ranking_table(self) -> Table:
        return Table(
            ["System", *self.metric_names],
            [
                [outcome.name, *(f"{mean:.3f}" for mean in self._means(outcome).values())]
                for outcome in self.outcomes
            ],
        )

    def health_table(self) -> Table:
        rows = []
        for outcome in self.outcomes:
            lost = "-" if outcome.unmatched is None else f"{len(self.cannot_find(outcome)):,}"
            times = [f"{time:.1f}" for time in outcome.latency.values()] or ["-", "-"]
            rows.append(
                [outcome.name, f"{outcome.no_hits:.1%}", f"{outcome.unjudged:.1%}", lost, *times]
            )
        return Table(["System", "No hits", "Unjudged@10", "Cannot find", "p50 ms", "p95 ms"], rows)

    def sets_table(self) -> Table:
        return Table(
            ["System", "Match", "Recall", "Precision"],
            [
                [
                    outcome.name,
                    "template" if match == "any" else match,
                    *(f"{v:.3f}" for v in means.values()),
                ]
                for outcome in self.outcomes
                for match, means in outcome.sets.items()
            ],
        )

    def comparison_table(self) -> Table:
        return Table(
            [
                "System",
                "Against",
                "Difference",
                "95% interval",
                "p (Holm)",
                "Won/tied/lost",
                "Verdict",
            ],
            [
                [
                    *(pair.system, pair.other, f"{pair.difference:+.3f}", pair.interval),
                    *(pair.shown_p, f"{pair.wins}/{pair.ties}/{pair.losses}"),
                    pair.verdict,
                ]
                for pair in self.comparisons
            ],
        )

    def _means(self, outcome: Outcome) -> dict[str, float]:
        return {metric: outcome.mean(metric) for metric in self.metric_names}
