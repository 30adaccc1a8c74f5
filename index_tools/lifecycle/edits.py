"""Changes of vocabulary as functions from schema to schema, so that they can be applied again."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from analyzer import Analyzer
from analyzer.arguments import check_many
from analyzer.entries import Lexicon, LexiconEntry
from analyzer.settings import lexicon_of, with_lexicon
from index_tools.schema import Schema

Edit = Callable[[Schema], Schema]


def with_words(add: Iterable[str] = (), remove: Iterable[str] = ()) -> Edit:
    check_many("words", add)
    check_many("words", remove)
    added, removed = list(add), list(remove)
    return lambda schema: schema.replace(analyzer=schema.analyzer.with_words(added, removed))


def setting(stored: Schema, changed: Mapping[str, object], first: Edit | None) -> Edit:
    """Set these arguments of `Schema`, after the edit `first`. Files are read only once."""
    wanted = stored.replace(**changed)
    values = {name: getattr(wanted, name) for name in changed}
    return lambda schema: (first(schema) if first else schema).replace(**values)


def adding(given: Schema) -> Edit:
    """Add the given schema's words, lexicon, synonyms and stop words."""
    extra = given.analyzer.settings

    def edit(schema: Schema) -> Schema:
        analyzer = schema.analyzer.with_words(extra.words) if extra.words else schema.analyzer
        if lexicon_of(extra) or extra.tags:
            own = analyzer.settings
            lexicon = _joined(lexicon_of(own), lexicon_of(extra))
            settings = with_lexicon(own, lexicon, tags=tuple(dict(own.tags + extra.tags).items()))
            analyzer = Analyzer.from_settings(settings, analyzer.engine)
        return schema.replace(
            analyzer=analyzer,
            synonyms=schema.synonyms + given.synonyms,
            stop_words=schema.stop_words + given.stop_words,
        )

    return edit


def _joined(own: Lexicon, extra: Lexicon) -> Lexicon:
    """Join two lexicons. The entries of `extra` replace those for the same words."""
    if not (own and extra):
        return own or extra
    listed = {entry.word for entry in extra.entries}
    return Lexicon((*(entry for entry in own.entries if entry.word not in listed), *extra.entries))


def removing(given: Schema) -> Edit:
    """Take out the given schema's words, lexicon, synonyms and stop words."""
    unwanted = given.analyzer.settings
    without_words = with_words(remove=[*unwanted.words, *(each.word for each in unwanted.lexicon)])
    rules, stop_words = set(given.synonyms), set(given.stop_words)
    return lambda schema: without_words(schema).replace(
        synonyms=[rule for rule in schema.synonyms if rule not in rules],
        stop_words=[word for word in schema.stop_words if word not in stop_words],
    )


def lists(schema: Schema, lexicon: bool = True) -> dict[str, tuple[str | LexiconEntry, ...]]:
    """Return the schema's word lists by kind. Unless `lexicon`, that one is not unpacked."""
    settings = schema.analyzer.settings
    return {
        "words": settings.words,
        "lexicon": settings.lexicon if lexicon else (),
        "synonyms": schema.synonyms,
        "stop_words": schema.stop_words,
    }


def lines(schema: Schema, kind: str) -> list[str]:
    """Return one word list as the lines of a file that reads back the same."""
    entries = lists(schema, kind == "lexicon")[kind]
    if kind == "words":
        tags = dict(schema.analyzer.settings.tags)
        entries = tuple(
            LexiconEntry(word, tag=tags.get(word)) for word in schema.analyzer.settings.words
        )
    return [entry if isinstance(entry, str) else _line(entry) for entry in entries]


def _line(entry: LexiconEntry) -> str:
    word = entry.word
    if word.split() != [word] or word.startswith('"'):
        word = '"{}"'.format(word.replace('"', '""'))
    return "\t".join(str(cell) for cell in entry._replace(word=word) if cell is not None)


def extra_entries(schema: Schema, other: Schema) -> dict[str, int]:
    """Count, by kind, the entries that `schema` has and `other` lacks."""
    own_lexicon = lexicon_of(schema.analyzer.settings)
    has_extra = bool(own_lexicon) and own_lexicon != lexicon_of(other.analyzer.settings)
    ours, theirs = lists(schema, has_extra), lists(other, has_extra)
    differing = {kind: own for kind, own in ours.items() if own != theirs[kind]}
    counts = {kind: len(set(own) - set(theirs[kind])) for kind, own in differing.items()}
    return {kind: count for kind, count in counts.items() if count}
