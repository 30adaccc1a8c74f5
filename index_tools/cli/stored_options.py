"""Schema options read against an index that has a schema already."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

from analyzer import Analyzer
from index_tools.cli.schema_options import SchemaOptions

if TYPE_CHECKING:
    from index_tools.schema import Schema

_FLAGS = ("fields", "id_field", "mode", "bigrams", "pinyin", "synonyms", "stop_words")
_SETTINGS_BY_OPTION = {
    **dict.fromkeys(("words", "dictionaries"), ("words", "tags")),
    **dict.fromkeys(("hmm", "no_hmm"), ("hmm",)),
    **dict.fromkeys(("method", "model"), ("method", "model", "model_fingerprint")),
    "lexicons": ("lexicon",),
    "folding": ("folding",),
}


def over_stored(layout: SchemaOptions, stored: Schema | None) -> Schema:
    """What the options leave unsaid stays as stored. A TOML file that names fields says it all."""
    from index_tools.schema.config import Config, read_config

    if stored is None:
        return layout.build()
    if not layout.given:
        return stored
    config = read_config(layout.config, layout.encoding) if layout.config else Config()
    if "fields" in config.schema:
        return layout.build()
    said = {*config.schema, *(name for name in _FLAGS if getattr(layout, name))}
    kept = {name: getattr(stored, name) for name in {*_FLAGS, "ranking"} - said}
    if not (config.analyzer or layout.analysis.given):
        return layout.build(**kept, analyzer=stored.analyzer)

    schema = layout.build(**kept)
    said = {*config.analyzer, *(name for name, value in asdict(layout.analysis).items() if value)}
    changes = {
        setting: getattr(schema.analyzer.settings, setting)
        for option in said
        for setting in _SETTINGS_BY_OPTION.get(option, ())
    }
    settings = replace(stored.analyzer.settings, **changes)
    return schema.replace(analyzer=Analyzer.from_settings(settings))
