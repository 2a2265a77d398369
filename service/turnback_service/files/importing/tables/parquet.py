"""Parquet files, which DuckDB reads."""

import glob
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

import duckdb

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.tables.grid import Cell, Grid
from turnback_service.files.importing.tables.table import Table

_BATCH_ROWS = 500
_FRACTIONAL = re.compile(r"FLOAT|DOUBLE|DECIMAL.*")
_CONFIGURATION: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "enable_external_file_cache": False,
    "threads": 1,
}


def parquet_table(content: Path, path: Path) -> Table:
    """Its headings are row 0."""
    # DuckDB would take a bracket or a star in the name for a pattern.
    file = _literal(glob.escape(str(content.resolve())))
    source = f"read_parquet({file}, binary_as_string = true, hive_partitioning = false)"
    columns = [
        (at, row[0], row[1]) for at, row in enumerate(_rows(f"DESCRIBE FROM {source}", path), 1)
    ]
    kinds = [kind for *_, kind in columns]
    # pandas writes an index last, though the labels of a matrix belong first.
    if kinds.count("VARCHAR") == 1 and kinds[-1] == "VARCHAR":
        columns.insert(0, columns.pop())
    zones = _zones(file, path) if any(map(_has_zone, kinds)) else {}
    cells = ", ".join(_as_text(f"#{at}", kind, zones.get(name)) for at, name, kind in columns)

    def lines() -> Iterator[Sequence[Cell]]:
        yield [name for _, name, _ in columns]
        yield from _rows(f"SELECT {cells} FROM {source}", path)

    return Table(Grid(path, decimal_mark="."), lines, first_number=0)


def _rows(query: str, path: Path) -> Iterator[Any]:
    try:
        with duckdb.connect(config=_CONFIGURATION) as connection:
            connection.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
            result = connection.execute(query)
            while batch := result.fetchmany(_BATCH_ROWS):
                yield from batch
    except duckdb.Error as error:
        cause = str(error).splitlines()[0]
        raise UnusableInputError(
            f"{path}: cannot be read ({cause}); if it is damaged, fetch it again"
        ) from error


def _has_zone(kind: str) -> bool:
    return kind.startswith(("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ"))


def _zones(file: str, path: Path) -> dict[str, str]:
    """By column. Parquet holds times in UTC, and pandas notes the zone that they were in."""
    query = f"SELECT value FROM parquet_kv_metadata({file}) WHERE key = 'pandas'"
    local = available_timezones() - {"UTC"}
    return {
        column["name"]: zone
        for (note,) in _rows(query, path)
        for column in json.loads(note)["columns"]
        if (zone := (column["metadata"] or {}).get("timezone")) in local
    }


def _as_text(column: str, kind: str, zone: str | None) -> str:
    if _has_zone(kind):
        local = f"timezone({_literal(zone or 'UTC')}, {column}::TIMESTAMPTZ)::VARCHAR"
        column = local if zone else f"{local} || 'Z'"
    elif _FRACTIONAL.fullmatch(kind):
        column = f"regexp_replace(nullif({column}::VARCHAR, 'nan'), '[.]0+$', '')"
    return f"coalesce(({column})::VARCHAR, '')"


def _literal(text: str) -> str:
    """Binding a parameter would import pandas, which takes longer than the query."""
    return "'" + text.replace("'", "''") + "'"
