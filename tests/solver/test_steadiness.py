"""What keeps the search from depending on luck."""

import random
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.problems import DATA, load_problem
from tests.solver.test_plans import TURNS
from tests.support.conditions import ideal
from tests.support.lines import TRAIN, line_problem, scheme_of, with_through
from tests.support.seeds import seeds
from turnback_solver import PlanStudy, SolveOptions, Study, solve
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.scheme import to_array
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.timetable_model.hour.annealer import Annealer, draws_for
from turnback_solver.timetable_model.hour.assemble import priced_cycle
from turnback_solver.timetable_model.hour.cycle import cycle_for
from turnback_solver.timetable_model.hour.model import build_plan_model


def timed(problem, scheme, seed, steps):
    model = build_plan_model(problem, build_demand(problem))
    cycle = cycle_for(model.railway, to_array(problem, scheme))
    seed_thread(seed)
    annealer = Annealer(model, cycle, random.Random(seed), np.zeros(1, bool), fixed_scheme=True)
    return annealer.run(cycle, steps, 1e-3, draws_for(model, cycle))


@pytest.mark.parametrize("seed", range(5))
def test_the_first_times_give_a_small_train_a_short_gap(seed):
    # Each 20 minutes, 1,800 passengers must share one train of 1,000 places and three of 320.
    problem = line_problem("ABC", {"BC": 5400, "CB": 5400})
    problem = with_through(problem, *[("BC", 3, 320)] * 3)
    # At even intervals, each of the three would be 41% overfull.
    assert timed(problem, scheme_of(("ABC", 3)), seed, steps=0).cycle.summary[0]["excess"] < 0.05


@pytest.mark.parametrize(("routes", "may_fit"), [(("AB", "CD"), False), (("AC", "BC"), True)])
def test_only_routes_that_share_a_turnback_may_share_their_spare_time(routes, may_fit):
    # Each route keeps less than half a train busy.
    trains = [replace(TRAIN, fleet_size=1)]
    turns = {id_: {"turnback": replace(TURNS["turnback"], seconds=60)} for id_ in "ABCD"}
    problem = line_problem("ABCD", {"AB": 1}, turns, trains)
    scheme = scheme_of(*(("ABCD"["ABCD".index(a) : "ABCD".index(b) + 1], 2) for a, b in routes))
    summaries = [timed(problem, scheme, seed, steps=0).cycle.summary[0] for seed in range(5)]
    assert all((each["needs_other_times"] or not each["excess"]) == may_fit for each in summaries)


def test_a_plan_is_published_as_it_was_priced_though_other_times_would_save_a_train():
    problem = line_problem("ABC", {"AC": 100, "CA": 100})
    cycle = timed(problem, scheme_of(("ABC", 6)), 0, steps=0).cycle
    model, trains = build_plan_model(problem, build_demand(problem)), set()
    for _ in range(10):
        cycle.summary[0]["inbound_phase"] += 60
        trains.add(priced_cycle(problem, model, cycle).timetable.figures.trains_needed)
    assert trains == {1, 2}


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real lines")
@seeds(range(8), quick=1)
def test_a_fleet_that_is_just_enough_has_a_good_plan(seed):
    problem = ideal(load_problem("bart-yellow-shared", "problems-network"))
    problem = replace(problem, train_types=[replace(problem.train_types[0], fleet_size=23)])
    options = SolveOptions(study=Study(plan=PlanStudy()), seed=seed, work_limit=300_000)
    plan = solve(problem, options).plan
    # The best known lies 1.05% above the bound.
    assert plan.alternatives[-1].cost.total < 1.016 * plan.lower_bound_without_expresses
