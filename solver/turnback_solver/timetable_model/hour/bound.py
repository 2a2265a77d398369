"""What any plan without expresses must cost, layout by layout. docs/plans.md has the argument.

A *layout* is a scheme whose routes all stop everywhere. Its bound gives each pair of stations the
timetable that would suit that pair alone.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, islice, pairwise, product
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import section_demand
from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import KM_TOLERANCE, SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme, set_stops
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.track import OUTBOUND, Track, track_of

# Beyond these, one bound stands for all the layouts.
_MOST_ROUTES, _MOST_ROUTE_SETS, _MOST_LAYOUTS, _MOST_FIGURES = 200, 60_000, 3_000_000, 100_000_000
_LAYOUTS_AT_ONCE = 2048
# For the search: at most so many, within this multiple of the lowest bound.
_LAYOUTS_KEPT, _MOST_KEPT_RATIO = 200, 1.04
# It keeps float noise on the safe side, in a count of trains or of places.
_SLACK = 1e-6


class Listing(NamedTuple):
    """`bound` is infinite if no layout keeps the rules, and `None` if none is claimed."""

    bound: float | None
    # The most promising, with their bounds, from the lowest.
    layouts: list[tuple[float, SchemeArray]]


def list_layouts(model: TimetableModel, must_end: Callable[[], object] = bool) -> Listing:
    if model.track.ring:
        return Listing(None, [])
    line = _Line(model)
    paths = list(islice(_paths(model), _MOST_ROUTES + 1))
    size, most_routes = len(paths) * len(model.railway.trains), model.problem.rules.max_routes
    most_routes = min(
        most_routes, size, most_trips := model.problem.plan_rules.max_trains_per_cycle
    )
    sets = [math.comb(size, count) for count in range(1, most_routes + 1)]
    layouts = sum(each * math.comb(most_trips, count) for count, each in enumerate(sets, 1))
    if size <= _MOST_ROUTES and sum(sets) <= _MOST_ROUTE_SETS and layouts <= _MOST_LAYOUTS:
        routes = _Routes(line, paths)
        if layouts * len(routes.trips) <= _MOST_FIGURES and (
            found := routes.listing(most_routes, must_end)
        ):
            return found
    return Listing(None if model.track.has_choice_of_way else line.bound_by_sections(), [])


def _paths(model: TimetableModel) -> Iterator[list[int]]:
    """That a route may take."""
    stations = model.railway.stations
    due = [[at] for at in np.flatnonzero(stations["start_capacity"] >= 1).tolist()]
    while due:
        path = due.pop()
        if path[1:] and stations["end_capacity"][path[-1]] >= 1:
            yield path
        due += ([*path, each] for each in model.track.neighbours[OUTBOUND][path[-1]])


class _Line:
    """What does not depend on the routes."""

    def __init__(self, model: TimetableModel) -> None:
        self.model, problem, railway = model, model.problem, model.railway
        costs, stations = problem.passenger_costs, problem.line.stations
        # A stop that another line's trains skip may cost a passenger nothing.
        skipped = railway.stations["skipped_by_through"].tolist()
        quickest = [
            replace(each, stop_seconds=0) if skips else each
            for each, skips in zip(stations, skipped, strict=True)
        ]
        track: Track = track_of(replace(problem.line, stations=tuple(quickest)))
        half_stops = np.array([each.stop_seconds / 2 for each in quickest])
        ends = half_stops[railway.sections["start"]] + half_stops[railway.sections["end"]]
        # [section, direction]
        self.hop_seconds = model.limits.ways["run"].reshape(-1, 2) + ends[:, None]
        self.flows = section_demand(track, model.trips)
        self.riding = (
            costs.ride_per_hour * float((self.flows * self.hop_seconds).sum()) / SECONDS_PER_HOUR
        )
        if track.has_choice_of_way:
            # The quickest paths have a hair added for each section, so a quicker one may be missed.
            self.riding *= 1 - 1e-4
            self.flows[:] = 0
        self.ruled_flows = section_demand(model.track, model.trips).max(axis=1)
        self.wait = costs.wait_per_hour
        self.change = (
            costs.per_transfer + self.wait * problem.conditions.change_seconds / SECONDS_PER_HOUR
        )

    def waiting(self, direct: Floats, others: Floats) -> Floats:
        """For one trip, given its origin's trains an hour that do and do not go straight."""
        with np.errstate(divide="ignore", invalid="ignore"):
            changing = np.clip(
                (1 - self.change * direct / (self.wait or 1e-30)) * others / (direct + others), 0, 1
            )
            cost = np.where(direct > 0, (1 - changing) ** 2 / direct, 0) + np.where(
                others > 0, changing**2 / others, 0
            )
        return np.where(direct + others > 0, self.wait * cost / 2 + changing * self.change, np.inf)

    def section_costs(self, trains: Floats, places: Floats) -> Floats:
        """Crowding with even loads, given the trains and places an hour on each section.

        It is infinite where they break a rule.
        """
        model, rules, seating = self.model, self.model.problem.rules, self.model.seating
        flows, loads = self.flows, self.flows / np.maximum(1, trains)[..., None]
        cost = (flows * self.hop_seconds * (loads - seating["seats"].max()).clip(0)).sum(axis=-1)
        fits = (rules.min_section_frequency <= trains) & (trains <= rules.max_section_frequency)
        places = places * (1 + _SLACK) + _SLACK
        fits &= places * (1 - rules.capacity_surplus) >= self.ruled_flows
        fits &= places * model.problem.plan_rules.max_load_factor >= flows.max(axis=-1)
        return np.where(fits, seating["price"].min() * cost, np.inf)

    def bound_by_sections(self) -> float:
        """Each section gets the trains an hour that suit it alone, and they go everywhere."""
        model, railway = self.model, self.model.railway
        sections, trains, most = (
            railway.sections,
            railway.trains,
            railway.terms[0]["max_section_frequency"],
        )
        own = np.arange(most + 1.0)[:, None]
        hours = self.hop_seconds.sum(axis=1) / SECONDS_PER_HOUR
        each = np.outer(trains["cost_per_hour"], hours) + np.outer(
            trains["cost_per_km"], 2 * sections["km"]
        )
        every, places = (
            own + sections["through_frequency"],
            own * trains["capacity"].max() + sections["through_room"],
        )
        costs = own * each.min(axis=0) + self.section_costs(every, places)
        first_way = quickest_paths(model.track).first_way
        starting = np.bincount(
            first_way[first_way >= 0] // 2, model.trips[first_way >= 0], len(sections)
        )
        others = most * (railway.links["counts"].sum(axis=1).max() - 1.0)
        costs += starting * np.where(starting > 0, self.waiting(every, np.array(others)), 0)
        return self.riding + float(costs.min(axis=0).sum())


