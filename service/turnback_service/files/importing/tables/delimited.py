"""CSV files, with any of the usual separators."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.tables.grid import Grid, filled_rows

# The comma comes last so that it loses a tie, since it may be the decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 50
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])')


def delimited_grid(text: str, path: Path) -> Grid:
    _check_quotes(text, path)
    hint = _EXCEL_HINT.match(text)
    separator = hint[1] if hint else separator_of(text)
    body = io.StringIO(text[hint.end() :] if hint else text, newline="")
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    try:
        rows = filled_rows(path, reader)
    except csv.Error as error:
        raise UnusableInputError(
            f"{path} line {reader.line_num}: has a cell that never ends; check its quotation marks"
        ) from error
    return Grid(path, rows, separator)


def separator_of(text: str) -> str:
    """The one that splits the most rows alike. `csv.Sniffer` is misled by titles and decimals."""

    def rows_alike(separator: str) -> int:
        lines = islice(io.StringIO(text[:100_000], newline=""), _SAMPLE_ROWS)
        widths = Counter(map(len, csv.reader(lines, delimiter=separator)))
        alike = max((count for width, count in widths.items() if width > 1), default=0)
        return alike + sum(count for width, count in widths.items() if width > 1)

    return max(_SEPARATORS, key=rows_alike)


def _check_quotes(text: str, path: Path) -> None:
    """A quotation mark left open would swallow the rows below it."""
    if text.count('"') % 2 and (opened := re.search(r'(?m)(?:^|[,;|\t])"[^"]*\Z', text)):
        line = text.count("\n", 0, opened.start()) + 1
        raise UnusableInputError(f"{path} line {line}: a quotation mark is never closed; remove it")
