"""Distances on the ground."""

import math
from collections.abc import Mapping, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from turnback_service.files.importing.gtfs.feed import Record
from turnback_service.files.importing.raw_line import RawStation

_KM_PER_DEGREE = 111.195
_FARTHEST_FROM_TRACK_KM = 0.3
_ALIKE_KM = 0.05


class Point(NamedTuple):
    latitude: float
    longitude: float


def point_of(row: Record, latitude: str, longitude: str) -> Point:
    for field, most in ((latitude, 90), (longitude, 180)):
        if abs(row.number(field)) > most:
            raise row.fault(field, f"must be from -{most} to {most} degrees")
    return Point(row.number(latitude), row.number(longitude))


def position_of(station: RawStation) -> Point:
    return Point(station.latitude or 0, station.longitude or 0)


def displacement(start: Point, end: Point) -> complex:
    """Kilometres east and north. The earth is flat enough between neighbouring stations."""
    longitude_scale = math.cos(math.radians((start.latitude + end.latitude) / 2))
    east = (end.longitude - start.longitude) * longitude_scale
    return _KM_PER_DEGREE * complex(east, end.latitude - start.latitude)


def km_between(start: Point, end: Point) -> float:
    return abs(displacement(start, end))


def pairs_within(points: Mapping[str, Point], most_km: float) -> list[tuple[str, str]]:
    """The nearest first."""
    northward = sorted(points, key=lambda id_: points[id_].latitude)
    pairs = []
    for index, first in enumerate(northward):
        for second in islice(northward, index + 1, None):
            if (points[second].latitude - points[first].latitude) * _KM_PER_DEGREE > most_km:
                break
            if (km := km_between(points[first], points[second])) <= most_km:
                pairs.append((km, first, second))
    return [(first, second) for _, first, second in sorted(pairs)]


def km_along(points: Sequence[Point]) -> float:
    return sum(map(km_between, points, points[1:]))


def thinned(points: Sequence[Point], tolerance_km: float) -> list[Point]:
    """By the method of Douglas and Peucker."""
    kept, due = {0, len(points) - 1}, [(0, len(points) - 1)]
    while due:
        first, last = due.pop()
        chord = displacement(points[first], points[last])
        offsets = {at: displacement(points[first], points[at]) for at in range(first + 1, last)}
        gaps = {
            at: abs((each / chord).imag * chord if chord else each) for at, each in offsets.items()
        }
        if gaps and gaps[worst := max(gaps, key=gaps.__getitem__)] > tolerance_km:
            kept.add(worst)
            due += [(first, worst), (worst, last)]
    return [points[at] for at in sorted(kept)]


class Polyline:
    """A line through two or more points."""

    def __init__(self, points: Sequence[Point]) -> None:
        self._points = np.array(points)

    def between(self, start: Point, end: Point) -> list[Point]:
        """Its shortest part from beside one point to beside the other. Empty if it has none."""
        pairs = product(self._places_beside(start), self._places_beside(end))
        first, last = min(pairs, key=lambda pair: abs(pair[0] - pair[1]), default=(0, 0))
        if first == last:
            return []
        inner = range(math.floor(min(first, last)) + 1, math.ceil(max(first, last)))
        places = [first, *inner[:: 1 if first < last else -1], last]
        columns = (np.interp(places, range(len(self._points)), each) for each in self._points.T)
        return [Point(*map(float, each)) for each in zip(*columns, strict=True)]

    def _places_beside(self, point: Point) -> list[float]:
        """As fractional numbers of its points: one for each time that it passes, as a ring may."""
        scale = _KM_PER_DEGREE * np.array([1, math.cos(math.radians(point.latitude))])
        corners = (self._points - point) * scale
        starts, steps = corners[:-1], np.diff(corners, axis=0)
        squares = np.maximum((steps**2).sum(axis=1), 1e-12)
        shares = np.clip(-(starts * steps).sum(axis=1) / squares, 0, 1)
        gaps = np.linalg.norm(starts + shares[:, None] * steps, axis=1)
        near = np.flatnonzero(gaps <= min(gaps.min() + _ALIKE_KM, _FARTHEST_FROM_TRACK_KM))
        passes = np.split(near, np.flatnonzero(np.diff(near) > 1) + 1) if len(near) else []
        nearest = (each[gaps[each].argmin()] for each in passes)
        return [float(at + shares[at]) for at in nearest]
