"""Cuts a day's periods to the hours when trains run, so that a stray tap buys none."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from turnback_service.files.importing.demand.periods import small_hours
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.network.legs import Ride
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.moments import Span
from turnback_service.files.importing.wording import times_of

# Of the busiest period's trips an hour.
_LEAST_REAL_SHARE = 0.005


class Period(NamedTuple):
    """Its trips an hour are `rides` times `factor`."""

    span: Span
    rides: Mapping[Ride, float]
    factor: float

    @property
    def trips_per_hour(self) -> float:
        return self.factor * sum(self.rides.values())


def in_service(
    periods: Sequence[Period], stated: Span | None, departures: Sequence[float], reading: Reading
) -> list[Period]:
    """In order. A period that is cut short keeps its trips an hour."""
    if stated:
        service, cause = stated, "as given"
    elif departures:
        service, cause = Span.around(departures), "from today's first train to its last"
    else:
        service, cause = _with_real_demand(periods), "while there is real demand"
    spans = [each.span for each in periods]
    kept = sorted(
        (
            each._replace(span=span)
            for each in periods
            if (span := _part(each.span, service, spans))
        ),
        key=lambda each: each.span,
    )
    if not _trips(kept):
        raise UnusableInputError(
            f"--service-hours: none of the demand falls within {times_of(service)}, {cause}; "
            "give hours that hold some"
        )
    if (lost := _trips(periods) - _trips(kept)) > 1e-9 * _trips(periods):
        reading.assume(
            f"Trains run {times_of(service)}, {cause}. {lost:,.{1 if lost >= 1 else 2}f} trips on "
            f"the line ({lost / _trips(periods):.2%}) fall outside those hours, and are left out "
            "(see --service-hours)."
        )
    return kept


def _part(span: Span, service: Span, spans: Sequence[Span]) -> Span | None:
    """Hour 0 is also 24:00 to 25:00, unless the table has a period then."""
    moved = (span.later(days) for days in (1, -1))
    options = [span, *(each for each in moved if not any(map(each.overlap, spans)))]
    return max(filter(None, map(service.overlap, options)), key=lambda s: s.hours, default=None)


def _with_real_demand(periods: Sequence[Period]) -> Span:
    least = _LEAST_REAL_SHARE * max(each.trips_per_hour for each in periods)
    real = sorted(each.span for each in periods if each.trips_per_hour >= least)
    late = small_hours(real)
    day = sorted(span.later(1) if span in late else span for span in real)
    return Span(day[0].start, day[-1].end)


def _trips(periods: Sequence[Period]) -> float:
    return sum(each.trips_per_hour * each.span.hours for each in periods)
