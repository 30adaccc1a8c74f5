"""How the commands that change a live index run and report."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from index_tools.cli.connection_options import ConnectionOptions
from index_tools.cli.terminal import plain, print_json, print_table, progress

if TYPE_CHECKING:
    from index_tools.vocabulary.edits import Edit


def change_options(command: Callable[..., Any]) -> Callable[..., Any]:
    dry_run = click.option("--dry-run", is_flag=True, help="Only show what would change.")
    as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    return dry_run(as_json(command))


def run_change(
    connection: ConnectionOptions,
    name: str,
    edit: Edit,
    dry_run: bool,
    as_json: bool,
    everything: bool = False,
) -> None:
    from index_tools.vocabulary.changes import change
    from index_tools.vocabulary.live import LiveSchema

    with closing(connection.location.backend(name)) as backend, progress("Cutting") as advance:
        done = change(
            LiveSchema(backend), edit, everything=everything, dry_run=dry_run, progress=advance
        )
    if as_json:
        print_json({**asdict(done), "examples": [each._asdict() for each in done.examples]})
        return
    would = "would be " if dry_run else ""
    for verb, counts in (("added", done.added), ("removed", done.removed)):
        for kind, count in counts.items():
            print(plain(f"{kind.replace('_', ' ').capitalize()} {would}{verb}: {count:,}"))
    if not (everything or done.added or done.removed):
        print("The word lists are as they were.")
    print(f"Documents {would}changed: {done.changed:,} of {done.examined:,} examined")
    if done.examples:
        rows = ((id, "/".join(before), "/".join(after)) for id, before, after in done.examples)
        print_table(["id", "before", "after"], rows)
