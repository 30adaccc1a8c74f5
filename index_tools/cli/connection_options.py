"""The options that say where indexes live, alike in every command that uses one."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from index_tools.backends.location import Location
    from index_tools.index import SearchIndex

_OPTIONS = (
    click.option("--url", metavar="URL", help="A cluster; commas between nodes. Or QIECI_URL."),
    click.option(
        "--data-dir",
        "path",
        metavar="DIR",
        help="A folder of embedded indexes. Default: QIECI_DATA_DIR, else your data folder.",
    ),
    click.option("--user", metavar="NAME", help="Or QIECI_USER."),
    click.option("--password", metavar="TEXT", help="Or QIECI_PASSWORD, which others cannot see."),
    click.option("--api-key", metavar="KEY", help="Or QIECI_API_KEY."),
    click.option("--ca-file", metavar="FILE", help="The authority to trust. Or QIECI_CA_FILE."),
    click.option("--cloud-id", metavar="ID", help="In place of --url. Or QIECI_CLOUD_ID."),
    click.option("--timeout", type=float, metavar="SECONDS", help="For a request. Default: 60."),
    click.option(
        "--retries",
        type=click.IntRange(min=0),
        metavar="N",
        help="Of a request that fails in passing. Default: 10.",
    ),
)
_PLACES = ("url", "path")
_ACCESS = ("user", "password", "api_key", "ca_file", "cloud_id", "timeout", "retries")


@dataclass(frozen=True)
class ConnectionOptions:
    # The keywords of `SearchIndex.open` and `create` that were given.
    where: dict[str, Any] = field(repr=False)

    @property
    def location(self) -> Location:
        from index_tools.backends.location import Location

        return Location.of(**self.where)

    def open(self, name: str) -> SearchIndex:
        from index_tools.index import SearchIndex

        return SearchIndex.open(name, **self.where)


def connection_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which receives them together as `connection`."""

    @functools.wraps(command)
    def gather(*arguments: Any, **options: Any) -> Any:
        chosen = {name: options.pop(name) for name in (*_PLACES, *_ACCESS)}
        where = {name: value for name, value in chosen.items() if value is not None}
        return command(*arguments, connection=ConnectionOptions(where), **options)

    decorated: Callable[..., Any] = gather
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated
