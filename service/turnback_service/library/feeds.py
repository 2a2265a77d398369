"""A day's trips from a GTFS feed."""

import datetime
import re
from collections.abc import Sequence

from turnback_service.files.importing.assemble import import_problem
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.library.arguments import FilePath, as_path, refuse
from turnback_solver import Fault, InvalidInputError, Schedule

_LATEST_HOUR = 47
_KEYWORDS = {"route": "routes=", "date": "date=", "hour": "hour=", "from": "ends=", "to": "ends="}
# Only where a message begins: the commands that it offers are for the command line.
_FLAG = re.compile(rf"^--({'|'.join(_KEYWORDS)})(?=:)")


def build_schedule(
    feed: FilePath,
    *,
    routes: str | Sequence[str] = (),
    date: datetime.date | str | None = None,
    ends: tuple[str, str] | None = None,
    hour: int | None = None,
    network: bool = False,
) -> Schedule:
    """Reads the trips that a line runs in a day, as `turnback import --schedule-output` does.

    Args:
        feed: A GTFS zip archive or folder.
        routes: The ids or names of the routes that make the line. Default: every rail route.
        date: The day of service, as a date or as `"2025-03-12"`. Default: a typical weekday.
        ends: The first and last stations of one row of stations to cut out. Default: the whole
            line, with any branches or ring.
        hour: That whose trips the plan of an hour takes: 7 is from 07:00. Default: the busiest.
        network: Whether to include other lines' trains on the track, for a problem that was
            imported with `--network` and the same hour.

    Returns:
        The trips, at the stations of the problem that `turnback import` makes of the same line.

    Raises:
        InvalidInputError: The feed cannot be used, or its routes are not one line.
    """
    if ends is not None and (isinstance(ends, str) or len(ends) != 2):
        refuse("ends", 'must be two stations, as in ("Airport", "Docks")')
    if hour is not None and (isinstance(hour, bool) or hour not in range(_LATEST_HOUR + 1)):
        refuse("hour", f"must be a whole number from 0 to {_LATEST_HOUR}, not {hour!r}")
    try:
        day = None if date is None else datetime.date.fromisoformat(str(date)[:10])
    except ValueError:
        refuse("date", f'must be a date, as in "2025-03-12", not {date!r}')
    source = FeedSource(
        as_path(feed, "feed"),
        routes=(str(routes),) if isinstance(routes, str | int) else tuple(map(str, routes)),
        date=day,
        ends=None if ends is None else (str(ends[0]), str(ends[1])),
        hour=None if hour is None else int(hour),
        with_schedule=True,
        with_network=network,
    )
    reading = Reading()
    try:
        imported = import_problem(source, None, Settings(None, {}, reading), reading)
    except UnusableInputError as error:
        lines = (_FLAG.sub(lambda flag: _KEYWORDS[flag[1]], line) for line in error.lines)
        raise InvalidInputError(Fault("", line) for line in lines) from None
    assert imported.schedule is not None
    return imported.schedule
