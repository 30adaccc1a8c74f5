"""Makes a method's segmenter, from its name and its model."""

from __future__ import annotations

import importlib
import os
from collections.abc import Mapping

from analyzer.errors import InputError
from analyzer.methods.catalogue import LEXICON_METHODS, METHODS, check_folding, check_suits
from analyzer.methods.pieces import Piecewise
from analyzer.methods.protocol import Segmenter, Setup
from analyzer.settings import Folding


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
