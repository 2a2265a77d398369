"""The declaration of `turnback import`."""

from typer import Context

from turnback_service.cli.commands.import_files.options import (
    DemandFlags,
    FeedFlags,
    OutputFlags,
    ReadingFlags,
    StationFlags,
)
from turnback_service.cli.shared.exits import exit_on_error


def import_files(
    context: Context,
    *,
    table: StationFlags,
    feed: FeedFlags,
    trips: DemandFlags,
    reading: ReadingFlags,
    outputs: OutputFlags,
) -> None:
    """Make a problem from spreadsheets, a matrix or a GTFS feed."""
    with exit_on_error():
        from turnback_service.cli.commands.import_files.run import run_import

        run_import(context, table, feed, trips, reading, outputs)
