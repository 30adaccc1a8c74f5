"""Signatures and types, written the same way by every version of Python."""

import ast
import dataclasses
import functools
import importlib
import inspect
import re
from typing import Any

WIDTH = 88


def parameters(thing: Any) -> list[inspect.Parameter]:
    if inspect.isclass(thing) and not issubclass(thing, tuple):
        thing = thing.__init__
        if not inspect.isfunction(thing):
            return []
    return [one for one in inspect.signature(thing).parameters.values() if one.name != "self"]


def signature(name: str, thing: Any) -> str:
    """Write a call with its defaults. The list of arguments gives the types."""
    words: list[str] = []
    starred = False
    for one in parameters(thing):
        if one.kind is one.KEYWORD_ONLY and not starred:
            words.append("*")
        starred |= one.kind in (one.KEYWORD_ONLY, one.VAR_POSITIONAL)
        stars = "*" * (one.kind is one.VAR_POSITIONAL) + "**" * (one.kind is one.VAR_KEYWORD)
        words.append(stars + one.name + _default(thing, one))
    if len(line := f"{name}({', '.join(words)})") <= WIDTH:
        return line
    lines = ["   "]
    for word in words:
        if lines[-1].strip() and len(lines[-1]) + len(word) + 2 > WIDTH:
            lines.append("   ")
        lines[-1] += f" {word},"
    return "\n".join([f"{name}(", *lines, ")"])


def _default(thing: Any, parameter: inspect.Parameter) -> str:
    value = parameter.default
    if value is parameter.empty:
        return ""
    if dataclasses.is_dataclass(thing):
        factory = thing.__dataclass_fields__[parameter.name].default_factory
        value = value if factory is dataclasses.MISSING else factory()
    if isinstance(value, set | frozenset) or re.search(r" at 0x|Path\(", repr(value)):
        raise ValueError(f"The default of `{parameter.name}` would differ between machines.")
    return f"={value!r}".replace("'", '"')


def types(thing: Any) -> dict[str, str]:
    """The type of each parameter and attribute, and of "return", as the source writes it."""
    found = dict(inspect.get_annotations(thing))
    if inspect.isclass(thing):
        found |= {one.name: one.annotation for one in parameters(thing)}
    written = {name: getattr(one, "__forward_arg__", one) for name, one in found.items()}
    return {
        name: _expanded(text, thing.__module__)
        for name, text in written.items()
        if isinstance(text, str)
    }


def _expanded(annotation: str, module: str) -> str:
    """Replace our type aliases, which are not public, with what they stand for."""
    return re.sub(r"(?<![\w.'])[A-Z]\w+", lambda name: _alias(name[0], module), annotation)


@functools.cache
def _alias(name: str, module: str) -> str:
    if not module.startswith(("analyzer", "index_tools")):
        return name
    for node in ast.walk(ast.parse(inspect.getsource(importlib.import_module(module)))):
        match node:
            case ast.ImportFrom(str(source), names) if name in (one.name for one in names):
                return _alias(name, source)
            case ast.Assign([ast.Name(target)], value) | ast.AnnAssign(ast.Name(target), _, value):
                if target == name and value is not None:
                    text = value.value if isinstance(value, ast.Constant) else ast.unparse(value)
                    return _expanded(str(text), module)
    return name
