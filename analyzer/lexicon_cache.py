"""Caches what was read from large word lists, so that a later start need not parse them.

The key is a hash of every byte of the files, and of all else that decides how they are read.
Sizes and times prove nothing: a copy or a quick edit can keep both.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path, PurePath
from typing import NamedTuple

from analyzer.engines.cache import load, store
from analyzer.entries import Lexicon
from analyzer.errors import warn
from analyzer.reading.notices import recording
from analyzer.settings import Folding
from analyzer.vocabulary import FilePath, Fold, checked_entries

_BLOCK = 1 << 16
# Lists with fewer bytes hold too few entries to be cached.
_MIN_BYTES = 30_000


class Noted(NamedTuple):
    """A lexicon, and some lines of text to keep with it."""

    lexicon: Lexicon
    notes: list[str]


def read_lexicon(
    paths: Sequence[FilePath],
    encoding: str | None,
    folding: Folding,
    fold: Fold,
    skip_bad_lines: bool = False,
) -> Lexicon:
    """Read word lists, or map their cached entries. Both ways give the same warnings."""
    options = encoding, folding, bool(skip_bad_lines)
    before = _identify(paths, options)
    if before and (found := load_lexicon(before.key)):
        for message in found.notes:
            warn(message)
        return found.lexicon
    with recording() as messages:
        lexicon = Lexicon(tuple(checked_entries(paths, encoding, fold, skip_bad_lines)))
    # If a file was written to meanwhile, these may not be the entries of the hashed bytes.
    if before and lexicon.is_large and _identify(paths, options) == before:
        store_lexicon(before.key, Noted(lexicon, messages))
    return lexicon


def load_lexicon(key: str) -> Noted | None:
    return load(key, _from_bytes, release=True)


def store_lexicon(key: str, noted: Noted) -> None:
    """Cache the length of a JSON head, the head, and the packed entries."""
    head = json.dumps([noted.lexicon.digest, noted.notes]).encode()
    store(key, b"".join([len(head).to_bytes(4, "little"), head, noted.lexicon.packed]))


def _from_bytes(body: bytes | memoryview) -> Noted:
    end = 4 + int.from_bytes(body[:4], "little")
    digest, notes = json.loads(bytes(body[4:end]))
    return Noted(Lexicon.from_packed(body[end:], digest), notes)


class _Identity(NamedTuple):
    key: str
    change_times: list[int]


def _identify(paths: Sequence[FilePath], options: object) -> _Identity | None:
    """Hash the lists. Return None if they are small, or not all files that can be read twice."""
    try:
        if not all(os.fspath(path) != "-" and Path(path).is_file() for path in paths):
            return None
        stats = [Path(path).stat() for path in paths]
        if sum(stat.st_size for stat in stats) < _MIN_BYTES:
            return None
        # Warnings hold a file's name, and its suffix and its kind of path choose the reader.
        files = [(os.fspath(path), _kind(path), _hash_file(Path(path))) for path in paths]
        described = ascii((files, options, _reader_version()))
    except (OSError, TypeError, ValueError):  # the reader will say what is wrong
        return None
    key = f"list-{hashlib.sha256(described.encode()).hexdigest()[:32]}"
    return _Identity(key, [stat.st_ctime_ns for stat in stats])


def _kind(path: FilePath) -> str:
    return "" if isinstance(path, str | PurePath) else type(path).__name__


def _hash_file(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        start = file.tell()
        while block := file.read(_BLOCK):
            digest.update(block)
        file.seek(start)  # on macOS, all who open /dev/stdin share one position
    return digest.hexdigest()


@cache
def _reader_version() -> tuple[object, ...]:
    """Identify the code that reads lists by its files, so that no one has to raise a number."""
    package = Path(__file__).parent
    files = [
        *package.glob("reading/*.*"),
        *(package / f"{name}.py" for name in ("entries", "lexicon_cache", "vocabulary")),
    ]
    return [_hash_file(file) for file in sorted(files)], sys.version, bool(find_spec("openpyxl"))
