"""Makes the network that training starts from: new, around a pretrained BERT, or from a model."""

from __future__ import annotations

from collections import Counter
from typing import Any

import torch

from analyzer.errors import InputError
from analyzer.methods.labelling.neural import ENCODERS, HEADS
from analyzer.methods.labelling.neural.encoders import BERT_SHAPE, bigrams_of
from analyzer.methods.labelling.neural.network import Network
from analyzer.training.job import Job
from analyzer.training.learners.pretrained import load_bert

_SIZES = (64, 32, 96)  # of a character, a bigram, and each direction of the reader
_SHORTEST_CHUNK, _LONGEST_CHUNK = 24, 500
# What is rarer than this trains the vector that all unknown characters, or bigrams, share.
_LEAST_COUNT = 2


def starting_point(job: Job, tags: int) -> tuple[dict[str, Any], Network]:
    if job.previous:
        design, weights = dict(job.previous.data), Network.of(job.previous).state_dict()
    elif job.bert:
        design, weights = _pretrained(job.bert)
    else:
        design = {"encoder": job.encoder or ENCODERS[0], "sizes": _SIZES}
        design |= {
            "characters": [],
            "bigrams": [],
            "piece_sizes": (_SHORTEST_CHUNK, _LONGEST_CHUNK),
        }
        weights = {}
    design.setdefault("head", job.head or HEADS[0])
    if design["encoder"] != "bert":
        design |= _grown_vocabulary(job, design)
    network = Network(design, tags)
    with torch.no_grad():
        for name, tensor in network.state_dict().items():
            if name in weights:
                tensor[: len(weights[name])] = weights[name]  # a vocabulary may have grown
    return design, network


def _grown_vocabulary(job: Job, design: dict[str, Any]) -> dict[str, list[str]]:
    counts: dict[str, Counter[str]] = {"characters": Counter(), "bigrams": Counter()}
    for example in job.examples():
        counts["characters"].update(example.text)
        counts["bigrams"].update(bigrams_of(example.text))
    grown = {}
    for name, counted in counts.items():
        common = {item for item, count in counted.items() if count >= _LEAST_COUNT}
        grown[name] = [*design[name], *sorted(common - set(design[name]))]
    return grown


def _pretrained(source: str) -> tuple[dict[str, Any], dict[str, torch.Tensor]]:
    bert, tokenizer = load_bert(source)
    tokens = {token: number for token, number in tokenizer.get_vocab().items() if len(token) == 1}
    special = [tokenizer.cls_token_id, tokenizer.sep_token_id, tokenizer.unk_token_id]
    if bert.config.model_type != "bert" or not tokens or None in special:
        raise InputError(
            f"{source} is not of model type bert, or its tokenizer lacks single characters: "
            "choose a Chinese BERT, such as bert-base-chinese"
        )
    config = {name: getattr(bert.config, name) for name in BERT_SHAPE}
    most = min(_LONGEST_CHUNK, bert.config.max_position_embeddings - 2)  # less [CLS] and [SEP]
    design = {
        "encoder": "bert",
        "config": config,
        "tokens": tokens,
        "special_tokens": special,
        "piece_sizes": (min(_SHORTEST_CHUNK, most), most),
    }
    return design, {f"encoder.bert.{name}": one for name, one in bert.state_dict().items()}
