"""Tells which layout a file of demand has, and reads it."""

from itertools import chain, takewhile

from turnback_service.files.importing.demand.counts import DemandSource, Matrix
from turnback_service.files.importing.demand.headless import supplied_header
from turnback_service.files.importing.demand.long_table import (
    is_long_table,
    long_table_counts,
    pair_role,
)
from turnback_service.files.importing.demand.matrix import matrix_counts
from turnback_service.files.importing.demand.timing import check_titles
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import StationFinder
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.sizes import first_bytes
from turnback_service.files.importing.tables.headings import likeliest_header
from turnback_service.files.importing.tables.opening import open_table, plain_file
from turnback_service.files.importing.tables.table import Table

_HDF5 = b"\x89HDF"


def read_counts(source: DemandSource, finder: StationFinder, reading: Reading) -> list[Matrix]:
    """One matrix, or one for each period."""
    if source.choice.by_period and source.hours:
        raise UnusableInputError(
            "--hours: cannot go with --by-period, where each period has a length of its own"
        )
    if source.table:
        return _table_counts(source.table, source, finder, reading)
    with plain_file(source.path) as content:
        if first_bytes(content, len(_HDF5)) == _HDF5:
            from turnback_service.files.importing.demand.omx import omx_counts

            _refuse_choice(source)
            return [Matrix(omx_counts(content, source, reading), source.hours)]
        table = open_table(content, source.path, source.sheet, reading)
        return _table_counts(table, source, finder, reading)


def _table_counts(
    table: Table, source: DemandSource, finder: StationFinder, reading: Reading
) -> list[Matrix]:
    if source.lookup is not None:
        raise UnusableInputError(f"{source.path}: is not an OMX file; leave out --lookup")
    matrices = _by_layout(table, source, finder, reading)
    if not (matrices[0].hours or source.profile):
        rows = (row.texts() for row in table.head.rows)
        above = takewhile(lambda texts: not any(map(finder.candidates, texts)), rows)
        trips = sum(count.trips for count in matrices[0].counts)
        check_titles([*chain(*above), source.sheet or ""], trips, source)
    return matrices


def _by_layout(
    table: Table, source: DemandSource, finder: StationFinder, reading: Reading
) -> list[Matrix]:
    header = likeliest_header(table.head, pair_role, reading)
    if is_long_table(header, finder):
        return long_table_counts(table, header, source, finder, reading)
    if supplied := supplied_header(table.head, finder, reading):
        return long_table_counts(table, supplied, source, finder, reading)
    counts = matrix_counts(table, source, finder, reading)
    _refuse_choice(source)
    return [Matrix(counts, source.hours)]


def _refuse_choice(source: DemandSource) -> None:
    for name, value in vars(source.choice).items():
        if value:
            raise UnusableInputError(
                f"{source.path}: a matrix has no column for --{name.replace('_', '-')}; "
                "choose one with --sheet, or give the period's length with --hours"
            )
