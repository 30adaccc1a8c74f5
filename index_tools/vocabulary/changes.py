"""Changing the schema of a live index.

The new schema is stored first, with the scope of documents that it affects marked as pending.
Those are then cut again, and the mark is cleared. So an interrupted change is finished by the
next one, and searches never stop: what matches depends on characters, which do not change.
"""

from __future__ import annotations

import time

from analyzer import InputError
from index_tools.backends.protocol import Json
from index_tools.errors import IndexBusyError
from index_tools.loading.loader import Progress
from index_tools.schema import Schema
from index_tools.vocabulary.edits import Edit, surplus
from index_tools.vocabulary.live import LiveSchema
from index_tools.vocabulary.parts import pack
from index_tools.vocabulary.record import PENDING, State, revise
from index_tools.vocabulary.recutting import Change, Recutter
from index_tools.vocabulary.scope import Scope, difference


def change(
    live: LiveSchema,
    edit: Edit,
    *,
    everything: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Change:
    """`edit` is applied again if another process changes the schema first."""
    while True:
        old = live.latest()
        schema = edit(old.schema)
        require_same_layout(old.schema, schema)
        mark, pending = live.part(PENDING)
        scope = Scope(everything=everything) | difference(old.schema, schema)
        unfinished = Scope.from_json(pending)
        recutter = Recutter(live.backend, old.schema, progress)
        recutter.change.added = surplus(schema, old.schema)
        recutter.change.removed = surplus(old.schema, schema)
        if dry_run:
            recutter.preview(schema, scope | unfinished)
            return recutter.change

        blobs: Json = {}
        new = State(revise(old, schema, blobs), schema)
        if scope:
            mark = new.record["parts"][PENDING] = {
                **pack((scope | unfinished).to_json(), blobs),
                "since": new.record["revision"],
            }
        unchanged = {**new.record, "revision": old.record["revision"]} == old.record
        if unchanged or live.commit(old, new, blobs):
            break

    stored_at = time.monotonic()
    if scope := scope | unfinished:
        recutter.run(schema, scope)
        catch_up(live, new, recutter)
        _clear(live, mark, schema.analyzer.fingerprint if scope.everything else None)
    # Once every reader's lease has run out, no process cuts a query the old way.
    time.sleep(max(0.0, stored_at + live.backend.lease - time.monotonic()))
    return recutter.change


def catch_up(live: LiveSchema, used: State, recutter: Recutter | None = None) -> None:
    """After writing with one schema: mend what another process's change has since outdated.

    That process cuts again what it can see, which need not include what was written here.
    """
    while True:
        latest = live.latest()
        if latest.record["uid"] != used.record["uid"]:
            raise IndexBusyError(f"The {live.backend} was replaced meanwhile: run this again.")
        if latest.schema is used.schema or not (scope := difference(used.schema, latest.schema)):
            return
        (recutter or Recutter(live.backend, used.schema)).run(latest.schema, scope)
        used = latest


def require_same_layout(old: Schema, new: Schema) -> None:
    """Some choices fix which streams exist, or what the character stream holds."""
    before, after = _layout(old), _layout(new)
    for name in before:
        if before[name] != after[name]:
            raise InputError(
                f"The index has {name} {before[name]!r}, which cannot become {after[name]!r} in "
                "place: build it anew with `qieci index --replace`, or SearchIndex.replace."
            )


def _layout(schema: Schema) -> dict[str, object]:
    return {
        "fields": sorted(field.name for field in schema.fields),
        "id_field": schema.id_field,
        "bigrams": schema.bigrams,
        "pinyin": schema.pinyin,
        "folding": schema.analyzer.settings.folding,
    }


def _clear(live: LiveSchema, mark: Json | None, fingerprint: str | None) -> None:
    """A later change has taken over the mark if it differs, and will clear its own."""
    while (old := live.latest()).record["parts"].get(PENDING) == mark:
        record = revise(old, old.schema, {})
        del record["parts"][PENDING]
        record["fingerprint"] = fingerprint or record["fingerprint"]
        if live.commit(old, State(record, old.schema), {}):
            return
