"""The entries of the user's lexicon, as Python values or packed into bytes.

Half a million entries take 80 MB as values, and 3 MB packed. Cutting needs neither, only the
automaton that is cached under the digest of the bytes. So they are unpacked only when asked for.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from analyzer.errors import InputError

# A smaller lexicon compiles faster than a file is found, read and checked.
MIN_LARGE_ENTRIES = 20_000


class LexiconEntry(NamedTuple):
    """One line of a word list.

    Attributes:
        word: The word as it is written.
        count: Its frequency, or None if the line gives none.
        tag: Its part of speech, or None.
    """

    word: str
    count: int | None = None  # type: ignore[assignment]  # hides tuple.count
    tag: str | None = None


class Lexicon:
    """Holds the entries, their packed form or both, and makes the missing one on first use.

    The packed form is a JSON list of `[word, count, tag]`, compressed with zlib. Indexes store
    it as it is, so it must stay readable.
    """

    def __init__(self, entries: tuple[LexiconEntry, ...] = ()) -> None:
        self._entries: tuple[LexiconEntry, ...] | None = entries
        self._packed: bytes | memoryview | None = None
        self._digest: str | None = None

    @classmethod
    def from_packed(cls, packed: bytes | memoryview, digest: str | None = None) -> Lexicon:
        """Wrap a large lexicon without reading it. Give its `digest` if that is known."""
        lexicon = cls()
        lexicon._entries, lexicon._packed, lexicon._digest = None, packed, digest
        return lexicon

    @property
    def entries(self) -> tuple[LexiconEntry, ...]:
        if self._entries is None:
            import json

            self._entries = entries_from_rows(json.loads(zlib.decompress(self.packed)))
        return self._entries

    @property
    def packed(self) -> bytes | memoryview:
        if self._packed is None:
            import json

            # `default` is for counts of other kinds of number, such as numpy's.
            text = json.dumps(
                self.entries, ensure_ascii=False, separators=(",", ":"), default=float
            )
            # `backslashreplace` spells a lone surrogate as JSON does.
            self._packed = zlib.compress(text.encode("utf-8", "backslashreplace"), 3)
        return self._packed

    @property
    def digest(self) -> str:
        """The SHA-256 of the packed form."""
        if self._digest is None:
            import hashlib

            self._digest = hashlib.sha256(self.packed).hexdigest()
        return self._digest

    @property
    def is_large(self) -> bool:
        """Whether what is made from this lexicon is worth caching."""
        return self._packed is not None or len(self.entries) >= MIN_LARGE_ENTRIES

    def __bool__(self) -> bool:
        return self._entries is None or bool(self._entries)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Lexicon):
            return NotImplemented
        if not (self and other):
            return not (self or other)
        if self._packed is not None and other._packed is not None and self.digest == other.digest:
            return True
        # Another zlib may pack the same entries differently.
        return self.entries == other.entries

    def __reduce__(self) -> tuple[Any, ...]:
        if self._packed is None:
            return Lexicon, (self._entries,)
        return Lexicon.from_packed, (bytes(self._packed), self._digest)


def entries_from_rows(rows: Iterable[Any]) -> tuple[LexiconEntry, ...]:
    """Restore entries from their JSON form."""
    try:
        return tuple(LexiconEntry(*row) for row in rows)
    except TypeError as error:
        raise damaged_settings(error) from error


def damaged_settings(error: Exception) -> InputError:
    return InputError(f"these analyzer settings are damaged ({error!r}): restore them from a copy")
