"""The schema: all that decides how documents are indexed and how queries find them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from analyzer import Analyzer, InputError
from analyzer.arguments import check_mode
from analyzer.token import Mode
from index_tools.querying.dsl import to_dsl
from index_tools.querying.filters import Filters
from index_tools.querying.hits import Highlights
from index_tools.querying.interpreter import Interpreter
from index_tools.querying.ranking import Ranking
from index_tools.schema.config import read_config
from index_tools.schema.lists import FilePath, Listed, read_stop_words, read_synonyms
from index_tools.streams import pinyin as pinyin_streams
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import STREAMS_KEY, Field, parse_fields

FORMAT_VERSION = 1


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Schema:
    """An index's text fields, analyser, streams, ranking, synonyms and stop words.

    It is immutable and reaches no server, so `mapping`, `add_streams`, `query` and `highlight`
    serve an index and a client of your own.

    `fields` are names or dotted paths, with an optional boost: `title^2`. `mode` is how the word
    stream is cut. `synonyms` (rules in Solr's format) and `stop_words` are each a file's path, or
    a list of strings and `Path`s.
    """

    fields: tuple[Field, ...]
    id_field: str | None
    analyzer: Analyzer
    mode: Mode
    bigrams: bool
    pinyin: bool
    ranking: Ranking
    synonyms: tuple[str, ...]
    stop_words: tuple[str, ...]

    def __init__(
        self,
        fields: str | Iterable[str | Field],
        *,
        id_field: str | None = None,
        analyzer: Analyzer | None = None,
        mode: str = "search",
        bigrams: bool = False,
        pinyin: bool = False,
        ranking: Ranking | None = None,
        synonyms: Listed = (),
        stop_words: Listed = (),
    ) -> None:
        check_mode(mode)
        if id_field is not None and not (isinstance(id_field, str) and id_field):
            raise InputError(f"id_field is {id_field!r}: name a field, or leave it out.")
        if not isinstance(analyzer, Analyzer | None):
            raise InputError(f"analyzer is {analyzer!r}: give an analyzer.Analyzer.")
        if not isinstance(ranking, Ranking | None):
            raise InputError(f"ranking is {ranking!r}: give a Ranking, such as Ranking(words=1).")
        if pinyin:
            pinyin_streams.library()
        vars(self).update(
            fields=parse_fields(fields),
            id_field=id_field,
            analyzer=analyzer or Analyzer(),
            mode=mode,
            bigrams=bool(bigrams),
            pinyin=bool(pinyin),
            ranking=ranking or Ranking(),
            synonyms=read_synonyms(synonyms),
            stop_words=read_stop_words(stop_words),
        )

    @classmethod
    def from_file(cls, path: FilePath, encoding: str | None = None, **changes: Any) -> Schema:
        """Read a TOML file or an `IKAnalyzer.cfg.xml`. Keywords overrule it, or add `fields`."""
        return cls(**read_config(path, encoding).arguments(encoding, **changes))

    def replace(self, **changes: Any) -> Schema:
        """A schema like this one but for the constructor's arguments given."""
        current = {name: getattr(self, name) for name in self.__dataclass_fields__}
        for name in changes.keys() - current.keys():
            raise InputError(f"A schema has no {name!r}; it has {', '.join(current)}.")
        return Schema(**current | changes)

    def mapping(self) -> dict[str, Any]:
        """The mapping of the streams, to merge with your own or to send to `put_mapping`."""
        streams = {
            key: {
                "type": "text",
                "analyzer": "whitespace",
                "index_options": "positions" if with_positions else "freqs",
            }
            for key, with_positions in self._cutter.stream_keys.items()
        }
        return {"properties": {STREAMS_KEY: {"dynamic": False, "properties": streams}}}

    def add_streams(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """A copy of the document with its streams, to index or to send as a partial update."""
        _check_document(document)
        # An update keeps the keys that it leaves out, so an emptied field needs empty streams.
        stated = [field for field in self.fields if field.is_set_by(document)]
        empty = {field.stream(kind): "" for field in stated for kind in self._cutter.kinds}
        return {**document, STREAMS_KEY: empty | self._cutter.cut([document])[0]}

    def query(
        self, query: str, match: str = "any", filters: Filters | None = None
    ) -> dict[str, Any]:
        """The query DSL, to send as it is or to put in your own `bool`."""
        return to_dsl(self._interpreter.plan(query, match, filters))

    def highlight(self, source: Mapping[str, Any], query: str, match: str = "any") -> Highlights:
        """A hit's fragments by field, HTML-escaped, with matches in `<em>`."""
        _check_document(source)
        return self._interpreter.highlighter(query, match)(source)

    def __repr__(self) -> str:
        return f"Schema({[str(field) for field in self.fields]!r}, id_field={self.id_field!r})"

    def to_json(self) -> dict[str, Any]:
        """The small part of the schema: all but the analyser, synonyms and stop words."""
        return {
            "version": FORMAT_VERSION,
            "fields": [str(field) for field in self.fields],
            "id_field": self.id_field,
            "mode": self.mode,
            "bigrams": self.bigrams,
            "pinyin": self.pinyin,
            "ranking": asdict(self.ranking),
        }

    @classmethod
    def from_json(
        cls,
        record: Mapping[str, Any],
        *,
        analyzer: Analyzer,
        synonyms: Iterable[str] = (),
        stop_words: Iterable[str] = (),
    ) -> Schema:
        """The schema that `to_json` recorded, given the rest."""
        try:
            if record["version"] > FORMAT_VERSION:
                raise InputError(
                    f"The schema has format {record['version']}, and this qieci reads "
                    f"format {FORMAT_VERSION}: upgrade qieci."
                )
            names = ("fields", "id_field", "mode", "bigrams", "pinyin")
            stored = {name: record[name] for name in names}
            stored["ranking"] = Ranking(**record["ranking"])
        except (KeyError, TypeError) as error:
            raise InputError(
                f"The stored schema is damaged ({error!r}): build the index again."
            ) from None
        return cls(**stored, analyzer=analyzer, synonyms=synonyms, stop_words=stop_words)

    @cached_property
    def _cutter(self) -> StreamCutter:
        return StreamCutter(self.fields, self.analyzer, self.mode, self.bigrams, self.pinyin)

    @cached_property
    def _interpreter(self) -> Interpreter:
        return Interpreter(self._cutter, self.ranking, self.synonyms, self.stop_words)


def _check_document(document: object) -> None:
    if not isinstance(document, Mapping):
        raise InputError(f"A document is a dict, not {type(document).__name__}.")


# Functions rather than properties, which would make these two classes part of the public interface.


def cutter_of(schema: Schema) -> StreamCutter:
    return schema._cutter


def interpreter_of(schema: Schema) -> Interpreter:
    return schema._interpreter
