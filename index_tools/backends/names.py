"""Index names: one rule, so that a name that works in a folder works on a cluster too."""

from __future__ import annotations

import re
import secrets

from analyzer import InputError

MAX_NAME_BYTES = 200
# Begins the suffix of the indexes that stand beside a user's on a cluster.
HELPER_MARK = ".qieci-"
UID_PATTERN = "[0-9a-f]{12}"

_FORBIDDEN = re.compile(r'[\\/*?"<>|,#:\s]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


def new_uid() -> str:
    """Tells an index from those that had, or will have, its name."""
    return secrets.token_hex(6)


def checked_name(name: str) -> str:
    if fault := fault_in_name(name):
        raise InputError(f"{name!r:.80} cannot name an index: {fault}. Use a name like 'goods-2'.")
    return name


def fault_in_name(name: object) -> str | None:
    if not isinstance(name, str) or not name:
        return "a name is a string of one character or more"
    if found := _FORBIDDEN.search(name):
        return f"it holds {found[0]!r}"
    if not name.isprintable():
        return "it holds a character that cannot be printed"
    if name != name.lower():
        return "it holds capital letters"
    if name[0] in "._-+" or name[-1] == ".":
        return "it begins with one of . _ - + or ends with a dot"
    if len(name.encode()) > MAX_NAME_BYTES:
        return f"it is longer than {MAX_NAME_BYTES} bytes"
    if HELPER_MARK in name or _WINDOWS_DEVICE.fullmatch(name):
        return "it is reserved"
    return None
