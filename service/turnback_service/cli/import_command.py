"""`turnback import`, which imports its own work only when run."""

from turnback_service.cli.exits import plain_failures
from turnback_service.cli.import_options import (
    DemandFlags,
    FeedFlags,
    OutputFlags,
    ReadingFlags,
    StationFlags,
)


def import_files(
    *,
    table: StationFlags,
    feed: FeedFlags,
    trips: DemandFlags,
    reading: ReadingFlags,
    outputs: OutputFlags,
) -> None:
    """Make a problem from spreadsheets, a matrix or a GTFS feed."""
    with plain_failures():
        from turnback_service.cli.importing import run_import

        run_import(table, feed, trips, reading, outputs)
