"""Fits the Cython kernel with its tables."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from analyzer.engines.cache import kept
from analyzer.engines.protocol import Split
from analyzer.kernel.core import Automaton, CompiledEngine, Tables, compile_automaton
from analyzer.settings import Folding
from analyzer.text.characters import load_characters
from analyzer.text.lexicon import base_costs, singles_and_longer


class CompiledKit:
    name = "compiled"

    def automaton(self, costs: dict[str, int]) -> Automaton:
        return Automaton(compile_automaton(costs))

    def kept_automaton(self, key: str, build: Callable[[], Automaton]) -> Automaton:
        return kept(f"user-{key}", lambda: bytes(build().data), Automaton)

    def engine(
        self,
        folding: Folding,
        hmm: bool = False,
        pinned: Automaton | None = None,
        user: Automaton | None = None,
        split: Split | None = None,
    ) -> CompiledEngine:
        return CompiledEngine(*_load_base(folding), hmm, pinned, user, split)


@cache
def _load_base(folding: Folding) -> tuple[Tables, Automaton]:
    @cache
    def costs() -> tuple[dict[str, int], dict[str, int]]:
        return singles_and_longer(base_costs(load_characters(folding).folds))

    def build_tables() -> bytes:
        from analyzer.engines.layout import pack_tables
        from analyzer.text.unknown import load_hmm

        return pack_tables(load_characters(folding), costs()[0], load_hmm())

    switches = "".join("y" if switch else "n" for switch in folding)
    return (
        kept(f"characters-{switches}", build_tables, Tables),
        kept(f"lexicon-{switches}", lambda: compile_automaton(costs()[1]), Automaton),
    )
