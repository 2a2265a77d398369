"""What any timetable of a layout must cost, and any of a set of layouts.

A *layout* is a scheme whose routes all stop everywhere. Its bound gives each pair of stations the
timetable that would suit that pair alone. docs/plans.md has the argument.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import section_demand
from turnback_solver.arrays.railway import KM_TOLERANCE, SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import empty_scheme, set_stops
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.track import Track, track_of

# It keeps float noise on the safe side, in a count of trains or of places.
_SLACK = 1e-6


class Layouts(NamedTuple):
    """[layout, slot]. A free slot has a frequency of 0."""

    routes: Ints
    frequencies: Floats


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

    def costs_with_more(self, trains: Floats, places: Floats, more: Floats) -> Floats:
        """The same with more trains an hour, of any type, and the least that those cost there."""
        railway, types = self.model.railway, self.model.railway.trains
        each = np.outer(types["cost_per_hour"], self.hop_seconds.sum(axis=1) / SECONDS_PER_HOUR)
        each += np.outer(types["cost_per_km"], 2 * railway.sections["km"])
        usable = (1 + _SLACK) * (1 - self.model.problem.rules.capacity_surplus)
        lacking = self.ruled_flows / usable - _SLACK - places
        per_place = (each / types["capacity"][:, None]).min(axis=0)
        costs = self.section_costs(trains + more, places + more * types["capacity"].max())
        return np.asarray(costs + np.maximum(more * each.min(axis=0), lacking * per_place))


class Routes:
    """Every route that stops everywhere, with each train type. Arrays are by route."""

    def __init__(self, model: TimetableModel, paths: list[list[int]]) -> None:
        self._line = line = _Line(model)
        railway, track, count = model.railway, model.track, len(model.limits.stations)
        self.every = routes = empty_scheme(len(paths) * len(railway.trains))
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
        self._trips = trips[origin, destination]
        direct = (kinds[:, origin] > 0) & (kinds[:, destination] > 0)
        # A table of waiting costs; and [route, group]: how far a train an hour moves in it.
        sides = railway.links["counts"].sum(axis=1).max()
        counts = np.arange(sides * railway.terms[0]["max_section_frequency"] + 1.0)
        self._waiting = line.waiting(counts[:, None], counts)
        self._least_waiting = self._waiting.min() * self._trips.sum()
        self.least_cost = line.riding
        self._cells = (direct * len(counts) + kinds[:, origin] - direct).astype(float)
        self._through_cells = railway.through["frequency"] @ self._cells[len(routes) :]
        self._find_zones(direct[: len(routes)], kinds[: len(routes), origin] > 0)

    def _find_zones(self, direct: Flags, at_origin: Flags) -> None:
        """A *zone* is the sections that the same routes cover. It gets the groups that need it."""
        covers = self._covers > 0
        zones = np.unique(covers, axis=1, return_inverse=True)[1]
        # Of the sections that all its direct routes cover, a group's is the quietest, which is the
        # likeliest to limit its trains. With none, it is in a zone that has no sections.
        homes = np.full(len(self._trips), len(zones))
        for section in np.argsort(-self._line.ruled_flows, kind="stable"):
            homes[direct.any(axis=0) & ~direct[~covers[:, section]].any(axis=0)] = zones[section]
        zones = np.concatenate([zones, homes])
        self._by_zone = zones.argsort(kind="stable")
        self._zone_starts = np.unique(zones[self._by_zone], return_index=True)[1]
        # [route, section or group]: whether this route or any later one does so.
        self._may_cover, self._may_go_straight, self._may_leave = (
            np.logical_or.accumulate(each[::-1])[::-1] for each in (covers, direct, at_origin)
        )
        self.figures = len(zones)

    def bounds(self, layouts: Layouts, most: float) -> Floats:
        """Infinite for one that breaks a rule, and perhaps for one above the most."""
        bounds = np.full(len(layouts.routes), np.inf)
        kept, costs = self._operator_costs(layouts, most, whole_trains=True)
        costs += self._line.section_costs(*self._supply(layouts, kept)).sum(axis=1)
        kept, costs = kept[fits := costs + self._least_waiting < most], costs[fits]
        waiting = self._waiting.take(self._cells_of(layouts, kept))
        bounds[kept] = costs + (waiting * self._trips).sum(axis=1)
        return bounds

    def set_bounds(self, layouts: Layouts, following: Ints, more: Floats, most: float) -> Floats:
        """For each layout with any routes added, from the one `following` on.

        `more` is [layout, choice]: the trains an hour that they may have together, from 0 up. Each
        zone gets the choice that suits it alone.
        """
        line, bounds = self._line, np.full(len(layouts.routes), np.inf)
        kept, costs = self._operator_costs(layouts, most, whole_trains=False)
        every, places = self._supply(layouts, kept)
        added = more[kept, :, None] * self._may_cover[following[kept], None]
        sections = line.costs_with_more(every[:, None], places[:, None], added)
        fits = costs + sections.min(axis=1).sum(axis=1) + self._least_waiting < most
        kept, costs, sections = kept[fits], costs[fits], sections[fits]

        size, following, more = len(self._waiting), following[kept], more[kept].astype(np.intp)
        direct, others = np.divmod(self._cells_of(layouts, kept), size)
        others = np.minimum(others + 2 * more[:, -1:] * self._may_leave[following], size - 1)
        direct = direct[:, None] + more[:, :, None] * self._may_go_straight[following, None]
        waiting = self._waiting.take(np.minimum(direct, size - 1) * size + others[:, None])
        parts = np.concatenate([sections, waiting * self._trips], axis=2)[:, :, self._by_zone]
        zones = np.add.reduceat(parts, self._zone_starts, axis=2)
        bounds[kept] = costs + zones.min(axis=1).sum(axis=1)
        return bounds

    def _operator_costs(
        self, layouts: Layouts, most: float, *, whole_trains: bool
    ) -> tuple[Ints, Floats]:
        """The layouts that exceed no limit, and their costs with that of riding."""
        model, kept = self._line.model, np.arange(len(layouts.routes))
        trains, most_km = model.railway.trains, model.problem.plan_rules.max_train_km
        kept = kept[(_total(self._uses, layouts, kept) <= self._limits).all(axis=1)]
        fleets = _total(self._hours, layouts, kept) - _SLACK
        fleets = np.ceil(fleets) if whole_trains else fleets
        costs = (fleets * trains["cost_per_hour"]).sum(axis=1) + self._line.riding
        costs += _total(self._distance_costs, layouts, kept)
        fits = (fleets <= trains["fleet_size"]).all(axis=1) & (costs + self._least_waiting < most)
        fits &= most_km is None or _total(self._km, layouts, kept) <= most_km + KM_TOLERANCE
        return kept[fits], costs[fits]

    def _supply(self, layouts: Layouts, kept: Ints) -> tuple[Floats, Floats]:
        """[layout, section]: the trains and the places an hour, with other lines'."""
        sections = self._line.model.railway.sections
        return (
            _total(self._covers, layouts, kept) + sections["through_frequency"],
            _total(self._places, layouts, kept) + sections["through_room"],
        )

    def _cells_of(self, layouts: Layouts, kept: Ints) -> Ints:
        return np.asarray(_total(self._cells, layouts, kept) + self._through_cells, np.intp)


def _total(by_route: Floats, layouts: Layouts, kept: Ints) -> Floats:
    # Not a product of matrices, whose threads crawl on a busy machine.
    own = by_route[layouts.routes[kept]]
    return np.asarray(np.einsum("lr,lr...->l...", layouts.frequencies[kept], own))
