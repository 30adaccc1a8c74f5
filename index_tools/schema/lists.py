"""Synonym rules and stop words, given as strings or in files."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator

from analyzer import InputError
from analyzer.reading.lines import read_lines
from index_tools.querying.synonyms import MAX_ENTRY_LENGTH, parse_rule

FilePath = str | os.PathLike[str]
Listed = FilePath | Iterable[FilePath]
"""A file's path, or a list whose strings are entries and whose `Path`s are files."""


def read_synonyms(listed: Listed, encoding: str | None = None) -> tuple[str, ...]:
    """Checked rules in Solr's format, without comments, empty lines and repeats."""
    return _read(listed, encoding, "Synonym rule", lambda line: parse_rule(line) is not None)


def read_stop_words(listed: Listed, encoding: str | None = None) -> tuple[str, ...]:
    """One stop word a line, without empty lines and repeats."""
    return _read(listed, encoding, "Stop word", _is_stop_word)


def _is_stop_word(line: str) -> bool:
    if len(line) > MAX_ENTRY_LENGTH:
        raise InputError(f"over {MAX_ENTRY_LENGTH} characters: write one stop word a line")
    return bool(line)


def _read(
    listed: Listed, encoding: str | None, noun: str, counts: Callable[[str], bool]
) -> tuple[str, ...]:
    entries: dict[str, None] = {}
    for origin, number, line in _lines(listed, encoding, noun):
        try:
            if not line.isascii():
                line.encode()
            if counts(line):
                entries[line] = None
        except UnicodeEncodeError:
            raise InputError(f"{origin} {number} holds a lone surrogate: remove it.") from None
        except InputError as error:
            raise InputError(f"{origin} {number}: {error}.") from None
    return tuple(entries)


def _lines(listed: Listed, encoding: str | None, noun: str) -> Iterator[tuple[str, int, str]]:
    if isinstance(listed, str | os.PathLike):
        origin = f"{os.fspath(listed)}, line"
        for number, line in enumerate(read_lines(listed, encoding), 1):
            yield origin, number, line.strip()
        return
    if not isinstance(listed, Iterable):
        raise InputError(f"{noun}s are a file's path or a list, not {listed!r}.")
    for number, item in enumerate(listed, 1):
        if isinstance(item, str):
            yield noun, number, item.strip()
        elif isinstance(item, os.PathLike):
            yield from _lines(item, encoding, noun)
        else:
            raise InputError(f"{noun} {number} is {item!r}: give a string or a file's Path.")
