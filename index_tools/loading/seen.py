"""A set of ids that spills to a temporary file, so that memory does not grow with a load."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable

_CACHE_KIB = 2_048


class SeenIds:
    def __init__(self) -> None:
        # With no name, SQLite makes the file when its cache is full and removes it by itself.
        self._database = sqlite3.connect("")
        self._database.executescript(
            f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -{_CACHE_KIB};"
            "CREATE TABLE ids (id TEXT PRIMARY KEY) WITHOUT ROWID"
        )

    def add(self, ids: Iterable[str]) -> int:
        """How many of them are new."""
        try:
            return self._database.executemany(
                "INSERT OR IGNORE INTO ids VALUES (?)", zip(ids, strict=True)
            ).rowcount
        except sqlite3.OperationalError as error:
            raise OSError(f"Cannot write to the temporary folder: {error}") from error

    def close(self) -> None:
        self._database.close()