class _Routes:
    """Every route that stops everywhere, with each train type. Arrays are by route."""

    def __init__(self, line: _Line, paths: list[list[int]]) -> None:
        self._line, model = line, line.model
        railway, track, count = model.railway, model.track, len(model.limits.stations)
        self._routes = routes = empty_scheme(len(paths) * len(railway.trains))
        for route, (path, train) in zip(
            routes, product(paths, range(len(railway.trains))), strict=True
        ):
            set_stops(route, track, [track.line.stations[at].id for at in path])
            route["train"] = train
        self._covers, stops = (
            routes["covers"][:, : len(track.ends)].astype(float),
            routes["stops"][:, :count],
        )
        self._km = 2 * self._covers @ railway.sections["km"]
        stand, turn = railway.stations["stop_hours"], railway.stations["turn_hours"]
        hours = self._covers @ railway.sections["run_hours"].sum(axis=1) + 2 * stops @ stand
        hours += (turn - stand)[routes["first"]] + (turn - stand)[routes["last"]]
        types, is_type = (
            railway.trains[routes["train"]],
            routes["train"][:, None] == np.arange(len(railway.trains)),
        )
        self._hours = hours[:, None] * is_type
        self._distance_costs, self._places = (
            self._km * types["cost_per_km"],
            self._covers * types["capacity"][:, None],
        )
        # Of sections and turn-backs: what a train an hour uses, and what there is.
        at = np.arange(count)
        uses = np.hstack(
            [self._covers, routes["first"][:, None] == at, routes["last"][:, None] == at]
        )
        free = railway.terms[0]["max_section_frequency"] - railway.sections["through_frequency"]
        limits = np.hstack(
            [free, railway.stations["start_capacity"], railway.stations["end_capacity"]]
        )
        distinct = np.unique(np.vstack([uses, limits + _SLACK]), axis=1)
        self._uses, self._limits = distinct[:-1].copy(), distinct[-1]

        # Pairs of stations that the same routes serve alike are taken together.
        every = np.concatenate([routes, railway.through], dtype=routes.dtype)
        calls = every["stops"][:, :count].astype(np.int8)
        leaving = (
            2 * calls
            - (np.arange(count) == every["first"][:, None])
            - (np.arange(count) == every["last"][:, None])
        )
        kinds, kind = np.unique(leaving, axis=1, return_inverse=True)
        trips = np.zeros((kinds.shape[1],) * 2)
        np.add.at(trips, (kind[:, None], kind), model.trips)
        origin, destination = np.nonzero(trips)
        # [group]
        self.trips = trips[origin, destination]
        direct = (kinds[:, origin] > 0) & (kinds[:, destination] > 0)
        # A table of waiting costs; and [route, group]: how far a train an hour moves in it.
        sides = railway.links["counts"].sum(axis=1).max()
        counts = np.arange(sides * railway.terms[0]["max_section_frequency"] + 1.0)
        self._waiting = line.waiting(counts[:, None], counts)
        self._least_waiting = self._waiting.min() * self.trips.sum()
        self._cells = (direct * len(counts) + kinds[:, origin] - direct).astype(float)
        self._through_cells = railway.through["frequency"] @ self._cells[len(routes) :]

    def listing(self, most_routes: int, must_end: Callable[[], object]) -> Listing | None:
        railway, found = self._line.model.railway, list[tuple[float, list[int], list[float]]]()
        needed = railway.sections["through_frequency"] == 0
        needed &= (self._line.flows.max(axis=1) > 0) | (
            railway.terms[0]["min_section_frequency"] > 0
        )
        for count in range(1, most_routes + 1):
            sets = np.array(list(combinations(range(len(self._routes)), count)))
            sets = sets[(self._covers[:, needed] > 0)[sets].any(axis=1).all(axis=1)]
            frequencies = self._frequencies(count)
            for start in range(0, len(sets) * len(frequencies), _LAYOUTS_AT_ONCE):
                if must_end():
                    return None
                numbers = np.arange(
                    start, min(start + _LAYOUTS_AT_ONCE, len(sets) * len(frequencies))
                )
                routes, trains = (
                    sets[numbers // len(frequencies)],
                    frequencies[numbers % len(frequencies)],
                )
                most = _MOST_KEPT_RATIO * found[0][0] if found else math.inf
                bounds = self._bounds(routes, trains, most)
                best = bounds.argsort(kind="stable")[: min(_LAYOUTS_KEPT, (bounds < most).sum())]
                found += zip(
                    bounds[best].tolist(), routes[best].tolist(), trains[best].tolist(), strict=True
                )
                found = sorted(found)[:_LAYOUTS_KEPT]
        layouts = [(bound, self._scheme(own, each)) for bound, own, each in found]
        return Listing(found[0][0] if found else math.inf, layouts)

    def _scheme(self, routes: list[int], frequencies: list[float]) -> SchemeArray:
        scheme = self._routes[routes]
        scheme["frequency"] = frequencies
        return scheme

    def _frequencies(self, count: int) -> Floats:
        """[choice, route]: those of so many routes that make a short enough cycle."""
        terms, rules = self._line.model.railway.terms[0], self._line.model.problem.plan_rules
        found = []
        for totals in combinations(range(1, rules.max_trains_per_cycle + 1), count):
            trips = [after - before for before, after in pairwise((0, *totals))]
            least, most = (
                -(-terms["min_route_frequency"] // min(trips)),
                terms["max_route_frequency"] // max(trips),
            )
            for repeats in range(least, most + 1) if math.gcd(*trips) == 1 else ():
                is_whole = not (rules.whole_minutes and 60 % repeats)
                if is_whole and repeats * totals[-1] <= terms["max_departures_per_hour"]:
                    found.append([repeats * each for each in trips])
        return np.array(found, float).reshape(-1, count)

    def _bounds(self, routes: Ints, frequencies: Floats, most: float) -> Floats:
        """Infinite for one that breaks a rule, and perhaps for one above the most."""
        line, railway, kept = self._line, self._line.model.railway, np.arange(len(routes))
        sections, trains, rules = railway.sections, railway.trains, line.model.problem.plan_rules

        def total(by_route: Floats) -> Floats:
            # Not a product of matrices, whose threads crawl on a busy machine.
            return np.asarray(
                np.einsum("lr,lr...->l...", frequencies[kept], by_route[routes[kept]])
            )

        kept = kept[(total(self._uses) <= self._limits).all(axis=1)]
        fleets = np.ceil(total(self._hours) - _SLACK)
        costs = (
            (fleets * trains["cost_per_hour"]).sum(axis=1)
            + total(self._distance_costs)
            + line.riding
        )
        fits = (fleets <= trains["fleet_size"]).all(axis=1) & (costs + self._least_waiting < most)
        fits &= rules.max_train_km is None or total(self._km) <= rules.max_train_km + KM_TOLERANCE
        kept, costs = kept[fits], costs[fits]
        every, places = (
            total(self._covers) + sections["through_frequency"],
            total(self._places) + sections["through_room"],
        )
        costs += line.section_costs(every, places).sum(axis=1)
        kept, costs = kept[fits := costs + self._least_waiting < most], costs[fits]
        cells, bounds = total(self._cells) + self._through_cells, np.full(len(routes), np.inf)
        bounds[kept] = costs + (self._waiting.take(cells.astype(np.intp)) * self.trips).sum(axis=1)
        return bounds
