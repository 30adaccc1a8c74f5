"""JSON that is fast for ordinary values and exact for the rest."""

from __future__ import annotations

import json

import orjson


def encode(value: object) -> bytes:
    """Read it back with `json.loads`: orjson would round integers past 64 bits."""
    try:
        return orjson.dumps(value)
    except orjson.JSONEncodeError:
        # Such an integer, or a lone surrogate, which `backslashreplace` spells as JSON does.
        text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
        return text.encode("utf-8", "backslashreplace")
