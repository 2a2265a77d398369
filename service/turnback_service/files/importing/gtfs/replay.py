"""Runs the hour's trains over the imported line, and sets the outcome beside the feed's."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median

from turnback_service.files.importing.check import Check
from turnback_service.files.importing.gtfs.geometry import km_between, position_of
from turnback_service.files.importing.gtfs.hops import Hop, timed_hops, usual_dwells
from turnback_service.files.importing.gtfs.hour import HOUR
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.line_times import precision_of
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.wording import listed
from turnback_solver import Line, Scheme
from turnback_solver.service_api import track_of

# The shares by which the line may differ from the feed: in a whole run's time; in one hop's time
# or length; and in the trains on a section.
_RUN_TOLERANCE, _HOP_TOLERANCE, _TRAINS_TOLERANCE = 0.05, 0.15, 0.25
_LEAST_KM_TOLERANCE = 0.2
_LESS_THAN_HOURLY_SECONDS = 1.25 * HOUR
_WAYS = {True: "Outbound", False: "Inbound"}


class Replay:
    """`line` and `scheme` are as they will be saved. Only the feed's side comes from `layout`."""

    def __init__(
        self, hour: Sequence[Run], day: Sequence[Run], layout: Layout, line: Line, scheme: Scheme
    ) -> None:
        self._hour, self._day, self._layout, self._scheme = hour, day, layout, scheme
        self._line, self._track = line, track_of(line)
        self._dwells = usual_dwells(day)
        self._hops = [hops for run in hour if (hops := timed_hops(run, self._dwells))]
        self._trains: Counter[int] = Counter()
        for route in scheme.routes:
            sections = self._track.sections_along(self._track.path(route.stops))
            self._trains.update(dict.fromkeys(sections, round(route.frequency)))

    def check(self) -> Check:
        faults = {
            "Today's routes run other numbers of trains than the feed, so `evaluate` and `compare` "
            "misprice today": self._uneven_trains(),
            f"Whole runs are over {_RUN_TOLERANCE:.0%} off the feed's times; check stop_seconds, "
            "or choose another --hour": self._mistimed_runs(),
            "Times from stop to stop are not the feed's": self._mistimed_hops(),
            "The feed's trains stand for longer than a stop costs": self._long_stops(),
            "Lengths are not the feed's": self._mismeasured(),
        }
        warnings = [f"{text}: {where}." for text, each in faults.items() if (where := listed(each))]
        ways = [way for way in _WAYS if any(run.outbound == way for run in self._day)]
        return Check(tuple(map(self._totals, ways)), (*self._less_than_hourly(), *warnings))

    def _totals(self, outbound: bool) -> str:
        runs = [run for run in self._hour if run.outbound == outbound]
        routes, lengths = self._scheme.routes, [each.length_km for each in self._line.sections]
        km = sum(lengths[section] for run in runs for section in run.sections)
        sentence = (
            f"{_WAYS[outbound]}, the feed has {len(runs):,} train{'s' * (len(runs) != 1)}, "
            f"{sum(len(run.calls) for run in runs):,} stops and {km:,.0f} km in the hour, and "
            f"today's routes {sum(route.frequency for route in routes):,g}, "
            f"{sum(route.frequency * len(route.stops) for route in routes):,g} and "
            f"{sum(lengths[at] * count for at, count in self._trains.items()):,.0f}."
        )
        hops = [hop for each in self._hops for hop in each if hop.outbound == outbound]
        if not sum(hop.seconds for hop in hops):
            return sentence
        worst, (modelled, scheduled) = max(
            self._mean_times([[hop] for hop in hops]).items(),
            key=lambda item: abs(item[1][0] - item[1][1]),
        )
        return (
            f"{sentence} Those trains take {sum(hop.seconds for hop in hops) / 60:,.0f} min in the "
            f"feed, and {sum(map(self._modelled, hops)) / 60:,.0f} on this line. "
            + (
                f"The worst hop is {self._label(worst)}, {difference:+.0f} s off."
                if (difference := round(modelled - scheduled))
                else "Every hop is right to the second."
            )
        )

    def _modelled(self, hop: Hop) -> float:
        """Over the track that the model would choose between those stops."""
        stations, step = self._line.stations, 1 if hop.outbound else -1
        path = self._track.path(stations[at].id for at in hop.stops[::step])
        sections = self._track.sections_along(path)
        stops = (stations[at].stop_seconds for at in hop.stops)
        running = sum(self._track.run_seconds(at, not hop.outbound) for at in sections)
        return running + sum(map(fmean, pairwise(stops)))

    def _mean_times(
        self, parts: Sequence[Sequence[Hop]]
    ) -> dict[tuple[int, ...], tuple[float, float]]:
        """Modelled and scheduled, for the parts that make the same stops."""
        alike = defaultdict(list)
        for hops in parts:
            alike[hops[0].stops[0], *(at for hop in hops for at in hop.stops[1:])].append(hops)
        return {
            stops: (
                sum(map(self._modelled, each[0])),
                fmean(sum(hop.seconds for hop in hops) for hops in each),
            )
            for stops, each in alike.items()
        }

    def _mistimed(
        self, parts: Sequence[Sequence[Hop]], share: float
    ) -> list[tuple[tuple[int, ...], float, float]]:
        """The worst first."""
        precision = precision_of(self._day)
        found = [
            (stops, modelled, scheduled)
            for stops, (modelled, scheduled) in self._mean_times(parts).items()
            if abs(modelled - scheduled) > max(precision, share * scheduled)
        ]
        return sorted(found, key=lambda each: -abs(each[1] - each[2]))

    def _mistimed_runs(self) -> Iterator[str]:
        for stops, modelled, scheduled in self._mistimed(self._hops, _RUN_TOLERANCE):
            times = f"{modelled / 60:.1f} min for {scheduled / 60:.1f}"
            yield f"{self._label(stops)} with {len(stops)} stops ({times})"

    def _mistimed_hops(self) -> Iterator[str]:
        parts = [[hop] for hops in self._hops for hop in hops]
        for stops, modelled, scheduled in self._mistimed(parts, _HOP_TOLERANCE):
            yield f"{self._label(stops)} ({modelled:.0f} s for {scheduled:.0f})"

    def _long_stops(self) -> Iterator[str]:
        for at in sorted({at for run in self._hour for at in run.positions[1:-1]}):
            station = self._line.stations[at]
            if self._dwells[at] > station.stop_seconds + precision_of(self._day):
                yield f"{station.label} ({station.stop_seconds:g} s for {self._dwells[at]:g})"

    def _uneven_trains(self) -> Iterator[str]:
        feed = Counter((at, run.outbound) for run in self._hour for at in run.sections)
        gaps = {
            (at, way): count - feed[at, way] for at, count in self._trains.items() for way in _WAYS
        }
        ways = {run.outbound for run in self._day}
        for at, way in sorted(gaps, key=lambda key: -abs(gaps[key])):
            if way in ways and abs(gaps[at, way]) > max(1, _TRAINS_TOLERANCE * feed[at, way]):
                label = self._layout.section_label(at, outbound=way)
                yield f"{label} ({self._trains[at]} for {feed[at, way]})"

    def _mismeasured(self) -> Iterator[str]:
        """Against each direction's stated distances, whose unit is that which fits most of them."""
        stated = defaultdict(list)
        for run in self._hour:
            for (first, here), (last, there) in pairwise(zip(run.marks, run.calls, strict=True)):
                if here.shape_distance is not None and there.shape_distance:
                    key = run.path[first], run.path[last], run.sections[first:last]
                    stated[key].append(there.shape_distance - here.shape_distance)
        pairs = {
            (start, end): (sum(self._line.sections[at].length_km for at in sections), median(each))
            for (start, end, sections), each in stated.items()
            if median(each) > 0
        }
        unit = median(km / length for km, length in pairs.values()) if pairs else 0
        for ends, (km, length) in pairs.items():
            # A stated distance under the straight line refutes nothing.
            is_possible = unit * length >= self._straight_km(ends)
            if is_possible and _differ(km, unit * length):
                yield f"{self._label(ends)} ({km:.1f} km for {unit * length:.1f})"
        for section, ends in zip(self._line.sections, self._track.ends, strict=True):
            km, direct = section.length_km, self._straight_km(ends)
            if km < direct and _differ(km, direct):
                yield f"{self._label(ends)} ({km:.1f} km, between stops {direct:.1f} km apart)"

    def _straight_km(self, ends: Sequence[int]) -> float:
        return km_between(*(position_of(self._layout.stations[at]) for at in ends))

    def _less_than_hourly(self) -> Iterator[str]:
        starts = defaultdict(list)
        for run in self._day:
            for section in run.sections:
                starts[section, run.outbound].append(run.start)
        gaps = {
            key: median(later - start for start, later in pairwise(sorted(each)))
            for key, each in starts.items()
            if len(each) > 2 and self._trains[key[0]] == 1
        }
        if rare := [key for key, gap in gaps.items() if gap > _LESS_THAN_HOURLY_SECONDS]:
            where = listed(map(self._layout.section_label, sorted({at for at, _ in rare})))
            yield (
                f"Trains are less than hourly, about every {gaps[rare[0]] / 60:.0f} min, on "
                f"{where}. Today's scheme repeats its hour, so it overstates them; compare a day "
                "instead, with --schedule-output."
            )

    def _label(self, stops: Sequence[int]) -> str:
        return " to ".join(self._line.stations[stops[end]].label for end in (0, -1))


def _differ(km: float, feeds_km: float) -> bool:
    return abs(km - feeds_km) > max(_LEAST_KM_TOLERANCE, _HOP_TOLERANCE * feeds_km)
