"""Prints the weights of `analyzer.discovery.evidence`.

    python -m dicts.recipe.discovery_weights SEGMENTATION

Logistic regression on the train splits of three corpora, none of which is one that discovery is
scored on. A run is a word if the corpus has it as one in at least half of its uses.
"""

from __future__ import annotations

import json
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from analyzer import Analyzer
from analyzer.discovery.proposals import DEFAULT_MIN_COUNT, weigh
from analyzer.training.corpus import read_corpus

SPLITS = ("msr/train-partial.txt", "ud-gsdsimp/train.txt", "gcdt/train.txt")
RIDGE = 0.5
NEWTON_STEPS = 25


def labelled_runs(path: Path) -> list[tuple[dict[str, float], bool]]:
    analyzer = Analyzer()
    sentences = [sentence.words for sentence in read_corpus(path)]
    gold = Counter(analyzer.fold(word) for words in sentences for word in words)
    return [
        (evidence, 2 * gold["".join(repeat.parts)] >= repeat.times)
        for repeat, evidence in weigh(map("".join, sentences), analyzer, DEFAULT_MIN_COUNT)
    ]


def fit(runs: list[tuple[dict[str, float], bool]]) -> dict[str, float]:
    values = np.array([list(evidence.values()) for evidence, _ in runs], float)
    labels = np.array([is_word for _, is_word in runs], float)
    weights = np.zeros(values.shape[1])
    for _ in range(NEWTON_STEPS):
        chance = 1 / (1 + np.exp(-values @ weights))
        curvature = (values.T * chance * (1 - chance)) @ values + RIDGE * np.eye(len(weights))
        weights -= np.linalg.solve(curvature, values.T @ (chance - labels) + RIDGE * weights)
    return dict(zip(runs[0][0], weights.round(2).tolist(), strict=True))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    examples = [run for split in SPLITS for run in labelled_runs(folder / split)]
    print(json.dumps(fit(examples), indent=4))
