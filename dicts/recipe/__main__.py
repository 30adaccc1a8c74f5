"""Writes the shipped tables: `python -m dicts.recipe`."""

from __future__ import annotations

import gzip

from analyzer.text.data import table_header, table_path
from dicts.recipe.tables import derive_tables


def write_table(name: str, rows: str) -> None:
    content = f"{table_header(name)}\n{rows}".encode()
    table_path(name).write_bytes(gzip.compress(content, mtime=0))


if __name__ == "__main__":
    for table, rows in derive_tables().items():
        write_table(table, rows)
        print(f"{table_path(table).name}: {len(rows.splitlines()):,} rows")
