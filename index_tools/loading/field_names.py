"""A look at the first documents, to catch a misspelt field before anything is written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import chain
from typing import NamedTuple

from analyzer import InputError
from index_tools.loading.documents import listed, plain
from index_tools.records import Record
from index_tools.streams.fields import STREAMS_KEY, values_at

_SAMPLE = 1_000
_SAMPLE_CHARACTERS = 20_000_000


class Sample(NamedTuple):
    items: Iterator[object]  # the whole input, those looked at included
    missing: list[str]
    found: list[str]
    whole: bool  # whether the sample was all of the input

    def lookalike(self, wanted: Iterable[str]) -> bool:
        """Whether a missing name is close to one that was found and not asked for."""
        others = [name.lower() for name in set(self.found) - set(wanted)]
        return any(get_close_matches(name.lower(), others, cutoff=0.75) for name in self.missing)

    def complaint(self) -> str:
        where = "No document has" if self.whole else "None of the first documents has"
        return f"{where} the field {listed(self.missing)}. The fields found: {listed(self.found)}."


def sample(items: Iterable[object], names: Iterable[str]) -> Sample:
    """Reads only until every name has been seen, which is usually one document."""
    rest, missing = iter(items), list(names)
    seen: list[object] = []
    found: dict[str, None] = {}
    size = 0
    for item in rest:
        document = item.document if isinstance(item, Record) else item
        try:
            # A generator may fill the same dict again for its next document.
            document = plain(document) if isinstance(document, Mapping) else None
        except InputError:
            document = None
        seen.append(item if document is None or isinstance(item, Record) else document)
        if document:
            missing = [name for name in missing if not list(values_at(document, name))]
            found |= dict.fromkeys(_paths(document))
            size += sum(len(value) for value in document.values() if isinstance(value, str))
        if not missing or len(seen) == _SAMPLE or size > _SAMPLE_CHARACTERS:
            return Sample(chain(seen, rest), missing if found else [], list(found), whole=False)
    return Sample(iter(seen), missing if found else [], list(found), whole=True)


def _paths(value: object, parent: str = "") -> Iterator[str]:
    if isinstance(value, dict) and value:
        for key, item in value.items():
            if key != STREAMS_KEY:
                yield from _paths(item, f"{parent}.{key}" if parent else key)
    elif isinstance(value, list) and value:
        yield from _paths(value[0], parent)
    else:
        yield parent
