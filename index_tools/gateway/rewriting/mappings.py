"""Mappings and settings that name IK, as a server without IK takes them, and back.

Each such name becomes `standard`, and a marker beside it keeps what was written:

    a field      "meta": {"qieci_analyzer": "ik_max_word"}
    a setting    "index.analysis.analyzer.mine.qieci_tokenizer": "ik_smart"

A server merges templates, markers and all. So an index shows by itself which of its fields are
text fields, however it was made. The markers are a stored format: never rename one.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from analyzer.token import Mode
from index_tools.backends.cluster.mapping import META_KEY, is_ours, was_made_by_qieci
from index_tools.backends.protocol import Json
from index_tools.gateway.rewriting.exact_json import as_list, as_object
from index_tools.streams.fields import STREAMS_KEY

MODES: dict[str, Mode] = {"ik_smart": "exact", "ik_max_word": "full", "qieci": "search"}
STANDARD = "standard"
MARK = "qieci_"

# A key of `meta` has at most 20 characters.
_MARKERS = {
    "analyzer": f"{MARK}analyzer",
    "search_analyzer": f"{MARK}search",
    "search_quote_analyzer": f"{MARK}quote",
}
_SETTING = re.compile(r"(?:^|\.)analysis\.(?:analyzer|tokenizer)\.[^.]+\.(type|tokenizer)$")
_MARKED_SETTING = re.compile(rf"(.*\.)?{MARK}(type|tokenizer)")
_FILTERS = re.compile(r"(?:^|\.)analysis\.analyzer\.[^.]+\.(?:filter|char_filter)$")
# Folding does their work.
_COVERED_FILTERS = ("lowercase", "asciifolding", "cjk_width")


def is_ik(name: object) -> bool:
    return isinstance(name, str) and name in MODES


def mark_definition(body: Json, notes: list[str]) -> bool:
    """Mark the body of a new index or a template in place. Return whether it named IK."""
    changed = False
    for part in (body, as_object(body.get("template"))):
        changed |= mark_settings(as_object(part.get("settings")), notes)
        changed |= mark_mapping(as_object(part.get("mappings")), notes)
    return changed


def mark_mapping(mapping: Json, notes: list[str]) -> bool:
    """Mark a mapping in place. Return whether it named IK."""
    mapping = as_object(mapping.get("_doc", mapping))
    fields = [(path, field) for path, field, _ in walk(mapping)]
    for entry in as_list(mapping.get("dynamic_templates")):
        for name, template in as_object(entry).items():
            inner = {"properties": {name: as_object(template).get("mapping")}}
            fields += [(path, field) for path, field, _ in walk(inner)]
    changed = False
    for path, field in fields:
        for key in [key for key in _MARKERS if is_ik(field.get(key))]:
            field["meta"] = {**as_object(field.get("meta")), _MARKERS[key]: field[key]}
            field[key], changed = STANDARD, True
            if field.get("type", "text") not in ("text", "{dynamic_type}"):
                notes.append(f"[{path}] is not of the type text, so it uses the standard analyzer.")
    return changed


def mark_settings(settings: Json, notes: list[str]) -> bool:
    """Mark settings in place, whether they are nested or flat. Return whether they named IK."""
    found = list(_settings(settings))
    changed = False
    for path, holder, key in found:
        if (setting := _SETTING.search(path)) and is_ik(holder[key]):
            holder[key.removesuffix(setting[1]) + MARK + setting[1]] = holder[key]
            holder[key], changed = STANDARD, True
    for path, holder, key in found if changed else ():
        if _FILTERS.search(path) and any(f not in _COVERED_FILTERS for f in as_list(holder[key])):
            notes.append(
                f"[{path}] has no effect on rewritten queries if that analyzer is built on IK. "
                "Give synonyms and stop words to `qieci words add`."
            )
    return changed


def unmark(value: Any) -> None:
    """Make a reply with mappings, settings or templates read as it was written, in place."""
    if isinstance(value, list):
        for item in value:
            unmark(item)
    if not isinstance(value, dict):
        return
    _unmark_field(value)
    if isinstance(as_object(value.get("properties")).get(STREAMS_KEY), dict):
        _hide_ours(value)
    for key, item in list(value.items()):
        if (setting := _MARKED_SETTING.fullmatch(key)) and is_ik(item):
            value[(setting[1] or "") + setting[2]] = value.pop(key)
        elif is_reserved(key) and "full_name" in as_object(item):
            del value[key]
        else:
            unmark(item)


def is_reserved(path: object) -> bool:
    return isinstance(path, str) and path.partition(".")[0] == STREAMS_KEY


def walk(mapping: Json, parent: str = "") -> Iterator[tuple[str, Json, str]]:
    """Yield each field's name, its mapping, and the path in the document that it indexes."""
    for name, field in as_object(mapping.get("properties")).items():
        path = parent + name
        if isinstance(field, dict) and path != STREAMS_KEY:
            yield path, field, path
            for form, inner in as_object(field.get("fields")).items():
                yield f"{path}.{form}", as_object(inner), path
            yield from walk(field, f"{path}.")


def ik_analyzers(analysis: Json) -> dict[str, str]:
    """Return an index's own analyzers that are built on IK, each with IK's name."""
    found = {}
    for name, analyzer in as_object(analysis.get("analyzer")).items():
        analyzer = as_object(analyzer)
        tokenizer = as_object(analysis.get("tokenizer")).get(str(analyzer.get("tokenizer")), {})
        written = analyzer.get(f"{MARK}tokenizer") or analyzer.get(f"{MARK}type")
        if is_ik(written := written or tokenizer.get(f"{MARK}type")):
            found[name] = written
    return found


def ik_name_of(field: Json, analyzers: dict[str, str]) -> str | None:
    """Return the name of the IK analyzer that would index a text field, if there is one."""
    if field.get("type") != "text" or field.get("index") in (False, "false"):
        return None
    marked = field.get("meta", {}).get(_MARKERS["analyzer"])
    return marked if is_ik(marked) else analyzers.get(field.get("analyzer", "default"))


def _settings(settings: Json, parent: str = "") -> Iterator[tuple[str, Json, str]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _settings(value, f"{parent}{key}.")
        else:
            yield parent + key, settings, key


def _unmark_field(field: Json) -> None:
    meta = as_object(field.get("meta"))
    for key, marker in _MARKERS.items():
        if is_ik(meta.get(marker)):
            field[key] = meta.pop(marker)
            if not meta:
                del field["meta"]


def _hide_ours(mapping: Json) -> None:
    if not was_made_by_qieci(mapping):
        return
    del mapping["properties"][STREAMS_KEY]
    manifest = mapping.get("_meta", {}).pop(META_KEY, {})
    if manifest and not mapping["_meta"]:
        del mapping["_meta"]
    written = manifest.get("schema", {}).get("fields", ())
    searched = {name.rpartition("^")[0] or name for name in written}
    for path, field, _ in list(walk(mapping)):
        if is_ours(field):
            del field["meta"]
            if path in searched:  # stored as a keyword, but searched as text
                field.clear()
                field.update(type="text", analyzer="qieci")
