"""Finds a method by its name, and checks that the model suits it."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping

from analyzer.errors import InputError
from analyzer.methods.pieces import Piecewise
from analyzer.methods.protocol import Segmenter, Setup
from analyzer.settings import Folding

# These need only word counts: the built-in ones, or those of a model trained for any of them.
LEXICON_METHODS = ("fmm", "bmm", "bimm", "mmseg", "nshortest", "dag")
METHODS = (*LEXICON_METHODS, "bigram", "hmm", "perceptron", "crf", "neural")
TAGGER = "tagger"  # trained like a method, but it does not cut


def load(
    method: str,
    model_path: str | os.PathLike[str] | None,
    folding: Folding,
    lexicon: Mapping[str, int] | None = None,
    hmm: bool = True,
) -> Segmenter:
    from analyzer.methods.model_file import blaming, read_model

    if method not in METHODS:
        raise InputError(f"unknown method {method!r}: use one of {', '.join(METHODS)}")
    if model_path is None:
        if method not in LEXICON_METHODS:
            raise InputError(
                f"the method {method} needs a model: make one with "
                f"`qieci train {method} CORPUS --output FILE`, and name that file as the model"
            )
        return build(method, Setup(folding, None, lexicon or {}, hmm))
    model = read_model(model_path)
    check_suits(method, model.header.method, model_path)
    check_folding(folding, model.header.folding, model_path)
    with blaming(model_path):
        segmenter = build(method, Setup(folding, model, lexicon or {}, hmm))
        segmenter.split(*Piecewise.TRIAL)  # parts that do not fit together show now, not later
    return segmenter


def build(method: str, setup: Setup) -> Segmenter:
    return Piecewise(importlib.import_module(f"analyzer.methods.{method}").build(setup))


def fingerprint(model_path: str | os.PathLike[str]) -> str:
    """Changes whenever the model's file does."""
    from analyzer.methods.model_file import digest

    return digest(model_path)


def suits(method: str, trained_for: str) -> bool:
    return method == trained_for or {method, trained_for} <= set(LEXICON_METHODS)


def check_suits(method: str, trained_for: str, path: str | os.PathLike[str]) -> None:
    if suits(method, trained_for):
        return
    if trained_for == TAGGER:
        remedy = "use it for parts of speech, or name another model"
    elif trained_for in METHODS:
        remedy = f"choose the method {trained_for}, or name another model"
    else:
        remedy = "upgrade qieci, which does not know that method"
    raise InputError(f"{path} was trained for {trained_for}, not for {method}: {remedy}")


def check_folding(folding: Folding, trained_with: Folding, path: str | os.PathLike[str]) -> None:
    if folding != trained_with:
        raise InputError(
            f"{path} was trained with {trained_with}, not {folding}: use that folding, or train "
            "again with this one"
        )
