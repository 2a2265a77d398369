"""The plan of a day through every way in: the command, the RPC, jobs, clients and the library."""

import json

import pytest
from google.protobuf.json_format import MessageToDict, Parse

import turnback as library
from tests.service.either_client import connect  # noqa: F401
from tests.service.harness import (
    TINY,
    TINY_SCHEME,
    cancel,
    error_of,
    faults_of,
    job,
    long_line,
    solve_request,
    submit,
    tiny,
    wait_for,
    watch,
)
from tests.service.reporting.reporter import Page, run, saved
from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import JOB_STATE_CANCELLED
from turnback.v1.schedule_pb2 import Schedule
from turnback.v1.solve_pb2 import Result, SolveOptions
from turnback_service.messages.encode import encode
from turnback_service.messages.requests import read_solve_request
from turnback_service.messages.result_checks import mismatch

QUICK = {"work_limit": 1, "threads": 1}
FLAGS = ("--day", "--work-limit", 1, "--threads", 1)


def with_periods(problem, factors=(0.3, 1, 0)):
    def demand(factor):
        flows = problem["demand"]["flows"]
        return {"flows": [f | {"trips_per_hour": factor * f["trips_per_hour"]} for f in flows]}

    periods = [
        {"start_seconds": 3600 * hour, "end_seconds": 3600 * (hour + 1), "demand": demand(factor)}
        for hour, factor in enumerate(factors, 7)
    ]
    return problem | {"demand_periods": periods}


def solver_problem(problem):
    return read_solve_request(solve_request(problem))[0]


