"""Trains a network on batches of clauses of one length."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import nn

from analyzer.methods.chunking import ChunkSizes, find_chunks
from analyzer.methods.labelling import bmes
from analyzer.methods.labelling.neural.network import Network, chunk_sizes
from analyzer.methods.model_file import Model
from analyzer.training.job import Checkpoint, Job
from analyzer.training.learners.network_design import starting_point

# A small corpus gets more epochs, or there would be too few steps to learn anything.
_FEWEST_EPOCHS, _MOST_EPOCHS, _LEAST_CHARACTERS_READ = 8, 40, 2_000_000
_BERT_EPOCHS = 3
_RATE, _BERT_RATE = 4e-3, 3e-5
_BATCH_CHARACTERS = 1_200
_WARM_UP = 0.03
_LONGEST_GRADIENT = 1.0

Chunk = tuple[torch.Tensor, torch.Tensor]  # what the encoder reads, and the right labels


def learn(job: Job) -> Iterator[Checkpoint]:
    tags = job.tag_set() if job.pos else ()
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(job.seed % 2**64)
        design, network = starting_point(job, len(tags))
        for loss in _epochs(job, design, network, tags):
            yield Checkpoint(Model(job.header(tags), design, network.to_arrays()), loss)


def _epochs(
    job: Job, design: dict[str, Any], network: Network, tags: tuple[str, ...]
) -> Iterator[float]:
    by_length, sentences = _chunks_by_length(job, network, chunk_sizes(design), tags)
    size = sum(length * len(chunks) for length, chunks in by_length.items())
    enough = min(max(_FEWEST_EPOCHS, _LEAST_CHARACTERS_READ // size), _MOST_EPOCHS)
    epochs = job.epochs or (_BERT_EPOCHS if design["encoder"] == "bert" else enough)
    measure = chain_loss if design["head"] == "crf" else _softmax_loss
    optimiser, shuffler = _Optimiser(network), random.Random(job.seed)
    network.train()
    job.expect_passes(epochs)
    for epoch in range(epochs):
        batches, total = _batches(by_length, shuffler), 0.0
        for step, batch in enumerate(batches):
            numbers, labels = map(torch.stack, zip(*batch, strict=True))
            loss = measure(network, network(numbers), labels.long())
            optimiser.step(loss / _BATCH_CHARACTERS, (epoch + (step + 0.5) / len(batches)) / epochs)
            total += loss.item()
            job.advance(sentences * (step + 1) // len(batches) - sentences * step // len(batches))
        yield total / size


def _chunks_by_length(
    job: Job, network: Network, sizes: ChunkSizes, tags: tuple[str, ...]
) -> tuple[dict[int, list[Chunk]], int]:
    by_length: dict[int, list[Chunk]] = defaultdict(list)
    tag_numbers, sentences = {tag: number for number, tag in enumerate(tags)}, 0
    for example in job.examples():
        words = [word[: sizes.most] for word in example.words]
        text, labels = "".join(words), bmes.states_of(words)
        if tags:
            numbers = [tag_numbers[tag] for tag in example.tags]
            labels += bmes.STATES * np.repeat(numbers, list(map(len, words))).astype(np.int32)
        for start, end in find_chunks(text, bmes.gaps_of(words), sizes):
            chunk = network.encoder.number(text[start:end]), torch.tensor(labels[start:end])
            by_length[end - start].append(chunk)
        sentences += 1
    return by_length, sentences


def _batches(by_length: dict[int, list[Chunk]], shuffler: random.Random) -> list[list[Chunk]]:
    batches = []
    for length, chunks in by_length.items():
        shuffler.shuffle(chunks)
        count = _BATCH_CHARACTERS // length
        batches += [chunks[at : at + count] for at in range(0, len(chunks), count)]
    shuffler.shuffle(batches)
    return batches


def _softmax_loss(_: Network, scores: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    return nn.functional.cross_entropy(scores.flatten(0, 1), labels.flatten(), reduction="sum")


def chain_loss(network: Network, scores: torch.Tensor, labels: torch.Tensor) -> torch.Tensor:
    """The CRF's negative log-likelihood. Rescaled products are far cheaper than log-sum-exps."""
    scores = scores.double().log_softmax(2)
    transitions = network.transitions.double()
    right = scores.gather(2, labels[:, :, None]).sum()
    right = right + transitions[labels[:, :-1], labels[:, 1:]].sum()
    moves = transitions.exp() * torch.from_numpy(network.allowed)
    reached, scales = moves.new_ones(1), []
    for likelihoods in scores.exp().unbind(1):
        joint = reached * likelihoods
        scales.append(joint.sum(1, keepdim=True))
        reached = joint / scales[-1] @ moves
    return torch.cat(scales).log().sum() - right


class _Optimiser:
    """Adam, with a learning rate that warms up briefly and then decays to zero."""

    def __init__(self, network: Network) -> None:
        named = dict(network.named_parameters())
        # A batch touches few of the bigrams, so only their rows are updated.
        bigrams = named.pop("encoder.bigrams.weight", None)
        bert = [one for name, one in named.items() if name.startswith("encoder.bert.")]
        others = [one for name, one in named.items() if not name.startswith("encoder.bert.")]
        self._dense = list(named.values())
        groups = [{"params": others}, {"params": bert, "lr": _BERT_RATE}]
        self._optimisers = [torch.optim.Adam(groups, _RATE)]
        if bigrams is not None:
            self._optimisers.append(torch.optim.SparseAdam([bigrams], _RATE))
        self._rates = [
            (group, group["lr"]) for one in self._optimisers for group in one.param_groups
        ]

    def step(self, loss: torch.Tensor, done: float) -> None:
        for group, highest in self._rates:
            group["lr"] = highest * min(done / _WARM_UP, 1 - done)
        loss.backward()
        nn.utils.clip_grad_norm_(self._dense, _LONGEST_GRADIENT)
        for optimiser in self._optimisers:
            optimiser.step()
            optimiser.zero_grad()
