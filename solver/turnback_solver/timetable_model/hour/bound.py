"""Lists the most promising layouts, and bounds them all, by branch and bound.

A layout is built route by route, in the order of where they start. So a *set* of layouts is some
routes, their repeats, and whatever later routes still fit into the cycle.
"""

import math
from collections.abc import Callable, Iterator
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.limits import MAX_ROUTES
from turnback_solver.timetable_model.hour.layout_bounds import Layouts, Routes
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.track import OUTBOUND

# With more routes than these, or than these over the stations squared, no bound is claimed.
_MOST_ROUTES, _MOST_TABLE = 2000, 20_000_000
# A figure is a section's or a pair of stations' part in one bound.
_MOST_FIGURES, _FIGURES_ONCE_EXACT, _FIGURES_AT_ONCE = 300_000_000, 30_000_000, 500_000
_CHILDREN_AT_ONCE, _TURNS_PER_DIVE = 8000, 4
# For the search: at most so many, within this multiple of the lowest bound.
_LAYOUTS_KEPT, _MOST_KEPT_RATIO = 200, 1.04
_SET = np.dtype(
    [
        ("bound", "f8"),
        ("repeats", "i2"),
        # Its number of routes, and the first that may be added.
        ("count", "i2"),
        ("following", "i2"),
        # [slot]. The trips are those in one cycle.
        ("routes", "i2", MAX_ROUTES),
        ("trips", "i2", MAX_ROUTES),
    ]
)


class Listing(NamedTuple):
    """`bound` is infinite if no layout keeps the rules, and `None` if none is claimed."""

    bound: float | None
    # The most promising, with their bounds, from the lowest.
    layouts: list[tuple[float, SchemeArray]]


