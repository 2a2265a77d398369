"""A shortcut past CP-SAT: deal the routes' trips out evenly, and see if times fit that order."""

import random
from collections.abc import Iterator
from itertools import product

import numpy as np

from turnback_solver.timetabling.clock import Clock
from turnback_solver.timetabling.running import running_limits
from turnback_solver.timetabling.track import HOUR, Times, Track

_TRIES = 6


def interleavings(track: Track, seed: int, clock: Clock) -> Iterator[Times]:
    draw = random.Random(seed)
    for _ in range(_TRIES):
        if not clock.is_over() and (times := _interleaved(track, draw)):
            yield times


def _interleaved(track: Track, draw: random.Random) -> Times | None:
    """Each route begins at a random point of the cycle. No train overtakes."""
    tensions, numbers = running_limits(track)
    turns = {each: (np.arange(each.frequency) + draw.random()) / each.frequency for each in numbers}
    wanted = []
    for leader, follower in product(track.courses, repeat=2):
        separations = [
            each
            for station in track.shared_stations(leader, follower)
            for each in track.separations(leader, follower, station)
        ]
        if not separations:
            continue
        early, late, seconds = np.array(separations).T
        nearest = np.searchsorted(turns[follower], turns[leader], side="right")
        next_hour, nearest = np.divmod(nearest, follower.frequency)
        after, before = numbers[follower][nearest][:, late], numbers[leader][:, early]
        wanted.append((after, before, HOUR * next_hour[:, None] - seconds))
        tensions.limit(*wanted[-1], price=1.0)
    best = tensions.best_times()
    if any((best[before] - best[after] > most).any() for after, before, most in wanted):
        return None
    return [best[own] for own in numbers.values()]
