"""What the track and the timetable rules allow a train, in whole seconds."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.limits import MAX_FREQUENCY, SECONDS_TOLERANCE
from turnback_solver.problem import Problem
from turnback_solver.track import Track, track_of

_STATION = np.dtype(
    [
        # At a stop, and at either end of a trip.
        ("least_dwell", "f8"),
        ("most_dwell", "f8"),
        ("end_dwell", "f8"),
        # These three are not rounded. The last is a passenger's, from one train to another.
        ("half_stop", "f8"),
        ("turn", "f8"),
        ("change", "f8"),
        ("has_passing_track", "?"),
        # Whether trains enter and leave service here.
        ("is_depot", "?"),
    ],
    align=True,
)
_WAY = np.dtype([("least_run", "f8"), ("most_run", "f8"), ("run", "f8"), ("km", "f8")])


class TrackLimits(NamedTuple):
    stations: Records
    # [way]. A *way* is a section in one direction, and is numbered `2 * section + direction`.
    ways: Records
    # The railway's.
    order: Ints
    # [frequency]: the shortest and the longest interval between a route's trips.
    intervals: Floats
    headway: float


def track_limits(problem: Problem, railway: Railway) -> TrackLimits:
    rules, line, track = problem.timetable_rules, problem.line, track_of(problem.line)
    stations: Records = np.zeros(len(line.stations), _STATION)
    stop = railway.stations["stop_seconds"]
    stations["least_dwell"], stations["end_dwell"], stations["half_stop"] = (
        _up(stop),
        _up(stop / 2),
        stop / 2,
    )
    stations["most_dwell"] = np.maximum(_up(stop), _down(stop + rules.max_hold_seconds))
    stations["turn"] = [each.turnback.seconds if each.turnback else 0 for each in line.stations]
    stations["has_passing_track"] = railway.stations["allows_overtaking"]
    stations["change"] = problem.conditions.change_seconds
    stations["is_depot"][track.depots] = True

    ways: Records = np.zeros(2 * len(line.sections), _WAY)
    ways["run"] = run = np.array([track.run_seconds(*divmod(way, 2)) for way in range(len(ways))])
    ways["least_run"], ways["km"] = _up(run), railway.sections["km"].repeat(2)
    ways["most_run"] = np.maximum(_up(run), _down(run * (1 + rules.max_run_supplement)))
    intervals = interval_ranges(rules.max_interval_deviation)
    headway = float(math.ceil(rules.min_headway_seconds - SECONDS_TOLERANCE))
    return TrackLimits(stations, ways, railway.order, intervals, headway)


def interval_ranges(deviation: float) -> Floats:
    """[frequency]. The whole seconds beside the even interval are always allowed."""
    even = SECONDS_PER_HOUR / np.maximum(1, np.arange(MAX_FREQUENCY + 1))
    shortest = np.minimum(_up(even * (1 - deviation)), _down(even))
    return np.stack([shortest, np.maximum(_down(even * (1 + deviation)), _up(even))], axis=1)


def _up(seconds: Floats) -> Floats:
    return np.asarray(np.ceil(seconds - SECONDS_TOLERANCE) + 0.0)


def _down(seconds: Floats) -> Floats:
    return np.asarray(np.floor(seconds + SECONDS_TOLERANCE))


def all_stop_times(track: Track, limits: TrackLimits, root: int) -> Floats:
    """[direction, station]: when an all-stop train leaves there, if it leaves the root at 0.

    Each station is timed along its quickest path to the root, whether or not one train runs that.
    """
    paths, dwells = quickest_paths(track), limits.stations["least_dwell"]
    times = np.zeros((2, len(dwells)))
    for station in paths.farthest_first[::-1, root].tolist():
        way, nearer = paths.first_way[station, root], paths.next_station[station, root]
        onward, back = limits.ways["least_run"][[way, way ^ 1]]
        times[way & 1, station] = times[way & 1, nearer] - onward - dwells[nearer]
        times[~way & 1, station] = times[~way & 1, nearer] + back + dwells[station]
    return times
