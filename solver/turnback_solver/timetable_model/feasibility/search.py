"""Finds any timetable for a scheme, or proves that there is none."""

import math
import random
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import no_demand
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.problem import Problem
from turnback_solver.runtime.clock import Clock, OutOfTimeError
from turnback_solver.timetable_model.feasibility.capacity import find_overload
from turnback_solver.timetable_model.feasibility.cp_sat import find_times
from turnback_solver.timetable_model.feasibility.traffic import Times, Traffic, build_traffic
from turnback_solver.timetable_model.hour.annealer import Annealer
from turnback_solver.timetable_model.hour.cycle import Cycle, cycle_for, empty_cycle, list_trips
from turnback_solver.timetable_model.hour.model import PlanModel, build_plan_model, without_limits
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.trips import AS_TIMED
from turnback_solver.track import INBOUND, OUTBOUND

_ROUNDS_OF_DRAWS = 30


class Feasibility(NamedTuple):
    cycle: Cycle | None = None
    # A direction that is proven to have no timetable.
    impossible: Traffic | None = None


def decide(problem: Problem, scheme: SchemeArray, seed: int, clock: Clock) -> Feasibility:
    """By counting, then by the planner's draws, which settle most schemes, and then by CP-SAT."""
    ways = [build_traffic(problem, scheme, direction) for direction in (OUTBOUND, INBOUND)]
    is_mirrored, found = _are_mirrored(*ways), []
    ways = ways[:1] if is_mirrored else ways
    with suppress(OutOfTimeError):
        if full := next((traffic for traffic in ways if find_overload(traffic, clock)), None):
            return Feasibility(impossible=full)
    model = without_limits(build_plan_model(problem, no_demand(problem)))
    if cycle := _drawn(model, scheme, seed, clock.part(math.inf, 1 / 4)):
        return Feasibility(cycle)
    for traffic in ways:
        times, is_impossible = find_times(traffic, seed, clock)
        if times is None:
            return Feasibility(impossible=traffic if is_impossible else None)
        found.append((traffic, times))
    if is_mirrored:
        backwards = [-each[:, ::-1] for each in found[0][1]]
        found.append((build_traffic(problem, scheme, INBOUND), backwards))
    cycle = _cycle_of(model, scheme, found)
    scored = _annealer(model, cycle).rescored(cycle, Accuracy.QUICK)
    return Feasibility(scored.cycle if scored else None)


def _are_mirrored(outbound: Traffic, inbound: Traffic) -> bool:
    """Whether an outbound timetable played backwards is an inbound one."""
    return all(
        out.through_index is None
        and not out.is_circuit
        and np.array_equal([out.least, out.most], [back.least[::-1], back.most[::-1]])
        for out, back in zip(outbound.courses, inbound.courses, strict=True)
    )


def _annealer(model: PlanModel, cycle: Cycle) -> Annealer:
    return Annealer(model, cycle, random.Random(0), np.zeros(1, np.bool_), fixed_scheme=True)


def _drawn(model: PlanModel, scheme: SchemeArray, seed: int, clock: Clock) -> Cycle | None:
    annealer = _annealer(model, cycle := cycle_for(model.railway, scheme))
    seed_thread(seed % 2**32)
    for _ in range(_ROUNDS_OF_DRAWS):
        if annealer.run(cycle, steps=0, heat=1.0, draws=3):
            return cycle
        if clock.is_over():
            break
    return None


def _cycle_of(model: PlanModel, scheme: SchemeArray, ways: list[tuple[Traffic, Times]]) -> Cycle:
    """One that lasts an hour, and asks for exactly those times."""
    cycle = empty_cycle(model.railway, 0, scheme["frequency"].sum())._replace(scheme=scheme)
    list_trips(model.railway, cycle, 1)
    cycle.wishes["waits"] = AS_TIMED
    trips = (
        (course, times)
        for traffic, by_course in ways
        for course, own in zip(traffic.courses, by_course, strict=True)
        for times in (own if course.through_index is None else own[:1])
    )
    for trip, wishes, (course, times) in zip(cycle.trips, cycle.wishes, trips, strict=True):
        trip["earliest"], more = times[1], np.diff(times) - course.least
        wishes["hold"][course.path[:-1]], wishes["supplement"][course.path[:-1]] = (
            more[:-1:2],
            more[1::2],
        )
    return cycle