@pytest.fixture(autouse=True)
def in_scratch_folder(compiled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def files(compiled, tmp_path_factory):
    """A problem, and its plan beside the trips of an earlier plan."""
    folder = tmp_path_factory.mktemp("day")
    problem, first, result = (folder / f"{name}.json" for name in ("problem", "first", "result"))
    saved(problem, with_periods(tiny()))
    run("plan", problem, *FLAGS, "-o", first)
    run("plan", problem, *FLAGS, "--today", first, "-o", result)
    return problem, result


@pytest.fixture
def result(files):
    return Parse(files[1].read_text(), Result())


@pytest.fixture
def first(files):
    return files[1].with_name("first.json")


@pytest.fixture
def today(files, first):
    return encode(Schedule, library.load_result(library.load_problem(files[0]), first).schedule)


def test_the_rpc_gives_the_commands_plan_and_is_counted(server, result, today):
    counted = {"method": "day_plan", "status": "feasible"}
    before = server.metric("turnback_solve_duration_seconds_count", **counted)
    problem = solve_request(with_periods(tiny())).problem
    *_, last = server.stub.PlanDay(pb.PlanDayRequest(problem=problem, options=QUICK, today=today))
    assert last.result.day_plan == result.day_plan
    assert job(server, last.job_id).progress.whole_day
    wait_for(lambda: server.metric("turnback_solve_duration_seconds_count", **counted) > before)


def test_a_fault_in_todays_trips_is_located(server, files, today):
    today.trips[2].stops[1].station = "X"
    request = pb.PlanDayRequest(problem=solve_request(with_periods(tiny())).problem, today=today)
    paths, _ = faults_of(lambda: next(server.stub.PlanDay(request)))
    assert paths == ["options.study.day_plan.today.trips[2].stops[1].station"]
    refused = run(
        "plan", files[0], "--day", "--today", saved("t.json", MessageToDict(today)), code=2
    )
    assert refused.stderr.startswith("t.json: trips[2].stops[1].station: ")


def test_files_of_an_hour_and_of_a_day_are_not_mistaken(files, today):
    problem, trips = files[0], saved("trips.json", MessageToDict(today))
    for arguments, complaint in (
        (("plan", problem, "--day", "--today", TINY_SCHEME), "the scheme or result of one hour"),
        (("plan", problem, "--day", "--today", problem), "holds a problem"),
        (("plan", problem, "--today", trips), "or use --day"),
        (("evaluate", *files), "holds the plan of a day"),
        (("plan", TINY, "--day"), "--day: needs a problem with demand_periods"),
        (("report", TINY, files[1], "-o", "page.html"), "other demand_periods"),
    ):
        (line,) = run(*arguments, code=2).stderr.splitlines()
        assert complaint in line


def test_each_client_plans_a_day(server, connect, result, today):  # noqa: F811
    problem, options = solve_request(with_periods(tiny())).problem, SolveOptions(**QUICK)
    planned = connect(server.address).plan_day(problem, options, today=today)
    assert planned.day_plan == result.day_plan
    assert options == SolveOptions(**QUICK)


def test_a_submitted_day_is_listed_and_watched(server, files, first, result):
    at = "--server", server.address
    job_id = run("submit", files[0], *FLAGS, "--today", first, *at).stdout.strip()
    assert Parse(run("watch", job_id, "--json", *at).stdout, Result()).day_plan == result.day_plan
    (row,) = (line for line in run("jobs", *at).stdout.splitlines() if job_id in line)
    assert f"{result.day_plan.alternatives[0].cost.total:,.0f} a day" in row


def test_a_cancelled_job_keeps_its_best_day(server):
    problem = with_periods(long_line(24))
    request = solve_request(problem, time_limit_seconds=600, threads=1, study={"day_plan": {}})
    job_id = submit(server, request)
    seen = next(each for each in watch(server, job_id) if each.progress.HasField("best_cost"))
    assert run("cancel", job_id, "--server", server.address).stdout.endswith(" a day.\n")
    ended = job(server, job_id)
    assert ended.state == JOB_STATE_CANCELLED
    assert ended.result.day_plan.alternatives[-1].cost.total <= seen.progress.best_cost * (1 + 1e-6)
    assert mismatch(solver_problem(problem), ended.result) is None


def test_a_day_has_two_minutes():
    request = solve_request(with_periods(tiny()), study={"day_plan": {}})
    assert read_solve_request(request)[1].time_limit_seconds == 120


def test_a_day_too_large_for_a_solvers_memory_is_refused_with_a_cure(server):
    def request(frequency):
        problem = with_periods(long_line(250) | {"demand": {"flows": []}}, [1] * 24)
        problem["rules"]["max_section_frequency"] = frequency
        return solve_request(problem, study={"day_plan": {}})

    refusal = error_of(lambda: submit(server, request(30)))
    assert "lower rules.max_section_frequency to 12," in refusal.details()
    assert cancel(server, submit(server, request(12))).state == JOB_STATE_CANCELLED


@pytest.mark.exhaustive
def test_a_period_that_cannot_be_served_is_named_and_exits_3(files):
    problem = saved("over.json", with_periods(tiny(), (1, 100)))
    printed = run("plan", problem, "--day", "--today", files[1], "-o", "none.json", code=3).stdout
    run("report", problem, "none.json", "-o", "page.html", "--tables", "tables")
    answer = library.load_result(library.load_problem(problem), "none.json")
    for text in (" ".join(printed.split()), Page().text, str(answer)):
        assert "The period from 08:00 to 09:00" in text
        assert "Trips over 100% full" in text
    assert answer.cost is None
    refused = run(
        "export-gtfs", problem, "none.json", "-o", "f.zip", "--first-date", "2027-01-04", code=2
    )
    assert refused.stderr == "none.json: holds no timetable, since no plan was found\n"


def test_the_library_plans_here_and_on_a_server_alike(server, files, first):
    answer = library.load_result(library.load_problem(files[0]), files[1])
    earlier = library.load_result(answer.problem, first)
    for place, today in ((None, earlier), (None, first), (server.address, earlier.schedule)):
        again = library.plan_day(answer.problem, today=today, server=place, progress=False, **QUICK)
        assert again.result.day_plan == answer.result.day_plan
    with pytest.raises(library.InvalidInputError, match="today: "):
        library.plan_day(answer.problem, today=library.Scheme(routes=()))


def test_an_answer_has_the_days_tables(files):
    answer = library.load_result(library.load_problem(files[0]), files[1])
    day, _ = answer.result.day_plan.alternatives
    assert (answer.cost, answer.scheme) == (day.cost.total, None)
    assert list(answer.bands["Route 1"]) == [band.scheme.routes[0].frequency for band in day.bands]
    assert list(answer.trips["Block"]) == [trip.block for trip in day.trips]
    assert list(answer.blocks["Train"]) == [block.train for block in day.blocks]
    leaving = [event.departure_seconds for trip in day.trips for event in trip.events]
    assert list(answer.stop_times["Departure, s"]) == leaving
    assert list(answer.alternatives.columns) == ["A day", "Today", "All-stop", "Within today"]
    assert repr(answer).endswith(" a day>")
    assert "<img" in answer._repr_html_()
    assert "bands" not in answer.alternative("today").table_names
    with pytest.raises(
        library.InvalidInputError, match="Choose from all-stop, within-today, today"
    ):
        answer.alternative("expresses")
    with pytest.raises(library.InvalidInputError, match="Only a day has"):
        _ = library.evaluate(answer.problem, TINY_SCHEME).blocks


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda p: p["demand_periods"][0].update(start_seconds=26000), "demand_periods"),
        (lambda p: p["train_types"][0].update(capacity=9999), "train_types"),
        (lambda p: p["line"]["sections"][0].update(run_seconds=999), "another line"),
        (lambda p: p.update(timetable_rules={"min_headway_seconds": 900}), "timetable_rules"),
        (lambda p: p.update(plan_rules={"max_bands": 2}), "plan_rules"),
    ],
)
def test_a_day_of_another_problem_is_refused(result, edit, complaint):
    edit(problem := with_periods(tiny()))
    assert complaint in mismatch(solver_problem(problem), result)


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda plan: plan.update(recommended_index=7), "recommends none"),
        (lambda plan: plan.update(busiest_section_index=9), "busiest section"),
        (lambda plan: plan["today"]["trips"][0].update(block=99), "has no block"),
        (lambda plan: plan["today"]["trips"][0].update(route_index=9), "of no route"),
        (lambda plan: plan["today"]["trips"][0].update(events=[]), "follow the line's sections"),
        (lambda plan: plan["today"]["blocks"][0].update(end_station="X"), "blocks[0]"),
        (lambda plan: plan["alternatives"][0]["bands"].reverse(), "out of order"),
    ],
)
def test_an_edit_to_a_saved_day_is_noticed(files, edit, complaint):
    edit((document := json.loads(files[1].read_text()))["day_plan"])
    refused = run("report", files[0], saved("edited.json", document), "--tables", "t", code=2)
    assert complaint in refused.stderr
