"""Counts words for the dictionary methods, and pairs of words too for `bigram`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analyzer.methods.model_file import Model
from analyzer.training.job import Checkpoint, Job

_EDGE = ""  # sorts first, and so gets bigram.EDGE as its number


def learn(job: Job) -> Iterator[Checkpoint]:
    words: Counter[str] = Counter(job.previous.data["words"] if job.previous else ())
    pairs = _stored_pairs(job.previous) if job.previous else Counter()
    job.expect_passes(1)
    for example in job.one_pass():
        words.update(example.words)
        if job.method == "bigram":
            pairs.update(pairwise([_EDGE, *example.words, _EDGE]))
    arrays = {}
    if pairs:
        numbers = {word: number for number, word in enumerate(sorted([_EDGE, *words]))}
        rows = [(numbers[first], numbers[second], n) for (first, second), n in pairs.items()]
        arrays["pairs"] = np.array(sorted(rows), np.int64)
    yield Checkpoint(Model(job.header(), {"words": dict(words)}, arrays))


def _stored_pairs(model: Model) -> Counter[tuple[str, str]]:
    words = sorted([_EDGE, *model.data["words"]])
    rows = model.arrays["pairs"].tolist() if "pairs" in model.arrays else []
    return Counter({(words[first], words[second]): count for first, second, count in rows})
