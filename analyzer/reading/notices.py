"""Gives the readers' warnings, and can record them, so that a cached reading gives them again."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from analyzer import errors

# Not `warnings.catch_warnings`, which would also catch those of other threads.
_recorded: ContextVar[list[str] | None] = ContextVar("recorded", default=None)


def warn(message: str) -> None:
    if (recorded := _recorded.get()) is not None:
        recorded.append(message)
    errors.warn(message)


@contextmanager
def recording() -> Iterator[list[str]]:
    """Collect the warnings that this thread gives, whether or not they are shown."""
    messages: list[str] = []
    token = _recorded.set(messages)
    try:
        yield messages
    finally:
        _recorded.reset(token)
