"""Counts the HMM's emissions and transitions in labelled text."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from analyzer.methods.character_codes import Alphabet
from analyzer.methods.labelling import bmes
from analyzer.methods.labelling.hmm import Counts
from analyzer.methods.model_file import Model
from analyzer.training.job import Checkpoint, Job


def learn(job: Job) -> Iterator[Checkpoint]:
    counts = counts_so_far(job)
    alphabet = Alphabet(counts.characters)
    job.expect_passes(1)
    for example in job.one_pass():
        states = bmes.states_of(example.words)
        np.add.at(counts.emissions, (alphabet.numbers(example.text), states), 1)
        np.add.at(counts.transitions, (np.append(bmes.S, states[:-1]), states), 1)
    yield Checkpoint(to_model(job, counts))


def counts_so_far(job: Job) -> Counts:
    """A copy of the earlier model's counts, with rows for the corpus's new characters."""
    earlier = Counts.of(job.previous) if job.previous else None
    found = set(earlier.characters if earlier else "")
    for example in job.examples():
        found.update(example.text)
    characters = "".join(sorted(found))
    emissions = np.zeros((len(characters) + 1, bmes.STATES))
    transitions = np.zeros((bmes.STATES, bmes.STATES))
    if earlier:
        emissions[Alphabet(characters).numbers(earlier.characters)] = earlier.emissions[1:]
        transitions += earlier.transitions
    return Counts(characters, emissions, transitions)


def to_model(job: Job, counts: Counts) -> Model:
    arrays = {"emissions": counts.emissions, "transitions": counts.transitions}
    return Model(job.header(), {"characters": counts.characters}, arrays)
