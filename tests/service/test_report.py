import io

import pytest
from rich.cells import cell_len
from rich.console import Console

from turnback.v1 import evaluation_pb2, solve_pb2
from turnback.v1.evaluation_pb2 import Cost
from turnback.v1.job_pb2 import JOB_STATE_CANCELLED, JOB_STATE_FAILED, JOB_STATE_RUNNING, Job
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.costing import Costing, Priced
from turnback_service.report.jobs import cancellation, job_table
from turnback_service.report.progress import progress_display
from turnback_service.report.savings import saving
from turnback_service.report.strip import strip_diagram
from turnback_service.report.subject import Subject
from turnback_service.report.terminal import result_report


def problem_with(names):
    stations = [{"id": f"S{index}", "name": name} for index, name in enumerate(names)]
    return Problem(
        name=names[0],
        line={"stations": stations, "sections": [{}] * (len(names) - 1)},
        train_types=[{}, {}],
    )


def scheme_of(*routes):
    return Scheme(routes=[{"stops": [f"S{stop}" for stop in stops]} for stops in routes])


def report(names, routes=1, encoding="utf-8", **fields):
    result = solve_pb2.Result(
        scheme=scheme_of(*[[0, len(names) - 1]] * routes),
        evaluation={"cost": {"total": 1e7}, "routes": [{"express": True}] * routes},
        baseline={"cost": {"total": 2e7}},
        notices=names[:1],
        **fields,
    )
    result.scheme.routes[0].train_type = names[0]
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=80)
    return result_report(problem_with(names), result, console)


def test_the_strip_shows_stops_passes_and_ends():
    problem = problem_with(["Airport", "天府广场", "", "Docks"])
    rows = strip_diagram(
        Subject(problem, solve_pb2.Result()), scheme_of([0, 3], [1, 2]), width=80, encoding="utf-8"
    )
    assert [row.plain.rstrip() for row in rows] == [
        "Route     1  2",
        "Airport   ●",
        "天府广场  │  ●",
        "S2        │  ●",
        "Docks     ●",
        "● stops  │ passes",
    ]


@pytest.mark.parametrize("name", ["Bank", "A very long name indeed " * 8, "天府国际机场" * 9])
@pytest.mark.parametrize(("stations", "routes"), [(2, 1), (19, 4), (200, 32)])
def test_a_report_fits_80_columns_with_a_row_for_each_station(name, stations, routes):
    lines = report([f"{name}#{index}" for index in range(stations)], routes).splitlines()
    assert max(map(cell_len, lines)) <= 80
    for index in range(1, stations):
        assert any(f"#{index} " in line and ("●" in line or "│" in line) for line in lines)


def test_an_ascii_terminal_gets_ids_for_names_that_it_cannot_show():
    text = report(["天府广场", "Bank"], encoding="ascii")
    assert text.isascii()
    assert "S0     o" in text


def test_users_text_stays_text():
    text = report(["[/b]:bus:", "\x1b[2J\n\u202e"])
    assert text.count("[/b]:bus:") == 4
    assert "\\x1b[2J\\n\\u202e" in text


def test_a_loose_gap_is_not_called_proven():
    status, reason = solve_pb2.SOLVE_STATUS_FEASIBLE, solve_pb2.STOP_REASON_GAP_LIMIT
    text = report(["A", "B"], status=status, stop_reason=reason)
    assert text.startswith("A: feasible scheme; reached the gap limit")


def test_an_explanation_stays_text():
    text = report(["A", "B"], explanation={"summary": "[/b]\x1b[2J"})
    assert "[/b]\\x1b[2J" in text


def test_a_bound_shows_only_when_set():
    assert "Lower bound 9,000, gap 1.25%." in report(["A", "B"], lower_bound=9000, gap=0.0125)
    assert "bound" not in report(["A", "B"])


@pytest.mark.parametrize(
    ("total", "sentence"),
    [
        (1500, "Saves 500.00 an hour (25.0%) over"),
        (2000, "Costs the same as"),
        (4000, "Costs 2,000 an hour (100.0%) more than"),
    ],
)
def test_the_saving(total, sentence):
    assert saving(costing_of(total, 2000), "").startswith(sentence)


def test_a_baseline_that_breaks_rules_says_so_beside_the_figure():
    said = saving(costing_of(1, 2, evaluation_pb2.RULE_TURNBACK_CAPACITY), "EUR")
    assert "(50.0%) over the best single all-stop route, which breaks rules (turn-back" in said


def costing_of(total, all_stop_total, *broken_rules):
    scheme, all_stop = (Priced(Cost(total=each), {}) for each in (total, all_stop_total))
    return Costing(False, scheme, all_stop, broken_rules)


def test_progress_outside_a_terminal_is_sparse():
    log = io.StringIO()
    with progress_display(Console(file=log, force_interactive=False)) as show:
        for tenths in range(100):
            phase = solve_pb2.PHASE_SEARCHING
            show(solve_pb2.Progress(phase=phase, elapsed_seconds=tenths / 10, best_cost=5000))
    assert log.getvalue().splitlines() == [
        f"{seconds}.0 s: best cost 5,000 an hour" for seconds in (0, 1, 2, 4, 8)
    ]


def test_a_job_takes_one_line_and_its_text_stays_text():
    jobs = [
        Job(id="a" * 36, state=JOB_STATE_RUNNING, problem_name="[red]\n", labels={"k": "\x1b[2J"}),
        Job(id="b" * 36, state=99, progress={"best_cost": 28831.2, "gap": 0.015}),
    ]
    _, first, second = (line.split() for line in job_table(jobs, "utf-8").splitlines())
    assert first[:2] + first[4:] == ["a" * 36, "running", "-", "-", "[red]\\n", "k=\\x1b[2J"]
    assert second[1:3] + second[5:] == ["state", "99", "28,831", "1.50%", "-"]


def test_cancelling_tells_what_became_of_the_job():
    assert cancellation(Job(state=JOB_STATE_FAILED)) == "The job had already failed."
    assert cancellation(Job(state=JOB_STATE_CANCELLED)) == "Cancelled before any scheme was found."
