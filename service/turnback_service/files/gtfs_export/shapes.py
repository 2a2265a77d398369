"""The course of a trip on the ground, with the track's true kilometres."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from turnback_service.files.importing.gtfs.geometry import Point, km_between
from turnback_solver import FeedDetails, Problem, Trip
from turnback_solver.service_api import track_of

# Validators want a stop within 100 m of its shape.
_NEAR_KM = 0.08
# Distances must grow along a shape, as they are written: to the metre.
_LEAST_STEP_KM = 0.002


class Shape(NamedTuple):
    """`posts` has the km to each station that the trip stops at or passes."""

    points: list[tuple[Point, float]]
    posts: list[float]


def shape_of(problem: Problem, trip: Trip) -> Shape:
    """A section that has no shape in the problem is straight."""
    track = track_of(problem.line)
    path = [track.position[event.station] for event in trip.events]
    lengths = [problem.line.sections[each].length_km for each in track.sections_along(path)]
    posts = list(accumulate((max(km, _LEAST_STEP_KM) for km in lengths), initial=0.0))
    given = {}
    for each in (problem.feed or FeedDetails()).shapes:
        course = list(map(Point, each.latitudes, each.longitudes))
        given[each.from_station, each.to_station] = course
        given[each.to_station, each.from_station] = course[::-1]
    stations = [problem.line.stations[at] for at in path]
    courses = [given.get((start.id, end.id), []) for start, end in pairwise(stations)]
    places = []
    for index, station in enumerate(stations):
        own = Point(station.latitude or 0, station.longitude or 0)
        beside = courses[index][:1] if index < len(courses) else courses[-1][-1:]
        places.append(next((at for at in beside if km_between(at, own) <= _NEAR_KM), own))
    points = [(places[0], 0.0)]
    for index, course in enumerate(courses):
        whole = [places[index], *course[1:-1], places[index + 1]]
        points += _measured(whole, posts[index], posts[index + 1])
    return Shape(points, posts)


def _measured(course: list[Point], start: float, end: float) -> Iterator[tuple[Point, float]]:
    """Its points after the first, with the section's length shared out among them."""
    along = list(accumulate(map(km_between, course, course[1:])))
    last = start
    for point, km in zip(course[1:-1], along, strict=False):
        post = start + (end - start) * km / (along[-1] or 1)
        if last + _LEAST_STEP_KM <= post <= end - _LEAST_STEP_KM:
            yield point, (last := post)
    yield course[-1], end
