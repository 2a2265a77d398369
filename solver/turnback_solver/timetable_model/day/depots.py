"""The empty runs between the depots and the places where routes turn.

Each place is served by its nearest depot. Its trains come from there, and go back when they have
no more work, or have time for an hour's rest there.
"""

import math
from functools import cached_property

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Floats, Ints, Records
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.links import LEAST_REST_SECONDS
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.pricing import LinkedTrips, linked
from turnback_solver.timetable_model.trips import (
    EMPTY,
    NONE,
    Trips,
    joined,
    one_trip,
    selected,
    set_end_stops,
)

# In choosing a depot, having to reverse on the way counts as so much further.
_REVERSAL_KM = 2.0


class Depots:
    def __init__(self, model: TimetableModel) -> None:
        self._model, self._is_depot = model, model.limits.stations["is_depot"]
        self._towards = _next_places(model)
        self._runs: dict[tuple[int, int], list[Trips]] = {}

    @cached_property
    def seconds_and_km(self) -> Floats:
        """[station]: to reach its depot behind an all-stop train, turning first; 0 at a depot."""
        found, limits = np.zeros((len(self._is_depot), 2)), self._model.limits
        for station in range(len(found)):
            for start, end in self._legs(station):
                run = self._paces(start, end)[1]
                km = limits.ways["km"][run.events["way"][:-1]].sum()
                found[station] += np.ptp(run.times) + limits.stations["turn"][start], km
        return found.T

    @cached_property
    def longest_seconds(self) -> float:
        """From a depot to a place where trains turn."""
        return float(self.seconds_and_km[0, _turning_places(self._model)].max(initial=0))

    def estimated_cost(self, links: LinkedTrips) -> float:
        """What the runs would add to the day's cost, if each found a path at once."""
        records = links.trips.records[fetched := self._from_depot(links)]
        trains, (seconds, km) = (
            self._model.trains[records["train"]],
            self.seconds_and_km[:, records["origin"]],
        )
        unpaid = np.where(records["previous"] == NONE, 0, links.layovers[fetched])
        hours = (2 * seconds - unpaid) / SECONDS_PER_HOUR
        return float(hours @ trains["cost_per_hour"] + 2 * km @ trains["cost_per_km"])

    def estimated_km(self, links: LinkedTrips) -> float:
        origins = links.trips.records["origin"][self._from_depot(links)]
        return 2 * float(self.seconds_and_km[1, origins].sum())

    def with_runs(self, links: LinkedTrips) -> LinkedTrips:
        """Adds those that the trips lack, after them."""
        records, paths = links.trips.records, _FreePaths(self._model, links.trips)
        fetched = np.flatnonzero(self._from_depot(links))
        for trip in fetched[(-links.starts[fetched]).argsort(kind="stable")]:
            runs = self._journey(paths, records[trip], links.starts[trip], to_depot=False)
            if (before := records["previous"][trip]) != NONE:
                back = self._journey(paths, records[before], links.ends[before], to_depot=True)
                has_rest = runs[-1].times[0] - back[-1].times[-1] >= LEAST_REST_SECONDS
                runs = runs + back if has_rest else []
            paths.added += runs
        last = np.flatnonzero(links.own & (records["next"] == NONE))
        for trip in last[links.ends[last].argsort(kind="stable")]:
            paths.added += self._journey(paths, records[trip], links.ends[trip], to_depot=True)
        return linked(self._model, joined([links.trips, *paths.added])) if paths.added else links

    def _from_depot(self, links: LinkedTrips) -> Flags:
        """[trip]: whether its train should come from the depot."""
        places = links.trips.records["origin"]
        has_time = links.layovers >= LEAST_REST_SECONDS + 2 * self.seconds_and_km[0, places]
        return np.asarray(has_time & ~self._is_depot[places] & links.own)

    def _journey(
        self, paths: "_FreePaths", trip: Records, time: float, *, to_depot: bool
    ) -> list[Trips]:
        """The first to reach the depot after this trip, or the last to leave it for this trip.

        Its runs are listed from the trip's end.
        """
        sign, runs = 1 if to_depot else -1, []
        near, far = (0, -1)[::sign]
        time += to_depot * trip["least_slack"]
        for leg in self._legs(int(trip["destination" if to_depot else "origin"])):
            limit = time + sign * self._model.limits.stations["turn"][leg[0]]
            paces = [
                paths.nearest(each, limit - each.times[near], sign)
                for each in self._paces(*leg[::sign])
            ]
            runs.append(run := min(paces, key=lambda each: sign * each.times[far]))
            run.records[["route", "train"]], time = trip[["route", "train"]], run.times[far]
        return runs

    def _legs(self, place: int) -> list[tuple[int, int]]:
        """From there to its depot."""
        onward = int(self._towards[place])
        return [] if onward == place else [(place, onward), *self._legs(onward)]

    def _paces(self, start: int, end: int) -> list[Trips]:
        """Non-stop; and standing at each station, which fits between all-stop trains."""
        if (start, end) not in self._runs:
            track, limits, paces = self._model.track, self._model.limits, []
            direction, path = track.path_either_way(
                [track.line.stations[at].id for at in (start, end)]
            )
            runs = limits.ways["least_run"][2 * np.array(track.sections_along(path)) + direction]
            for dwells in (np.zeros(len(path)), limits.stations["least_dwell"][path]):
                times = np.stack([np.append(0, runs), dwells], axis=1).cumsum()
                paces.append(
                    run := one_trip(track, path, direction, np.zeros(len(path), np.bool_), times)
                )
                run.records["role"] = EMPTY
                set_end_stops(run, limits.stations["half_stop"])
            self._runs[start, end] = paces
        return self._runs[start, end]


