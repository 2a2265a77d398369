import dataclasses
import math
import pickle
import subprocess
import sys

import pytest

from tests.support.lines import TRAIN, line_problem, scheme_of
from turnback_solver import InvalidInputError, SolveOptions, evaluate, solve


def faults_of(action, *arguments, **keywords):
    with pytest.raises(InvalidInputError) as raised:
        action(*arguments, **keywords)
    return {fault.path: fault.message for fault in raised.value.faults}


def test_all_of_a_problems_faults_come_at_once():
    faults = faults_of(
        line_problem,
        "ABB",
        {"Ab": -1},
        {"A": {"stop_seconds": math.nan}},
        [dataclasses.replace(TRAIN, cost_per_km=math.inf)],
        capacity_surplus=26.3,
        min_section_frequency=31,
    )
    assert faults == {
        "line.stations[2].id": '"B" is repeated; stations[1] has that id',
        "line.stations[0].stop_seconds": "must be a finite number, not nan",
        "demand.flows[0].destination": 'station "b" is not on the line; did you mean "B"?',
        "demand.flows[0].trips_per_hour": "must not be negative, but is -1",
        "train_types[0].cost_per_km": "must be a finite number, not inf",
        "rules.min_section_frequency": "is 31, above max_section_frequency, which is 30",
        "rules.capacity_surplus": "must be a share below 1, such as 0.25 for 25%, but is 26.3",
    }


def test_sections_must_fit_the_stations():
    problem = line_problem("ABC")
    line = dataclasses.replace(problem.line, sections=problem.line.sections[:1])
    assert (
        "must have 2 for 3" in faults_of(dataclasses.replace, problem, line=line)["line.sections"]
    )


@pytest.mark.parametrize(
    ("settings", "path"),
    [
        ({"ids": [str(i) for i in range(251)]}, "line.stations"),
        ({"trains": [TRAIN] * 17}, "train_types"),
        ({"max_routes": 9}, "rules.max_routes"),
        ({"max_section_frequency": 241}, "rules.max_section_frequency"),
    ],
)
def test_input_beyond_the_limits_is_refused(settings, path):
    assert list(faults_of(line_problem, **settings)) == [path]


def test_input_at_the_limits_is_solved():
    ids = [str(i) for i in range(250)]
    trains = [dataclasses.replace(TRAIN, id=str(i), cost_per_km=16 - i) for i in range(16)]
    problem = line_problem(
        ids, {("249", "0"): 200_000}, {}, trains, max_routes=8, max_section_frequency=240
    )
    result = solve(problem, SolveOptions(work_limit=1))
    assert not result.evaluation.violations


def test_a_malformed_scheme_is_refused():
    scheme = scheme_of(("A", 1.5), ("BA", 0), ("AAX", 1, "tram"))
    assert list(faults_of(evaluate, line_problem(), scheme)) == [
        "routes[0].frequency",
        "routes[0].stops",
        "routes[1].frequency",
        "routes[1].stops[1]",
        "routes[2].stops[1]",
        "routes[2].stops[2]",
        "routes[2].train_type",
    ]


def test_a_route_must_name_its_train_type_when_there_are_several():
    problem = line_problem(trains=[TRAIN, dataclasses.replace(TRAIN, id="other")])
    assert list(faults_of(evaluate, problem, scheme_of(("ABC", 1)))) == ["routes[0].train_type"]


def test_bad_options_are_refused():
    options = SolveOptions(time_limit_seconds=0, threads=0, starting_scheme=scheme_of(("AX", 1)))
    assert list(faults_of(solve, line_problem(), options)) == [
        "time_limit_seconds",
        "threads",
        "starting_scheme.routes[0].stops[1]",
    ]


def test_the_error_can_cross_to_another_process():
    with pytest.raises(InvalidInputError) as raised:
        line_problem(max_routes=0)
    assert pickle.loads(pickle.dumps(raised.value)).faults == raised.value.faults


def test_importing_the_solver_loads_nothing_heavy():
    code = "import sys, turnback_solver; print({'numba', 'numpy', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
