"""Runs of a timetable with overruns, and what passengers' journeys cost on the times then kept."""

import math
import threading
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.conditions import PUNCTUAL_SECONDS
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.runtime.threads import Halt
from turnback_solver.timetable_model.delays.propagation import (
    MEASURED_SECONDS,
    empty_propagation,
    list_steps,
    overruns_of,
    run_period,
    wrapping_rows,
)
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.pricing import LinkedTrips, Travelling, linked
from turnback_solver.timetable_model.trips import EMPTY, NONE, THROUGH, Trips, selected

# A result's runs, and those by which the search compares its best plans.
RESULT_SEED, SEARCH_SEED = 0, 1
_SEARCH_SHARE = 1 / 8
_FEWEST_RUNS, _MOST_RUNS = 2 * WIDTH, 1000
# A run takes about this for each hour, station and other station, plus so many more stations.
_RUN_SECONDS, _OVERHEAD_STATIONS = 2.7e-8, 150
# There are as many runs as take about this long.
_RUNS_SECONDS, _SLOWER_MACHINE = 0.15, 1.5
# A train that ended earlier than this before the first passenger is not expected to be so late.
_LATEST_SECONDS = 1800


class Runs:
    """`WIDTH` at a time. Its `trips` run once: a day's, or an hour's again and again."""

    def __init__(
        self,
        links: LinkedTrips,
        halt: Halt | None = None,
        measured: tuple[float, float] = MEASURED_SECONDS,
    ) -> None:
        model, table, conditions = links.model, links.trips, links.model.problem.conditions
        self._count = count = len(table.times)
        space = empty_propagation(len(table.events), 1)
        list_steps(model.limits, table, links.precedences, conditions.recovery_share, space)
        space.steps["boarding_share"][1::2] = conditions.seconds_per_passenger * _rates(links)
        # [moment of `trips`]: in the lateness.
        self.trips, self.positions = table, np.arange(count)
        self.start, self.end = measured if table.period else (-math.inf, math.inf)
        if table.period:
            self._repeat(links)
            start, end = np.array([[self.start], [self.end]], float)
            model = replace(model, demand=model.demand._replace(starts=start, ends=end))
        # The positions before the start must stay at 0.
        earliest = min(
            self.positions.min(), space.steps["leaders"].min(), space.steps["ahead"].min()
        )
        periods = self.positions.max() // count + 1
        self._space = space._replace(
            lateness=wrapping_rows(int(periods * count - min(0, earliest)))
        )
        self._rows = wrapping_rows(int(periods) * len(table.events))
        # [period, event, run]
        self.overruns = self._rows[: periods * len(table.events)].reshape(periods, -1, WIDTH)
        # One for each thread that prices runs.
        self._travelling: dict[int, Travelling] = defaultdict(lambda: Travelling(model, halt))
        self._planned_cost, self._passengers = self._cost(self.trips)

    def _cost(self, trips: Trips) -> tuple[float, float]:
        return self._travelling[threading.get_ident()].cost(trips)

    def _repeat(self, links: LinkedTrips) -> None:
        """Every trip that the measured passengers may take."""
        table, period = links.trips, links.trips.period
        last = self.end + longest_journey_seconds(links.model)
        numbers = np.arange(-(links.ends.max() // period) - 1, last // period + 2)[:, None]
        is_in_time = links.ends + numbers * period > self.start - _LATEST_SECONDS
        turns, indices = np.nonzero(is_in_time & (links.starts + numbers * period < last))
        delays = numbers[turns, 0] * period
        self.trips = linked(links.model, selected(table, indices, delays)).trips
        trip = self.trips.events["trip"].repeat(2)
        shifts = table.records["first"][indices] - self.trips.records["first"]
        moments = np.arange(len(trip)) + 2 * shifts[trip]
        periods = (table.times[moments] + SECONDS_TOLERANCE / 2) // period + numbers[turns[trip], 0]
        self.positions = moments + self._count * periods.astype(np.int64)
        # Nobody who is measured can board there, and fewer hops are quicker to price.
        too_early = self.trips.times[1::2] < self.start - _LATEST_SECONDS
        self.trips.events["stops"][too_early & (self.trips.events["way"] != NONE)] = 0

    def lateness(self) -> Floats:
        """[moment, run], with the overruns as they stand."""
        for period in range(len(self.overruns)):
            run_period(self._count, period, self._rows, period * self._count // 2, self._space)
        return self._space.lateness[self.positions]

    def added_cost(self, lateness: Floats) -> float:
        """Of one run. Someone who gains or loses a last train counts as any other passenger."""
        cost, passengers = self._cost(self.trips._replace(times=self.trips.times + lateness))
        return cost * self._passengers / passengers - self._planned_cost if passengers else 0.0


def _rates(links: LinkedTrips) -> Floats:
    """[event]: the passengers a second who turn up for its direction, when it is due."""
    (records, events, times, _), demand = links.trips, links.model.demand
    periods = (demand.starts.searchsorted(times[::2], "right") - 1).clip(0)
    platforms = 2 * events["station"] + records["direction"][events["trip"]]
    in_period = (demand.starts[periods] <= times[::2]) & (times[::2] < demand.ends[periods])
    return np.asarray(links.model.boarding_rates[periods, platforms] * in_period)


def longest_journey_seconds(model: TimetableModel) -> float:
    """With ample time for holds, and an hour's wait."""
    return 1.2 * float(quickest_paths(model.track).seconds.max()) + SECONDS_PER_HOUR


@dataclass(frozen=True)
class Delays:
    """Means over runs, with standard errors. Costs are for an hour if the trips repeat."""

    runs: int = 0
    cost: float = 0
    cost_error: float = 0
    punctuality: float = 1
    punctuality_error: float = 0
    mean_lateness_seconds: float = 0
    # [way]: at its end.
    lateness_by_way: Floats | None = None


def _run_seconds(model: TimetableModel) -> float:
    """Roughly what one run takes. It depends on the problem alone, so all its plans run alike."""
    stations, seconds = len(model.limits.stations), model.demand.ends[-1] - model.demand.starts[0]
    if not model.is_day:
        seconds = np.ptp(MEASURED_SECONDS) + longest_journey_seconds(model)
    size = stations * (stations + _OVERHEAD_STATIONS) * seconds / SECONDS_PER_HOUR
    return float(_RUN_SECONDS * size * model.problem.conditions.has_delays)


def _run_count(model: TimetableModel) -> int:
    return int(np.clip(_RUNS_SECONDS / (_run_seconds(model) or 1), _FEWEST_RUNS, _MOST_RUNS))


def result_seconds(model: TimetableModel) -> float:
    """What to keep back from a time limit, for the runs of one alternative."""
    return _SLOWER_MACHINE * _run_count(model) * _run_seconds(model)


def delays_of(
    links: LinkedTrips,
    seed: int = RESULT_SEED,
    halt: Halt | None = None,
    count: int | None = None,
    threads: int = 1,
) -> Delays:
    model, conditions = links.model, links.model.problem.conditions
    if not conditions.has_delays:
        return Delays()
    count = count or math.ceil(_run_count(model) * (1 if seed == RESULT_SEED else _SEARCH_SHARE))
    runs, draw = Runs(links, halt), np.random.default_rng(seed)
    records, events, times, _ = runs.trips
    counted = (runs.start <= times) & (times < runs.end)
    counted &= ~np.isin(records["role"], (EMPTY, THROUGH))[events["trip"]].repeat(2)
    ends = 2 * records["last"][counted[2 * records["last"]]]
    # The same stops get the same overruns, however they are listed, and even if moved a little.
    table = links.trips
    order = np.lexsort((table.times[1::2].round(3), table.events["way"], table.events["station"]))
    costs: list[float] = []
    batches: list[Iterator[float]] = []
    at_ends, total = [], np.zeros((len(times), WIDTH))
    with ThreadPoolExecutor(min(threads, WIDTH), "turnback") as pool:
        for _ in range(math.ceil(count / WIDTH)):
            runs.overruns[:, order] = overruns_of(conditions, draw.random(runs.overruns.shape))
            lateness = runs.lateness()
            batches.append((pool.map if threads > 1 else map)(runs.added_cost, lateness.T))
            total += lateness
            at_ends.append(lateness[ends] if len(ends) else np.zeros((1, WIDTH)))
            # A batch is priced while the next one's lateness is found.
            if len(batches) > 1:
                costs += batches.pop(0)
        costs += batches.pop()
    hours = (runs.end - runs.start) / SECONDS_PER_HOUR if links.trips.period else 1
    cost, cost_error = _mean_and_error(np.array(costs) / hours)
    late = np.hstack(at_ends)
    arrivals = 2 + 2 * np.flatnonzero((events["way"][:-1] != NONE) & counted[2::2])
    ways, size = events["way"][arrivals // 2 - 1], len(model.limits.ways)
    by_way = np.bincount(ways, total[arrivals].sum(axis=1), size) / len(costs)
    return Delays(
        len(costs),
        max(0.0, cost),
        cost_error,
        *_mean_and_error((late <= PUNCTUAL_SECONDS).mean(axis=0)),
        float(late.mean()),
        by_way / np.bincount(ways, minlength=size).clip(1),
    )


def _mean_and_error(values: Floats) -> tuple[float, float]:
    return float(values.mean()), float(values.std(ddof=1) / math.sqrt(len(values)))
