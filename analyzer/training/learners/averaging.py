"""The averaged structured perceptron, for the labels of characters and of words alike."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analyzer.methods.labelling.bmes import FORBIDDEN
from analyzer.methods.labelling.chain import Chain
from analyzer.methods.labelling.loops import viterbi
from analyzer.training.job import Job

# Weights are integers. Moving them by this much leaves room for their averages' fractions.
_STEP = 16
# The right label must win by this much, which keeps learning going on text that is already right.
_MARGIN = 16 * _STEP


class Labelled(NamedTuple):
    columns: NDArray[np.uint32]
    labels: NDArray[np.int32]
    forbidden: NDArray[np.bool_] | None = None  # by place and label


def average_epochs(
    job: Job, chain: Chain, sequences: list[Labelled], epochs: int, barred: NDArray[np.int64]
) -> Iterator[tuple[Chain, float]]:
    """After each epoch, the average of all the weights so far, and the share of labels missed.

    `barred` is added to the transitions.
    """
    learner = _Learner(chain, barred)
    shuffler = random.Random(job.seed)
    size = sum(len(sequence.labels) for sequence in sequences)
    job.expect_passes(epochs)
    for _ in range(epochs):
        shuffler.shuffle(sequences)
        missed = 0
        for sequence in sequences:
            missed += learner.learn(sequence)
            job.advance(1)
        yield learner.average(), missed / size


class _Learner:
    def __init__(self, chain: Chain, barred: NDArray[np.int64]) -> None:
        self._chain = chain
        self._barred = barred
        self._time = 0
        # The sum of each update times its step number, which gives the average cheaply.
        self._weight_ages = np.zeros(len(chain.weights), np.int64)
        self._transition_ages = np.zeros_like(chain.transitions)

    def learn(self, sequence: Labelled) -> int:
        chain, gold = self._chain, sequence.labels
        slots = chain.slots(sequence.columns)
        scores = chain.scores(slots)
        scores[np.arange(len(gold)), gold] -= _MARGIN
        if sequence.forbidden is not None:
            scores[sequence.forbidden] = FORBIDDEN
        guess = viterbi(scores, chain.transitions + self._barred)
        wrong = (guess != gold).nonzero()[0]
        if len(wrong):
            for labels, step in ((gold, _STEP), (guess, -_STEP)):
                places = (slots[wrong] + labels[wrong, None]).ravel()
                np.add.at(chain.weights, places, np.int16(step))
                np.add.at(self._weight_ages, places, step * self._time)
                np.add.at(chain.transitions, (labels[:-1], labels[1:]), step)
                np.add.at(self._transition_ages, (labels[:-1], labels[1:]), step * self._time)
        self._time += 1
        return len(wrong)

    def average(self) -> Chain:
        weights = self._chain.weights.copy()
        moved = np.flatnonzero(self._weight_ages != 0)
        weights[moved] = np.rint(weights[moved] - self._weight_ages[moved] / self._time)
        transitions = np.rint(self._chain.transitions - self._transition_ages / self._time)
        return Chain(self._chain.templates, weights, transitions.astype(np.int64))
