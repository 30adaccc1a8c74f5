"""Loads a pretrained BERT, and reports only the faults in its weights that matter."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from analyzer.errors import InputError, import_extra, warn

# How transformers 5 and 4 word their reports of the weights that were not loaded.
_REPORTS = ("LOAD REPORT", "Some weights of")
# Segmentation uses neither the pooler nor the heads of other tasks.
_USED_WEIGHTS = ("embeddings.", "encoder.")


def load_bert(source: str) -> tuple[Any, Any]:
    """Load a model and its tokenizer from a folder or the hub. Warn if the encoder is not whole."""
    transformers = import_extra("transformers", "neural", "a BERT encoder")
    try:
        with _without_weight_report():
            bert, loading = transformers.AutoModel.from_pretrained(
                source, trust_remote_code=False, output_loading_info=True
            )
        tokenizer = transformers.AutoTokenizer.from_pretrained(source, trust_remote_code=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"cannot load a BERT from {source} ({error}): give a folder that save_pretrained "
            "wrote, with its tokenizer, or a name on the Hugging Face hub"
        ) from error
    for kind, fault in (
        ("missing_keys", "are missing, and start from random values"),
        ("unexpected_keys", "have no place in its configuration, and are left out"),
    ):
        names = [name for name in loading[kind] if _is_used(name)]
        if names:
            warn(
                f"Some of the encoder's weights in {source} {fault} ({len(names):,}, such as "
                f"{min(names)}). Check that its config.json belongs to its weights."
            )
    return bert, tokenizer


def _is_used(weight: str) -> bool:
    return weight.removeprefix("bert.").startswith(_USED_WEIGHTS)


@contextmanager
def _without_weight_report() -> Iterator[None]:
    """Hold back the loader's report. Show it only if loading fails, as the error refers to it."""
    logger, held = logging.getLogger("transformers.modeling_utils"), []

    def passes(record: logging.LogRecord) -> bool:
        is_report = any(wording in record.getMessage() for wording in _REPORTS)
        if is_report:
            held.append(record)
        return not is_report

    logger.addFilter(passes)
    try:
        yield
        held.clear()
    finally:
        logger.removeFilter(passes)
        for record in held:
            logger.handle(record)
