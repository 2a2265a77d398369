"""A scheme as kernels hold it: an array of route slots, in which frequency 0 marks a free one."""

from collections.abc import Sequence

import numpy as np

from turnback_solver.compiled.arrays import Flags, Ints, Records
from turnback_solver.limits import MAX_STATIONS
from turnback_solver.problem import Problem
from turnback_solver.scheme import Route, Scheme
from turnback_solver.track import Track, track_of

SchemeArray = Records
RouteRecord = Records

# Enough for a circuit. It leaves no padding, whose stray bytes would tell equal routes apart.
ROOM = (MAX_STATIONS // 8 + 1) * 8
ROUTE = np.dtype(
    [
        # Its ends, which in a circuit are the same station.
        ("first", "i8"),
        ("last", "i8"),
        ("train", "i8"),
        ("frequency", "i8"),
        # The number of its sections, and [position]: its stations outbound, from 0 to that number.
        ("length", "i8"),
        ("path", "u1", ROOM),
        # [station]: 1 at its ends, and nowhere off its path. [section]: 1 on its path.
        ("stops", "u1", ROOM),
        ("covers", "u1", ROOM),
    ],
    align=True,
)


def empty_scheme(slots: int) -> SchemeArray:
    return np.zeros(slots, ROUTE)


def set_path(route: RouteRecord, path: Sequence[int], sections: Sequence[int]) -> None:
    """In a free slot. It then stops at its ends alone."""
    route["first"], route["last"], route["length"] = path[0], path[-1], len(sections)
    route["path"][: len(path)] = path
    route["stops"][[path[0], path[-1]]] = route["covers"][sections] = 1


def set_stops(route: RouteRecord, track: Track, stops: Sequence[str]) -> None:
    """In a free slot. They are in outbound order."""
    set_path(route, path := track.path(stops), track.sections_along(path))
    route["stops"][[track.position[stop] for stop in stops]] = 1


def path_of(route: RouteRecord) -> Ints:
    return np.asarray(route["path"][: route["length"] + 1], np.int64)


def stations_on(scheme: SchemeArray) -> Flags:
    """[route, station]: where it stops or passes."""
    on = np.zeros((len(scheme), ROOM), np.bool_)
    route, position = np.nonzero(np.arange(ROOM) <= scheme["length"][:, None])
    on[route, scheme["path"][route, position]] = True
    return on


def are_express(scheme: SchemeArray) -> Flags:
    """[route]"""
    stations = scheme["length"] + (scheme["first"] != scheme["last"])
    return np.asarray(scheme["stops"].sum(axis=1, dtype=np.int64) < stations)


def to_array(problem: Problem, scheme: Scheme) -> SchemeArray:
    track, train_ids = track_of(problem.line), [train.id for train in problem.train_types]
    array = empty_scheme(len(scheme.routes))
    for slot, route in zip(array, scheme.routes, strict=True):
        set_stops(slot, track, route.stops)
        slot["train"] = train_ids.index(route.train_type) if route.train_type else 0
        slot["frequency"] = route.frequency
    return array


def to_scheme(problem: Problem, scheme: SchemeArray) -> Scheme:
    ids = [station.id for station in problem.line.stations]
    return Scheme(
        routes=tuple(
            Route(
                stops=tuple(ids[at] for at in path_of(route).tolist() if route["stops"][at]),
                frequency=int(route["frequency"]),
                train_type=problem.train_types[route["train"]].id,
            )
            for route in scheme
            if route["frequency"]
        )
    )


def canonical(scheme: SchemeArray) -> SchemeArray:
    """The same service in one standard form: no free slots, equal routes merged, longest first."""
    merged: dict[tuple[object, ...], RouteRecord] = {}
    for route in scheme[scheme["frequency"] > 0]:
        first, last, train, frequency, length, _, stops, _ = route.item()
        key = (-length, first, -int(stops.sum()), train, stops.tobytes(), last)
        if key in merged:
            merged[key]["frequency"] += frequency
        else:
            merged[key] = route
    return np.array([merged[key] for key in sorted(merged)], ROUTE)
