"""The best times for trains that keep the order of a given timetable."""

import math
from itertools import product

import numpy as np

from turnback_solver.compiled.arrays import Ints
from turnback_solver.timetabling.passengers import Passengers, Queue
from turnback_solver.timetabling.tension import Tensions
from turnback_solver.timetabling.track import HOUR, Course, Times, Track

# Where the square of a gap's unevenness is cut into straight pieces, as shares of the even gap.
_BENDS = np.array([0, 1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2])


def polished(track: Track, times: Times, passengers: Passengers) -> Times:
    """`track` must be the whole line, with every course."""
    ends = np.cumsum([own.size for own in times])
    numbers = [
        np.arange(end - own.size, end).reshape(own.shape)
        for own, end in zip(times, ends, strict=True)
    ]
    flat, tensions = np.concatenate([own.ravel() for own in times]), Tensions()
    for course in track.courses:
        _limit_steps(tensions, track, course, numbers[course.route], passengers)
        _limit_intervals(tensions, track, course, numbers[course.route])
    for leader, follower in product(track.courses, repeat=2):
        shared = range(max(leader.first, follower.first), min(leader.last, follower.last) + 1)
        for station in shared:
            for early, late, seconds in track.separations(leader, follower, station):
                pair = numbers[leader.route][:, early], numbers[follower.route][:, late]
                _keep_order(tensions, flat, *pair, seconds)
    for queue in passengers.queues:
        _price_gaps(tensions, flat, numbers, queue)
    best = tensions.best_times(len(flat))
    return [best[own] for own in numbers]


def _limit_steps(
    tensions: Tensions, track: Track, course: Course, numbers: Ints, passengers: Passengers
) -> None:
    steps = np.array(track.events(course)[:-1])
    before, after = numbers[:, steps], numbers[:, steps + 1]
    tensions.limit(before, after, course.most[steps])
    tensions.limit(after, before, -course.least[steps])
    on_board = passengers.riding[course.route, steps] / course.frequency
    tensions.limit(before, after, course.least[steps], on_board)


def _limit_intervals(tensions: Tensions, track: Track, course: Course, numbers: Ints) -> None:
    trips = numbers[:, track.events(course)]
    following, next_hour = np.roll(trips, -1, axis=0), np.zeros((len(trips), 1), np.int64)
    next_hour[-1] = HOUR
    tensions.limit(trips, following, course.longest_interval - next_hour)
    tensions.limit(following, trips, next_hour - course.shortest_interval)


def _keep_order(
    tensions: Tensions, flat: Ints, leaders: Ints, followers: Ints, seconds: int
) -> None:
    """Each leader stays ahead of the follower that comes next, and so of the later ones."""
    slack = (flat[followers] - flat[leaders, None] - seconds) % HOUR
    nearest = followers[slack.argmin(axis=1)]
    tensions.limit(nearest, leaders, flat[leaders] - flat[nearest] + slack.min(axis=1))


def _price_gaps(tensions: Tensions, flat: Ints, numbers: list[Ints], queue: Queue) -> None:
    trains = np.concatenate([numbers[route][:, queue.event] for route in queue.routes])
    trains = trains[np.argsort(flat[trains] % HOUR)]
    following, even = np.roll(trains, -1), HOUR / len(trains)
    # The whole hours by which the difference of two times falls short of their gap.
    hours = -HOUR * ((flat[following] - flat[trains]) // HOUR)
    slopes = queue.per_hour / HOUR * even * (_BENDS[:-1] + _BENDS[1:]) / 2
    prices, bends = np.diff(slopes, prepend=0)[:, None], (even * _BENDS[:-1, None]).astype(int)
    if len(trains) > 1:
        tensions.limit(trains, following, math.ceil(even) + bends - hours, prices)
        tensions.limit(following, trains, hours - math.floor(even) + bends, prices)
