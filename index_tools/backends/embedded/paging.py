"""Keeps a long load's memory flat, by giving back the pages of segments that a merge has read.

tantivy maps its files into memory. A merge reads eight segments from end to end, and all their
pages count as the process's own until it ends. Each level of merging is eight times the last.
"""

from __future__ import annotations

import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_ALLOWED_GROWTH = 8 * 2**20
# From Linux 5.4. Unlike MADV_DONTNEED it destroys nothing, so it is safe even if a file has just
# been unmapped and other memory has taken its address.
_MADV_PAGEOUT = 21


def release_free_memory() -> None:
    """Hand back what glibc holds for reuse. Each segment's buffers leave more holes in its heap."""
    if trim := _c_function("malloc_trim", "c_size_t"):
        trim(0)


class Pager:
    """Acts on the files that come into a folder after this is made, and only on Linux.

    Older files are left alone, since the searches of this process may depend on their pages.
    """

    def __init__(self, folder: Path) -> None:
        self._prefix = os.fsencode(folder.resolve()) + b"/"
        self._older = {os.fsencode(path.name) for path in folder.iterdir()}
        self._least = _resident_file_bytes()

    def trim(self) -> None:
        """Give back the files' pages, if the process has gained many since the last time."""
        resident = _resident_file_bytes()
        if resident > self._least + _ALLOWED_GROWTH:
            if advise := _c_function("madvise", "c_void_p", "c_size_t", "c_int"):
                with suppress(OSError):
                    for start, end in self._mapped():
                        advise(start, end - start, _MADV_PAGEOUT)
            self._least = _resident_file_bytes()
        else:
            self._least = min(self._least, resident)

    def _mapped(self) -> Iterator[tuple[int, int]]:
        for line in Path("/proc/self/maps").read_bytes().splitlines():
            before, _, name = line.partition(self._prefix)
            if name and name.removesuffix(b" (deleted)") not in self._older:
                start, end = before.split()[0].split(b"-")
                yield int(start, 16), int(end, 16)


@cache
def _c_function(name: str, *argument_types: str) -> Any:
    """Return a function of Linux's C library, or None if it cannot be called."""
    if sys.platform == "linux":
        # A Python that was built without libffi has no ctypes, and musl has no `malloc_trim`.
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            function = ctypes.CDLL(None)[name]
            function.argtypes = [getattr(ctypes, each) for each in argument_types]
            return function
    return None


def _resident_file_bytes() -> int:
    """Return how much of the process's memory is pages of files, or 0 if that is not known."""
    if sys.platform == "linux":
        with suppress(OSError):
            return int(Path("/proc/self/statm").read_bytes().split()[2]) * mmap.PAGESIZE
    return 0
