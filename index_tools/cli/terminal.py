"""What commands print: results on standard output, messages and progress on standard error."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

# Control characters and direction overrides would let a document redraw the terminal.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_UNSAFE_IN_JSON = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_NUMBER = re.compile(r"[-+]?[\d.,]+%?|-|")
_UNWRAPPED_WIDTH = 200
_ENCODER = json.JSONEncoder(ensure_ascii=False)


def plain(text: str) -> str:
    """Users' text with its control characters spelled out."""
    return _UNSAFE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def note(message: str) -> None:
    """Say something that is not a result."""
    print(plain(message), file=sys.stderr)


def json_line(value: object) -> str:
    line = _ENCODER.encode(value)
    return _UNSAFE_IN_JSON.sub(lambda found: f"\\u{ord(found[0]):04x}", line)


def print_json(value: object) -> None:
    """One value on one line."""
    print(json_line(value))


def console() -> Console:
    """A console for results that never reads markup into users' text."""
    from rich.console import Console

    width = None if sys.stdout.isatty() else _UNWRAPPED_WIDTH
    return Console(markup=False, emoji=False, highlight=False, width=width)


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str | Text]], title: str | None = None
) -> None:
    """A table whose columns of numbers are aligned right."""
    from rich import box
    from rich.table import Table

    cells = [[plain(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, name in enumerate(header):
        numeric = all(_NUMBER.fullmatch(str(row[column])) for row in cells)
        table.add_column(plain(name), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*row)
    if title:
        console().print(plain(title), style="bold")
    console().print(table)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yield a function that advances a bar by a count. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda count: None
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TextColumn("{task.completed:,.0f}" + (f" of {total:,}" if total else "")),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
        transient=True,
    ) as bar:
        task = bar.add_task(plain(label), total=total)
        yield lambda count: bar.advance(task, count)
