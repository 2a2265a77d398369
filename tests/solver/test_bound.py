"""The bound on plans without expresses, against timetables for every layout of small lines."""

import math
import random
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.problems import load_problem, read_data
from tests.solver.test_plans import planned
from tests.support.conditions import ideal
from tests.support.lines import (
    TRAIN,
    every_path_of,
    line_problem,
    random_graph_problem,
    random_problem,
)
from tests.support.plans import broken_scheme_rules, kind_of
from tests.support.seeds import seeds
from turnback_solver import AlternativeKind, PassengerCosts, PlanRules, Route, Scheme
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.scheme import to_array
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.timetable_model.hour import bound
from turnback_solver.timetable_model.hour.annealer import Annealer
from turnback_solver.timetable_model.hour.assemble import priced_cycle
from turnback_solver.timetable_model.hour.cycle import cycle_for
from turnback_solver.timetable_model.hour.model import build_plan_model
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.model import model_of_an_hour


def listing(problem):
    return bound.list_layouts(model_of_an_hour(problem, build_demand(problem)))


def every_layout(problem):
    kinds = list(product(every_path_of(problem.line), problem.train_types))
    for count in (1, 2):
        frequencies = product(range(1, int(problem.rules.max_route_frequency) + 1), repeat=count)
        short = [each for each in frequencies if sum(each) // math.gcd(*each) <= 3]
        for chosen, own in product(combinations(kinds, count), short):
            routes = (
                Route(stops=p, train_type=t.id, frequency=f)
                for (p, t), f in zip(chosen, own, strict=True)
            )
            scheme = Scheme(routes=tuple(routes))
            if (
                not any(broken_scheme_rules(problem, scheme))
                and kind_of(problem, scheme).value <= 2
            ):
                yield scheme


def service(scheme):
    return frozenset((r["path"].tobytes(), int(r["train"]), int(r["frequency"])) for r in scheme)


@seeds(range(150), quick=15)
def test_no_timetable_of_any_layout_costs_less_than_its_bound(seed, monkeypatch):
    """With holds, delays, other lines' trains, branches, and waiting dearer than riding."""
    problem = (
        random_graph_problem(seed, 5, 2, 4)
        if seed % 3 < 2 and seed % 2
        else random_problem(seed, 4, 2, 4)
    )
    stations = [
        replace(each, stop_seconds=min(each.stop_seconds, 120)) for each in problem.line.stations
    ]
    problem = replace(
        problem,
        line=replace(problem.line, stations=stations),
        plan_rules=PlanRules(max_trains_per_cycle=3),
    )
    monkeypatch.setattr(bound, "_MOST_KEPT_RATIO", math.inf)
    monkeypatch.setattr(bound, "_LAYOUTS_KEPT", 10**6)
    lowest, layouts = listing(problem)
    bounds = {service(scheme): own for own, scheme in layouts}
    monkeypatch.setattr(bound, "_MOST_ROUTES", 0)
    by_sections = listing(problem).bound
    assert by_sections is None or by_sections <= lowest * (1 + 1e-9)

    plan, schemes = build_plan_model(problem, build_demand(problem)), list(every_layout(problem))
    seed_thread(seed)
    for scheme in random.Random(seed).sample(schemes, min(12, len(schemes))):
        cycle = cycle_for(plan.railway, array := to_array(problem, scheme))
        annealer = Annealer(plan, cycle, random.Random(0), np.zeros(1, bool), fixed_scheme=True)
        if annealer.run(cycle, 150, 1e-2, 8, Accuracy.TWO_WAY) and annealer.rescored(
            cycle, Accuracy.EXACT
        ):
            timetable = priced_cycle(problem, plan, cycle).timetable
            if not timetable.violations:
                assert lowest <= bounds[service(array)] <= timetable.cost.total * (1 + 1e-9)


def test_one_route_between_two_stations_meets_its_bound():
    costs = PassengerCosts(wait_per_hour=60, ride_per_hour=30, per_transfer=1)
    plan = planned(line_problem("AB", {"AB": 900, "BA": 300}, costs=costs, max_routes=1)).plan
    assert plan.lower_bound_without_expresses == pytest.approx(plan.alternatives[0].cost.total)


def test_it_is_a_proof_if_no_layout_is_left():
    stops = {"B": {"stop_seconds": 600}}
    problem = line_problem(
        "ABC", {"AC": 10, "AB": 1}, stops, [replace(TRAIN, fleet_size=2)], min_section_frequency=8
    )
    plan = planned(problem).plan
    assert plan.alternatives[0].kind is AlternativeKind.ONE_EXPRESS
    assert plan.lower_bound_without_expresses is None
    assert "proven that no plan without an express" in plan.omitted[1].reason


@pytest.mark.parametrize(("name", "known"), read_data("best-plans.json").items())
def test_it_is_within_one_percent_of_the_best_known(name, known):
    total = known["short_turns"]["total"]
    assert 0.99 * total <= listing(ideal(load_problem(name))).bound <= total + 0.5
