"""The bound on plans without expresses, against timetables for every layout of small lines."""

import math
import random
from dataclasses import replace
from functools import partial
from itertools import combinations, count, product

import numpy as np
import pytest

from benchmarks.problems import DATA, load_problem, read_data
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
from turnback_solver.timetable_model.hour.layout_bounds import Layouts, Routes
from turnback_solver.timetable_model.hour.model import build_plan_model
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.model import model_of_an_hour


def listing(problem, must_end=bool):
    return bound.list_layouts(model_of_an_hour(problem, build_demand(problem)), must_end)


def every_layout(problem):
    kinds = list(product(every_path_of(problem.line), problem.train_types))
    for size in (1, 2):
        frequencies = product(range(1, int(problem.rules.max_route_frequency) + 1), repeat=size)
        short = [each for each in frequencies if sum(each) // math.gcd(*each) <= 3]
        for chosen, own in product(combinations(kinds, size), short):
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


def roomy_problem(seed):
    """With room for sets of many layouts."""
    draw = random_graph_problem if seed % 3 < 2 and seed % 2 else random_problem
    return replace(draw(seed, 6, 3, 8), plan_rules=PlanRules(max_trains_per_cycle=5))


@seeds(range(300), quick=40)
def test_no_layout_has_a_lower_bound_than_a_set_that_holds_it(seed):
    problem = roomy_problem(seed)
    model = model_of_an_hour(problem, build_demand(problem))
    if model.track.ring:
        assert listing(problem).bound is None
        return
    routes, draw = Routes(model, list(bound._paths(model))), np.random.default_rng(seed)
    size = min(3, len(routes.every))
    chosen = np.sort([draw.choice(len(routes.every), size, replace=False) for _ in range(500)])
    frequencies = draw.integers(1, 5, chosen.shape) * draw.integers(1, 3, (500, 1)).astype(float)
    own = routes.bounds(Layouts(chosen, frequencies), math.inf)
    for fixed in range(size):
        following = chosen[:, fixed - 1] + 1 if fixed else np.zeros(500, int)
        more = np.minimum(np.arange(25.0), frequencies[:, fixed:].sum(axis=1)[:, None])
        start = Layouts(chosen[:, :fixed], frequencies[:, :fixed])
        assert (routes.set_bounds(start, following, more, math.inf) <= own * (1 + 1e-9)).all()


@seeds(range(100), quick=15)
def test_branching_finds_the_lowest_and_claims_no_more_when_cut_short(seed, monkeypatch):
    problem = roomy_problem(seed)
    monkeypatch.setattr(bound, "_CHILDREN_AT_ONCE", 50)
    monkeypatch.setattr(bound, "_LAYOUTS_KEPT", 1)
    found = listing(problem).bound
    # Each is told to end only once.
    early = [listing(problem, partial(next, (n == stop for n in count()))) for stop in range(12)]
    monkeypatch.setattr(Routes, "set_bounds", lambda _, sets, *rest: np.zeros(len(sets.routes)))
    monkeypatch.setattr(bound, "_CHILDREN_AT_ONCE", 10**6)
    lowest = listing(problem).bound
    assert found == pytest.approx(lowest)
    assert lowest is None or max(each.bound for each in early) <= lowest * (1 + 1e-9)


@pytest.mark.parametrize("name", ["bakerloo-many-turnbacks", "yellow-two-types"])
@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real lines")
def test_it_is_exact_where_there_are_millions_of_layouts(name):
    lowest, layouts = listing(ideal(load_problem(name, "problems-hard")))
    assert lowest == layouts[0][0]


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