def list_layouts(model: TimetableModel, must_end: Callable[[], object] = bool) -> Listing:
    """If it must end early, the sets that it has yet to split stand for their layouts."""
    if model.track.ring:
        return Listing(None, [])
    railway = model.railway
    most = min(_MOST_ROUTES, _MOST_TABLE // len(railway.stations) ** 2) // len(railway.trains)
    paths = list(islice(_paths(model), most + 1))
    if not 0 < len(paths) <= most:
        return Listing(None, [])
    return _Branching(model, Routes(model, paths), must_end).run()


def _paths(model: TimetableModel) -> Iterator[list[int]]:
    """That a route may take, in the order of their first stations."""
    stations = model.railway.stations
    due = [[at] for at in model.railway.order[::-1].tolist() if stations["start_capacity"][at] >= 1]
    while due:
        path = due.pop()
        if path[1:] and stations["end_capacity"][path[-1]] >= 1:
            yield path
        due += ([*path, each] for each in model.track.neighbours[OUTBOUND][path[-1]])


class _Branching:
    def __init__(
        self, model: TimetableModel, routes: Routes, must_end: Callable[[], object]
    ) -> None:
        self._routes, self._terms = routes, model.railway.terms[0]
        self._rules, self._most_routes = model.problem.plan_rules, model.problem.rules.max_routes
        self._found: Records = np.zeros(0, _SET)
        self._figures, self._must_end, self._has_ended = 0, must_end, False

    @property
    def _most(self) -> float:
        """A layout with this bound would not be kept."""
        bounds = self._found["bound"].tolist() or [math.inf]
        return float(min([_MOST_KEPT_RATIO * bounds[0], *bounds[_LAYOUTS_KEPT - 1 :]]))

    def _is_over(self, most_figures: int = _MOST_FIGURES) -> bool:
        """For good, since a layout that was left unpriced would be lost if its set were split."""
        self._has_ended = self._has_ended or self._figures > most_figures or bool(self._must_end())
        return self._has_ended

    def run(self) -> Listing:
        repeats = np.arange(1, self._terms["max_route_frequency"] + 1)
        repeats = repeats[(60 % repeats == 0) | (not self._rules.whole_minutes)]
        sets: Records = np.zeros(len(repeats), _SET)
        sets["repeats"], sets["bound"] = repeats, self._routes.least_cost
        sets = self._bounded(sets)
        for turn in count(1):
            sets = sets[sets["bound"] < self._most]
            is_exact = self._found["bound"].min(initial=math.inf) <= sets["bound"].min(
                initial=math.inf
            )
            if not len(sets) or self._is_over(_FIGURES_ONCE_EXACT if is_exact else _MOST_FIGURES):
                break
            # The fullest sets hold layouts at once, which the lowest may not for a long time.
            fullness = sets["count"] * (turn % _TURNS_PER_DIVE == 0)
            sets = sets[np.lexsort([sets["bound"], -fullness])]
            sizes = (len(self._routes.every) - sets["following"].astype(int)) * self._room(sets)
            split = 1 + np.searchsorted(sizes.cumsum(), _CHILDREN_AT_ONCE)
            children = self._bounded(self._children(sets[:split]))
            sets = np.concatenate([sets[split:], children])
        bound = np.concatenate([sets["bound"], self._found["bound"]]).min(initial=math.inf)
        kept = self._found[self._found["bound"] <= self._most]
        return Listing(float(bound), [(float(each["bound"]), self._scheme(each)) for each in kept])

    def _room(self, sets: Records) -> Records:
        """The trips that each could still add to its cycle."""
        most = np.floor(self._terms["max_departures_per_hour"] / sets["repeats"])
        room = np.minimum(most, self._rules.max_trains_per_cycle) - sets["trips"].sum(axis=1)
        is_open = (sets["count"] < self._most_routes) & (
            sets["following"] < len(self._routes.every)
        )
        return np.asarray(room * is_open, int)

    def _children(self, sets: Records) -> Records:
        """Each with one route more. They have their parents' bounds."""
        trips = np.arange(1, self._rules.max_trains_per_cycle + 1)
        frequencies = sets["repeats"][:, None] * trips
        fits = (trips <= self._room(sets)[:, None]) & (
            frequencies >= self._terms["min_route_frequency"]
        )
        fits &= frequencies <= self._terms["max_route_frequency"]
        is_later = np.arange(len(self._routes.every)) >= sets["following"][:, None]
        parent, route, choice = np.nonzero(is_later[:, :, None] & fits[:, None])
        children: Records = sets[parent]
        slots = np.arange(len(children)), children["count"]
        children["routes"][slots], children["trips"][slots] = route, trips[choice]
        children["following"] = route + 1
        children["count"] += 1
        return children

    def _bounded(self, sets: Records) -> Records:
        """Keeps those that are good layouts as they are. Gives those that have room for more."""
        # Any other is the same as one with more repeats.
        whole = sets[np.gcd.reduce(sets["trips"], axis=1) == 1]
        for part in self._in_parts(whole, 1):
            part["bound"] = self._routes.bounds(_layouts_of(part), self._most)
            found = np.concatenate([self._found, part[part["bound"] < self._most]])
            self._found = found[found["bound"].argsort(kind="stable")[:_LAYOUTS_KEPT]]
            whole = whole[len(part) :]
        rooms, kept = self._room(sets), [whole]
        for room in np.unique(rooms[rooms > 0]).tolist():
            kept.append(alike := sets[rooms == room])
            for part in self._in_parts(alike, room + 1):
                more = part["repeats"][:, None] * np.arange(room + 1.0)
                own = self._routes.set_bounds(
                    _layouts_of(part), part["following"], more, self._most
                )
                part["bound"] = np.maximum(part["bound"], own)
        return np.concatenate(kept)

    def _in_parts(self, sets: Records, choices: int) -> Iterator[Records]:
        """Small enough for memory. Once it must end, it gives no more."""
        size = max(1, _FIGURES_AT_ONCE // (figures := choices * self._routes.figures))
        for start in range(0, len(sets), size):
            if self._is_over():
                return
            yield (part := sets[start : start + size])
            self._figures += len(part) * figures

    def _scheme(self, layout: Records) -> SchemeArray:
        scheme = self._routes.every[layout["routes"][: layout["count"]]]
        scheme["frequency"] = layout["repeats"] * layout["trips"][: layout["count"]]
        return scheme


def _layouts_of(sets: Records) -> Layouts:
    slots = sets["count"].max()
    frequencies: Floats = sets["trips"][:, :slots] * sets["repeats"][:, None].astype(float)
    return Layouts(sets["routes"][:, :slots], frequencies)
