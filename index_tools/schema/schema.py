"""The schema: all that decides how documents are indexed and how queries find them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any

from analyzer import Analyzer, InputError
from analyzer.arguments import check_mode
from analyzer.token import Mode
from index_tools.querying.cutting import CutQuery, Expressions, spell
from index_tools.querying.dsl import to_dsl
from index_tools.querying.filters import Filters, parse_filters
from index_tools.querying.highlights import Highlighter
from index_tools.querying.hits import Highlights
from index_tools.querying.matching import Request, Run, understand
from index_tools.querying.plan import Constant, Nothing, Plan
from index_tools.querying.planner import Scan, plan_request
from index_tools.querying.ranking import Ranking
from index_tools.querying.scoring import anywhere
from index_tools.querying.synonyms import Thesaurus
from index_tools.schema.config import read_config
from index_tools.schema.lists import FilePath, Listed, read_stop_words, read_synonyms
from index_tools.streams import pinyin as pinyin_streams
from index_tools.streams.cutter import StreamCutter
from index_tools.streams.fields import CHARACTERS, STREAMS_KEY, WITH_POSITIONS, Field, parse_fields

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
            for key, with_positions in self.stream_keys.items()
        }
        return {"properties": {STREAMS_KEY: {"dynamic": False, "properties": streams}}}

    def add_streams(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """A copy of the document with its streams, ready to be indexed."""
        if not isinstance(document, Mapping):
            raise InputError(f"A document is a dict, not {type(document).__name__}.")
        return {**document, STREAMS_KEY: self.streams([document])[0]}

    def query(
        self, query: str, match: str = "any", filters: Filters | None = None
    ) -> dict[str, Any]:
        """The query DSL, to send as it is or to put in your own `bool`."""
        return to_dsl(self.plan(query, match, filters))

    def highlight(self, source: Mapping[str, Any], query: str, match: str = "any") -> Highlights:
        """A hit's fragments by field, HTML-escaped, with matches in `<em>`."""
        return self.highlighter(query, match)(source)

    def __repr__(self) -> str:
        return f"Schema({[str(field) for field in self.fields]!r}, id_field={self.id_field!r})"

    # What follows serves SearchIndex, and is not part of the public interface.

    @cached_property
    def cutter(self) -> StreamCutter:
        return StreamCutter(self.fields, self.analyzer, self.mode, self.bigrams, self.pinyin)

    @property
    def stream_keys(self) -> dict[str, bool]:
        """Each stream's key, and whether it is indexed with positions."""
        kinds = self.cutter.kinds
        return {f.stream(kind): kind in WITH_POSITIONS for f in self.fields for kind in kinds}

    def streams(self, documents: Sequence[Mapping[str, Any]]) -> list[dict[str, str]]:
        """The streams of a batch of documents."""
        return self.cutter.cut(documents)

    def request(self, query: str, match: str) -> Request:
        """The query, cut and with the vocabulary applied."""
        cut = CutQuery(self.analyzer, query)
        return understand(cut, match, self._thesaurus, self._stop_expressions, self.pinyin)

    def plan(
        self,
        query: str,
        match: str = "any",
        filters: Filters | None = None,
        scan: Scan | None = None,
    ) -> Plan:
        """The plan of a search. `scan` is called only when `all` has too many words to send."""
        request = self.request(query, match)
        return plan_request(request, self.ranking, self.cutter, parse_filters(filters), scan).plan

    def containing(self, text: str) -> Plan:
        """The documents that hold the text as a run of units, unscored."""
        units = tuple(unit.term for unit in self.analyzer.units(text))
        return Constant(anywhere([Run(CHARACTERS, units)], self.fields)) if units else Nothing()

    def highlighter(
        self, query: str, match: str = "any"
    ) -> Callable[[Mapping[str, Any]], Highlights]:
        """A function from sources to highlights, which costs nothing until it is called."""
        prepared = cache(lambda: Highlighter(self.request(query, match), self.cutter))
        return lambda source: prepared()(source)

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
    def _thesaurus(self) -> Thesaurus:
        return Thesaurus(self.analyzer, self.synonyms)

    @cached_property
    def _stop_expressions(self) -> Expressions:
        return Expressions(spell(self.analyzer, word) for word in self.stop_words)
