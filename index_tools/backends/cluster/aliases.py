"""The indexes that stand behind and beside a name on a cluster.

`goods` is a plain index until it is replaced. From then on it is an alias of
`goods.qieci-UID`. Either may have an annex, `goods.qieci-UID-annex`.
"""

from __future__ import annotations

import re

from index_tools.backends.cluster.annex import SUFFIX
from index_tools.backends.cluster.connection import Connection, path_to
from index_tools.backends.cluster.mapping import META_KEY
from index_tools.backends.names import HELPER_MARK, UID_PATTERN
from index_tools.backends.protocol import Json


def list_names(connection: Connection) -> list[str]:
    params = {"filter_path": f"*.mappings._meta.{META_KEY}.uid,*.aliases.*"}
    indexes = connection.call("GET", "/*", params=params).body
    names = []
    for index, found in indexes.items():
        name = owner_of(index)
        if "mappings" in found and (name == index or name in found.get("aliases", ())):
            names.append(name)
    return sorted(names)


def owner_of(index: str) -> str:
    """The name that qieci made this index under."""
    return index.partition(HELPER_MARK)[0]


def switch(connection: Connection, old: str, new: str) -> None:
    """In one step, delete `old` and give its name, and any other aliases, to `new`."""
    aliases: Json = connection.call("GET", path_to(old, "_alias")).body[old]["aliases"]
    actions = [
        {"add": {**options, "index": new, "alias": alias}}
        for alias, options in {owner_of(new): {}, **aliases}.items()
    ]
    body = {"actions": [*actions, {"remove_index": {"index": old}}]}
    reply = connection.call("POST", "/_aliases", body, allow=[400, 404])
    # A retry is refused when the first try worked and only its reply was lost.
    if not reply.ok and not is_live(connection, new):
        raise connection.error(reply)


def is_live(connection: Connection, index: str) -> bool:
    return connection.call("GET", path_to(index, "_alias", owner_of(index)), allow=[404]).ok


def helpers(connection: Connection, name: str) -> dict[str, str]:
    """Each replacement and annex of this name, with its uid. A killed load leaves some."""
    ours = re.compile(f"{re.escape(name + HELPER_MARK)}({UID_PATTERN})({SUFFIX})?")
    path = path_to(f"{name}{HELPER_MARK}*", "_settings", "index.uuid")
    indexes = connection.call("GET", path, params={"expand_wildcards": "all"}).body
    return {index: found[1] for index in indexes if (found := ours.fullmatch(index))}
