"""From a demand file to trips an hour between the line's stations."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from turnback_service.files.importing.demand.aliases import read_aliases
from turnback_service.files.importing.demand.counts import FLAT, DemandSource, Matrix
from turnback_service.files.importing.demand.layouts import read_counts
from turnback_service.files.importing.demand.matching import station_ids
from turnback_service.files.importing.demand.profile import shapes_of
from turnback_service.files.importing.demand.service_hours import Period, in_service
from turnback_service.files.importing.demand.tally import Tally
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import StationFinder
from turnback_service.files.importing.network.legs import Ride
from turnback_service.files.importing.network.lines import Network
from turnback_service.files.importing.network.routing import Router
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import amount, named
from turnback_solver import Demand, DemandPeriod, Flow, Line
from turnback_solver.service_api import MAX_DEMAND_PERIODS


class ImportedDemand(NamedTuple):
    """Where there are periods, `demand` is that of the busiest."""

    demand: Demand
    periods: tuple[DemandPeriod, ...] = ()


def read_demand(
    source: DemandSource,
    stations: Sequence[RawStation],
    line: Line,
    network: Network,
    departures: Sequence[float],
    reading: Reading,
) -> ImportedDemand:
    """`stations` are those of `line`, with all that the demand may call them.

    `departures` are the starts of today's trains, if they are known.
    """
    aliases = read_aliases(source.aliases, reading) if source.aliases else {}
    router = Router(stations, line, network, aliases)
    if unconnected := router.unconnected_lines():
        reading.assume(
            f"Nobody can change between this line and {named(unconnected)}. If an interchange has "
            "two names, match them with --aliases."
        )
    finder = StationFinder(router.stations, aliases, "the network" if network.lines else "the line")
    matrices = read_counts(source, finder, reading)
    is_day = _is_day(source, matrices[0])
    counts = [count for matrix in matrices for count in matrix.counts]
    tally = Tally(router, station_ids(counts, source, finder, stations, reading))
    rides = [tally.rides(matrix.counts) for matrix in matrices]
    if not any(rides):
        raise UnusableInputError(
            f"{source.path}: has no trips between stations of the line; check its names and sheet"
        )
    _state_hours(source, tally.total, [matrix.hours for matrix in matrices], is_day, reading)
    tally.report(reading, routed=bool(network.lines))
    served = {end for each in rides for ride in each for end in ride}
    if idle := [station.label for number, station in enumerate(stations) if number not in served]:
        reading.assume(f"Nobody travels to or from {named(idle)}.")
    if not is_day:
        return ImportedDemand(_demand(rides[0], stations, source.scale / (matrices[0].hours or 1)))
    shapes = shapes_of([matrix.span for matrix in matrices], source, departures, reading)
    shaped = [
        Period(span, each, source.scale * share / span.hours)
        for each, shape in zip(rides, shapes, strict=True)
        for span, share in shape.items()
    ]
    periods = tuple(
        DemandPeriod(start_seconds=start, end_seconds=end, demand=_demand(each, stations, factor))
        for (start, end), each, factor in in_service(
            shaped, source.service_hours, departures, reading
        )
    )
    if len(periods) > MAX_DEMAND_PERIODS:
        raise UnusableInputError(
            f"{source.path}: has {len(periods):,} periods, and the limit is {MAX_DEMAND_PERIODS}; "
            "choose fewer with --where"
        )
    busiest = max(periods, key=lambda period: trips_per_hour(period.demand))
    reading.assume(f"Commands that plan one hour use the busiest period, {busiest.label}.")
    return ImportedDemand(busiest.demand, periods)


def _is_day(source: DemandSource, first: Matrix) -> bool:
    """Whether the demand is to have periods. The options that only a day takes are checked."""
    if first.span:
        return True
    if isinstance(source.profile, Path) and first.hours:
        raise UnusableInputError(
            f"--profile: shapes a day's total, but the trips are those of {first.hours:g} h; "
            "leave out --hours, or make periods of the table's own times with --by-period"
        )
    if source.profile == FLAT and not first.hours:
        raise UnusableInputError("--profile: flat needs --by-period, or --hours to spread over")
    if source.service_hours and not isinstance(source.profile, Path):
        raise UnusableInputError("--service-hours: needs --by-period, or --profile FILE")
    return isinstance(source.profile, Path)


def trips_per_hour(demand: Demand) -> float:
    return sum(flow.trips_per_hour for flow in demand.flows)


def _demand(rides: Mapping[Ride, float], stations: Sequence[RawStation], factor: float) -> Demand:
    return Demand(
        flows=tuple(
            Flow(origin=stations[start].id, destination=stations[end].id, trips_per_hour=rounded)
            for (start, end), trips in sorted(rides.items())
            if (rounded := round(trips * factor, 9))
        )
    )


def _state_hours(
    source: DemandSource,
    total: float,
    lengths: Sequence[float | None],
    is_day: bool,
    reading: Reading,
) -> None:
    hours = sum(filter(None, lengths))
    period = f"{hours:g} h" if hours else "a day" if is_day else "one hour (see --hours)"
    scaled = f", scaled by {source.scale:g}" if source.scale != 1 else ""
    reading.assume(
        f"The {amount(total)} trips in {source.path.name} are those of {period}{scaled}."
    )
    if not is_day and hours > 1:
        reading.assume(
            f"Spreading the trips evenly over {hours:g} h flattens their peak: "
            "the busiest hour is heavier. Over a morning and an evening it also loses the peak's "
            "direction. Use the counts of one hour if you have them."
        )
