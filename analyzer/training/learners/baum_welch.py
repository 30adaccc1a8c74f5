"""Adapts an HMM to raw text: each round adds the text's expected counts to the stored ones.

The loss is the negative log-likelihood of the raw text and of what the stored counts stand for,
for each raw character. No round can raise it.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from analyzer.methods.character_codes import Alphabet
from analyzer.methods.labelling import bmes
from analyzer.methods.labelling.hmm import Counts, Table, logarithm
from analyzer.training.job import Checkpoint, Job
from analyzer.training.learners.hmm import counts_so_far, to_model

_ROUNDS = 5


def forward(emitted: Table, transitions: Table) -> tuple[Table, Table]:
    """Each state's probability given the text so far, and each character's given those before."""
    alphas, scales = np.empty(emitted.shape), np.empty(len(emitted))
    reached = transitions[bmes.S]
    for place, likelihoods in enumerate(emitted):
        joint = reached * likelihoods
        scales[place] = joint.sum()
        alphas[place] = joint / scales[place]
        reached = alphas[place] @ transitions
    return alphas, scales


def backward(emitted: Table, transitions: Table, scales: Table) -> Table:
    """The probability of the rest of the text from each state, on the scale of `forward`."""
    betas, scaled = np.ones(emitted.shape), emitted / scales[:, None]
    for place in range(len(emitted) - 1, 0, -1):
        betas[place - 1] = transitions @ (scaled[place] * betas[place])
    return betas


def learn(job: Job) -> Iterator[Checkpoint]:
    stored, rounds = counts_so_far(job), job.epochs or _ROUNDS
    job.expect_passes(1 + rounds)
    counts, _ = _reestimate(job, stored, stored)
    for _ in range(rounds):
        following, loss = _reestimate(job, stored, counts)
        yield Checkpoint(to_model(job, counts), loss)
        counts = following


def _reestimate(job: Job, stored: Counts, counts: Counts) -> tuple[Counts, float]:
    """The next counts, and the loss of the present ones."""
    emissions, transitions = probabilities = counts.probabilities()
    likelihood = sum(
        float((seen * logarithm(chances)).sum())
        for seen, chances in zip(stored.smoothed(), probabilities, strict=True)
    )
    expected = Counts(stored.characters, stored.emissions.copy(), stored.transitions.copy())
    alphabet, characters = Alphabet(stored.characters), 0
    for example in job.one_pass():
        numbers = alphabet.numbers(example.text)
        emitted = emissions[numbers] * (bmes.gap_penalties(example.gaps) == 0)
        alphas, scales = forward(emitted, transitions)
        betas = backward(emitted, transitions, scales)
        np.add.at(expected.emissions, numbers, alphas * betas)
        before = np.vstack([np.eye(bmes.STATES)[bmes.S], alphas[:-1]])
        expected.transitions[:] += before.T @ (emitted * betas / scales[:, None]) * transitions
        likelihood += float(np.log(scales).sum())
        characters += len(numbers)
    return expected, -likelihood / characters
