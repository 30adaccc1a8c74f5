"""`qieci refresh`"""

from __future__ import annotations

import click

from index_tools.cli.change_output import change_options, run_change
from index_tools.cli.connection_options import ConnectionOptions, connection_options


@click.command("refresh")
@click.argument("name")
@change_options
@connection_options
def command(name: str, dry_run: bool, as_json: bool, connection: ConnectionOptions) -> None:
    """Cut every document again, after a release has changed the built-in lexicon.

    Only documents that come out different are rewritten, and searches work throughout.

    \b
    Examples:
      qieci refresh goods --dry-run
      qieci refresh goods --url http://localhost:9200
    """
    run_change(connection, name, lambda schema: schema, dry_run, as_json, everything=True)
