"""A timetable's trips, repeated over the hours of a day."""

from collections.abc import Iterator
from typing import NamedTuple

from turnback_solver import Timetable, Trip

_HOUR = 3600


class Run(NamedTuple):
    """A trip that begins in one particular hour."""

    trip: Trip
    hour: int
    id: str
    # The train that works it.
    block_id: str

    @property
    def path_id(self) -> str:
        return f"{self.trip.route_index + 1}-{self.trip.direction.name.lower()}"

    def clock_time(self, seconds: float) -> str:
        minutes, second = divmod(self.hour * _HOUR + round(seconds), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def runs_between(timetable: Timetable, hours: range) -> Iterator[Run]:
    """Those that leave their first station within these hours."""
    first_train = 1
    for duty in timetable.duties:
        for leg in duty.legs:
            trip = timetable.trips[leg.trip_index]
            # A train may take the platform in one hour and leave in the next.
            late = round(trip.events[0].departure_seconds) // _HOUR
            for leaving in hours:
                hour = leaving - late
                train = first_train + (hour - leg.hour) % duty.trains
                yield Run(trip, hour, f"{leaving:02}-{leg.trip_index + 1}", str(train))
        first_train += duty.trains
