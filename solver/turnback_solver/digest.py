"""A digest of a problem, by which a stored result can be told from that of another problem.

Results keep it for ever. So it leaves out every field at its default, which a field that is added
later will be; and names, coordinates and notes, which change no figure.
"""

import dataclasses
import hashlib
from collections.abc import Iterable
from typing import Any

from turnback_solver.demand import Demand
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem

_LABELS = frozenset({"name", "latitude", "longitude", "assumptions", "currency", "feed"})


def digest_for(problem: Problem, options: SolveOptions) -> str:
    """Such as "line=0f3a… demand=91c2…", for each part of the problem that those options read."""
    study, unread = options.study, set(_LABELS)
    unread.add("demand" if study and study.day_plan else "demand_periods")
    if not (study and (study.plan or study.day_plan)):
        unread.add("plan_rules")
        if not (options.runnable or (study and study.timetable)):
            unread |= {"timetable_rules", "conditions"}
    parts = (each.name for each in dataclasses.fields(problem) if each.name not in unread)
    return " ".join(_entries(problem, parts))


def changed_parts(problem: Problem, digest: str) -> list[str]:
    """The names of those in which the problem differs from the one that was digested."""
    stored = {each.partition("=")[0]: each for each in digest.split()}
    known = [each.name for each in dataclasses.fields(problem) if each.name in stored]
    return [
        part
        for part, now in zip(known, _entries(problem, known), strict=True)
        if now != stored[part]
    ]


def _entries(problem: Problem, parts: Iterable[str]) -> Iterable[str]:
    for part in parts:
        text = ascii(_plain(getattr(problem, part)))
        yield f"{part}={hashlib.sha256(text.encode()).hexdigest()[:16]}"


def _plain(value: Any) -> object:
    if isinstance(value, Demand):
        flows = (each for each in value.flows if each.trips_per_hour)
        return sorted((each.origin, each.destination, float(each.trips_per_hour)) for each in flows)
    if dataclasses.is_dataclass(value):
        given = ((each, getattr(value, each.name)) for each in dataclasses.fields(value))
        return sorted(
            (f.name, _plain(v)) for f, v in given if f.name not in _LABELS and v != f.default
        )
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return value if isinstance(value, str) or value is None else value + 0.0