def _turning_places(model: TimetableModel) -> Flags:
    stations, has_track_beyond = model.railway.stations, model.railway.links["counts"].all(axis=1)
    return np.asarray(
        (stations["start_capacity"] + stations["end_capacity"] > 0) | ~has_track_beyond
    )


def _next_places(model: TimetableModel) -> Ints:
    """[station]: its nearest depot, or where a train reverses on the way there."""
    stations, sections = model.railway.stations, model.railway.sections
    is_depot, towards = model.limits.stations["is_depot"], np.arange(len(stations))
    km = np.full((len(stations),) * 2, np.inf)
    km[sections["start"], sections["end"]] = sections["km"]
    for via in range(0 if is_depot.all() else len(km)):
        np.minimum(km, km[:, via, None] + km[via], out=km)
    turns = _turning_places(model)
    legs = np.minimum(km, km.T) + np.select([is_depot, turns], [0, _REVERSAL_KM], np.inf)
    distances = np.where(is_depot, 0, np.inf)
    while (nearer := (totals := legs + distances).min(axis=1) < distances).any():
        towards[nearer], distances[nearer] = (
            totals[nearer].argmin(axis=1),
            totals[nearer].min(axis=1),
        )
    return towards


class _FreePaths:
    """Finds times at which a run meets no other train."""

    def __init__(self, model: TimetableModel, trips: Trips) -> None:
        self._model, self._trips = model, trips
        self.added: list[Trips] = []
        # By the identity of a run: the ranges of delay that conflict, and how many added they have.
        self._taken: dict[int, tuple[Floats, int]] = {}

    def nearest(self, run: Trips, delay: float, sign: int) -> Trips:
        """The run with that delay, or the fewest whole seconds more (1) or less (-1)."""
        ranges, seen = self._taken.get(id(run)) or (self._conflicting(run, self._trips), 0)
        if self.added[seen:]:
            ranges = np.hstack([ranges, self._conflicting(run, joined(self.added[seen:]))])
        self._taken[id(run)] = ranges, len(self.added)
        (starts, ends), delay = sign * ranges[::sign], math.ceil(sign * delay - SECONDS_TOLERANCE)
        while (
            within := (starts + SECONDS_TOLERANCE < delay) & (delay < ends - SECONDS_TOLERANCE)
        ).any():
            delay = math.ceil(ends[within].max() - SECONDS_TOLERANCE)
        return selected(run, np.zeros(1, np.int64), sign * delay)

    def _conflicting(self, run: Trips, others: Trips) -> Floats:
        """[start or end, range]"""
        position = np.full((2, len(self._model.limits.stations)), NONE)
        position[run.records["direction"][0], run.events["station"]] = np.arange(len(run.events))
        events, headway = others.events, self._model.limits.headway
        own = position[others.records["direction"][events["trip"]], events["station"]]
        own, theirs = own[own != NONE], np.flatnonzero(own != NONE)
        on_platform = [
            others.times[2 * theirs + side] - run.times[2 * own + 1 - side] for side in range(2)
        ]
        shared = (events["way"][theirs] == run.events["way"][own]) & (events["way"][theirs] != NONE)
        gaps = [
            others.times[2 * theirs[shared] + end] - run.times[2 * own[shared] + end]
            for end in (1, 2)
        ]
        return np.hstack([on_platform, [np.minimum(*gaps) - headway, np.maximum(*gaps) + headway]])
