"""CSV files, with any of the usual separators."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path

from turnback_service.files.importing.encodings import ADVICE, SAMPLE_BYTES, encoding_of
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid
from turnback_service.files.importing.tables.table import Table

# The comma comes last so that it loses a tie, since it may be the decimal mark.
_SEPARATORS = "\t;|,"
_SAMPLE_ROWS = 50
_LAST_LINE = "\0"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])')


def delimited_table(content: Path, path: Path, reading: Reading) -> Table:
    with content.open("rb") as file:
        encoding = encoding_of(iter(partial(file.read, SAMPLE_BYTES), b""), path, reading)
    with content.open(encoding=encoding, errors="replace") as text:
        top = text.read(SAMPLE_BYTES)
    hint = _EXCEL_HINT.match(top)
    separator = hint[1] if hint else separator_of(top)

    def lines() -> Iterator[list[str]]:
        try:
            with content.open(encoding=encoding) as text:
                text.read(hint.end() if hint else 0)
                yield from _rows(text, separator, path)
        except UnicodeError as error:
            raise UnusableInputError(f"{path}: is not {encoding} text; {ADVICE}") from error

    return Table(Grid(path, separator=separator), lines)


def _rows(lines: Iterable[str], separator: str, path: Path) -> Iterator[list[str]]:
    # A last line shows whether a quotation mark was left open, since that would swallow it.
    reader = csv.reader(chain(lines, [_LAST_LINE]), delimiter=separator, skipinitialspace=True)
    line = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells and cells[-1].endswith(_LAST_LINE):
                if cells == [_LAST_LINE]:
                    return
                break
            yield cells
            line = reader.line_num + 1
    raise UnusableInputError(f"{path} line {line}: a quotation mark is never closed; remove it")


def separator_of(text: str) -> str:
    """The one that splits the most rows alike. `csv.Sniffer` is misled by titles and decimals."""

    def rows_alike(separator: str) -> int:
        lines = islice(io.StringIO(text[:100_000], newline=""), _SAMPLE_ROWS)
        widths = Counter(map(len, csv.reader(lines, delimiter=separator)))
        alike = max((count for width, count in widths.items() if width > 1), default=0)
        return alike + sum(count for width, count in widths.items() if width > 1)

    return max(_SEPARATORS, key=rows_alike)
