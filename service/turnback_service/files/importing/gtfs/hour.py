"""The hour whose trains stand for today's service."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading

HOUR = 3600
# Where service is level all day, its first hour would pair dawn's run times with a peak's demand.
_MORNING_PEAK = 8


def chosen_hour(
    today: Sequence[Run], overlapping: Sequence[Run], hour: int | None, reading: Reading
) -> int:
    """The busiest is the one whose trains cover the most sections both ways.

    At dawn many trains go a short way, and late at night many go one way.
    """
    sections: dict[int, Counter[bool]] = defaultdict(Counter)
    for run in today:
        sections[int(run.start // HOUR)][run.outbound] += len(run.sections)

    def business(at: int) -> tuple[int, int, int]:
        both_ways = min(sections[at][True], sections[at][False])
        return both_ways, sections[at].total(), -abs(at - _MORNING_PEAK)

    busiest = max(sorted(sections), key=business)
    remark = ", the busiest hour (see --hour)" if hour is None else ""
    hour = busiest if hour is None else hour
    runs = starting_in(hour, (*today, *overlapping))
    period = f"between {hour:02}:00 and {hour + 1:02}:00"
    if not runs:
        raise UnusableInputError(f"--hour: no train starts {period}; the busiest hour is {busiest}")
    reading.assume(
        f"Run times and today's scheme are those of the trains that start {period}{remark}: "
        f"{len(runs):,} of the day's {len(today):,}."
    )
    return hour


def starting_in(hour: int, runs: Iterable[Run]) -> list[Run]:
    return [run for run in runs if run.start // HOUR == hour]
