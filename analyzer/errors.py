"""The errors that qieci raises on purpose. Each message names the cause and the remedy."""

from __future__ import annotations

import importlib
from types import ModuleType


class QieciError(Exception):
    """Base of every error that is the caller's to mend, not a fault in qieci."""


class InputError(QieciError, ValueError):
    """A file, an argument or a value cannot be used as it is."""


class MissingExtraError(QieciError, ImportError):
    """A feature needs an optional dependency that is not installed."""


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{feature} needs the '{extra}' extra: "
            f'run pip install ".[{extra}]" in qieci\'s folder ({error})'
        ) from error
