"""Spares a load most of the time of Python's cycle collector."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Put off collecting until the block ends. It should be short, and run no code of a user's.

    Preparing a batch makes many small objects and no cycles. Left on, the collector takes them for
    long-lived ones, and walks all the objects of the program again and again.
    """
    was_enabled = gc.isenabled()
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
