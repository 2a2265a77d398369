"""How complex a scheme is, and a railway that allows nothing more complex."""

import math

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, are_express, empty_scheme, set_path
from turnback_solver.compiled.arrays import Flags
from turnback_solver.plan import AlternativeKind
from turnback_solver.track import INBOUND, OUTBOUND

MOST_EXPRESSES = dict(zip(AlternativeKind, (0, 0, 1, math.inf), strict=True))


def kind_of(railway: Railway, scheme: SchemeArray) -> AlternativeKind:
    """The simplest that includes it."""
    routes = scheme[scheme["frequency"] > 0]
    if expresses := are_express(routes).sum():
        return AlternativeKind.ONE_EXPRESS if expresses == 1 else AlternativeKind.EXPRESSES
    paths = {route["covers"].tobytes() for route in routes}
    is_simplest = len(paths) == len(routes) and not turn_short(railway, routes).any()
    return AlternativeKind.ALL_STOP if is_simplest else AlternativeKind.SHORT_TURNS


def turn_short(railway: Railway, scheme: SchemeArray) -> Flags:
    """[route]: whether it is neither a circuit nor runs between termini."""
    first, last, counts = scheme["first"], scheme["last"], railway.links["counts"]
    return np.asarray((first != last) & (counts[first, INBOUND] + counts[last, OUTBOUND] > 0))


def most_complex_kind(railway: Railway) -> AlternativeKind:
    most = railway.terms[0]["max_express_routes"]
    if most < 1:
        return AlternativeKind.SHORT_TURNS
    return AlternativeKind.ONE_EXPRESS if most < 2 else AlternativeKind.EXPRESSES


def held_to(kind: AlternativeKind, railway: Railway) -> Railway:
    terms, stations = railway.terms.copy(), railway.stations.copy()
    terms["max_express_routes"] = min(MOST_EXPRESSES[kind], terms[0]["max_express_routes"])
    if kind is AlternativeKind.ALL_STOP:
        stations["start_capacity"][railway.links["counts"][:, INBOUND] > 0] = 0
        stations["end_capacity"][railway.links["counts"][:, OUTBOUND] > 0] = 0
    return railway._replace(terms=terms, stations=stations)


def has_branches(railway: Railway) -> bool:
    return bool(railway.links["counts"].max() > 1)


def all_stop_scheme(railway: Railway, train: int, frequency: int) -> SchemeArray:
    """The one route that serves the whole of a line without branches."""
    scheme, path = empty_scheme(1), railway.order[: len(railway.sections) + 1]
    set_path(scheme[0], path.tolist(), range(len(railway.sections)))
    scheme["train"], scheme["frequency"], scheme["stops"][0, path] = train, frequency, 1
    return scheme
