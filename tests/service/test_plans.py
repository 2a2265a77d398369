"""A plan through every way in: the command, the RPC, jobs, the clients and the library."""

import csv
import json
import signal
from itertools import pairwise

import partridge
import pytest
from google.protobuf.json_format import Parse

import turnback as library
from tests.service.either_client import connect  # noqa: F401
from tests.service.harness import (
    EXAMPLES,
    PATIENCE_SECONDS,
    TINY,
    TINY_SCHEME,
    cancel,
    faults_of,
    long_line,
    solve_request,
    started,
    submit,
    tiny,
    turnback,
    wait_for,
    watch,
)
from tests.support.timetables import check_timetable
from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import JOB_STATE_CANCELLED
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.solve_pb2 import STOP_REASON_CANCELLED, Result, SolveOptions
from turnback_service.messages.alternatives import named_alternatives
from turnback_service.messages.requests import read_solve_request
from turnback_service.messages.result_checks import mismatch
from turnback_solver.service_api import PAPER_PASSENGER_COSTS, PAPER_TRAIN_COSTS

QUICK = {"work_limit": 3000, "threads": 1}
FLAGS = ("--work-limit", QUICK["work_limit"], "--threads", 1)
TODAY = Parse(TINY_SCHEME.read_text(), Scheme())
SPAN = ("--hours", "7-9", "--first-date", "2027-01-04")


def located():
    problem = tiny()
    for index, station in enumerate(problem["line"]["stations"]):
        station.update(latitude=50 + index / 50, longitude=-4)
    return problem | {"rules": problem.get("rules", {}) | {"max_express_routes": 0}}


def solver_problem(problem):
    return read_solve_request(solve_request(problem))[0]


def crowded_line():
    """Its first few stations are so busy that a short turn soon pays, long before it converges."""
    problem = long_line(24)
    problem["line"]["stations"][3]["turnback"] = tiny()["line"]["stations"][2]["turnback"]
    problem["demand"]["flows"].append({"origin": "S0", "destination": "S2", "trips_per_hour": 6000})
    return problem


def long_plan():
    return solve_request(crowded_line(), time_limit_seconds=600, threads=1, study={"plan": {}})


def until_several_routes(stream):
    return next(each for each in stream if len(each.progress.scheme.routes) > 1)


def cheapest(result):
    return result.plan.alternatives[-1].cost.total


@pytest.fixture(scope="module")
def files(compiled, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    problem, result = folder / "problem.json", folder / "result.json"
    problem.write_text(json.dumps(located()))
    run = turnback("plan", problem, "--today", TINY_SCHEME, *FLAGS, "-o", result, "--json")
    assert run.returncode == 0
    assert "best cost" in run.stderr
    assert json.loads(run.stdout) == json.loads(result.read_text())
    return problem, result


@pytest.fixture
def result(files):
    return Parse(files[1].read_text(), Result())


@pytest.fixture(scope="module")
def answer(files):
    return library.load_result(library.load_problem(files[0]), files[1])


def test_the_rpc_streams_progress_and_gives_the_commands_plan(server, result):
    counted = {"method": "plan", "status": "feasible"}
    before = server.metric("turnback_solve_duration_seconds_count", **counted)
    problem = solve_request(located()).problem
    *events, last = server.stub.PlanLine(
        pb.PlanLineRequest(problem=problem, options=QUICK, today=TODAY)
    )
    assert last.result.plan == result.plan
    assert any(each.HasField("progress") for each in events)
    wait_for(lambda: server.metric("turnback_solve_duration_seconds_count", **counted) > before)


def test_a_fault_in_todays_scheme_is_located(server):
    today = {"routes": [{"stops": ["A", "X"], "frequency": 4}]}
    request = pb.PlanLineRequest(problem=solve_request(tiny()).problem, today=today)
    paths, _ = faults_of(lambda: next(server.stub.PlanLine(request)))
    assert paths == ["options.study.plan.today.routes[0].stops[1]"]
    run = turnback("plan", TINY, "--today", "-", stdin=json.dumps(today))
    assert run.returncode == 2
    assert run.stderr.startswith("standard input: routes[0].stops[1]: ")


def test_each_client_plans_and_leaves_the_options_alone(server, connect, result):  # noqa: F811
    options = SolveOptions(**QUICK)
    planned = connect(server.address).plan(solve_request(located()).problem, options, today=TODAY)
    assert planned.plan == result.plan
    assert options == SolveOptions(**QUICK)


def test_a_submitted_plan_is_watched_to_its_result(server, files, result):
    at = "--server", server.address
    job_id = turnback("submit", files[0], "--today", TINY_SCHEME, *FLAGS, *at).stdout.strip()
    assert Parse(turnback("watch", job_id, "--json", *at).stdout, Result()).plan == result.plan


def test_no_plan_exits_3_with_a_result_that_loads(server, tmp_path):
    problem, saved = tiny() | {"plan_rules": {"max_load_factor": 0.01}}, tmp_path / "result.json"
    flags = "--time-limit", 1, "-o", saved, "--server", server.address
    assert turnback("plan", "-", *flags, stdin=json.dumps(problem)).returncode == 3
    answer = library.load_result(solver_problem(problem), saved)
    assert answer.scheme is None
    with pytest.raises(library.InvalidInputError, match="No plan was found"):
        answer.alternative("recommended")


@pytest.mark.exhaustive
def test_ctrl_c_prints_the_best_plan_so_far(compiled, tmp_path):
    (problem := tmp_path / "long.json").write_text(json.dumps(crowded_line()))
    with started("plan", problem, "--threads", 1, "--time-limit", 600, "--json") as process:
        next(line for line in process.stderr if "best cost" in line)
        process.send_signal(signal.SIGINT)
        printed = Parse(process.communicate(timeout=PATIENCE_SECONDS)[0], Result())
    assert (process.returncode, printed.stop_reason) == (0, STOP_REASON_CANCELLED)
    assert printed.plan.alternatives[0].timetable.trips


def test_a_cancelled_job_keeps_its_best_plan(server):
    job_id = submit(server, long_plan())
    seen = until_several_routes(watch(server, job_id)).progress
    ended = cancel(server, job_id)
    assert (ended.state, ended.result.stop_reason) == (JOB_STATE_CANCELLED, STOP_REASON_CANCELLED)
    assert cheapest(ended.result) <= seen.best_cost * (1 + 1e-6)
    assert mismatch(solver_problem(crowded_line()), ended.result) is None


def test_the_library_plans_here_and_on_a_server_alike(server, answer):
    for place in (None, server.address):
        again = library.plan(answer.problem, today=TINY_SCHEME, server=place, **QUICK)
        assert again.result.plan == answer.result.plan


def test_each_alternative_is_an_answer_that_saves_and_loads(answer, result, tmp_path):
    named = named_alternatives(result.plan)
    assert {"all-stop", "short-turns", "today"} <= named.keys()
    for name, each in named.items():
        answer.alternative(name).save(tmp_path / "picked.json")
        picked = library.load_result(answer.problem, tmp_path / "picked.json")
        assert (picked.cost, len(picked.routes)) == (each.cost.total, len(each.scheme.routes))
        check_timetable(answer.problem, picked.result.timetable)
        assert picked.alternative("recommended").result == answer.result


def test_with_rules_takes_plan_rules(answer):
    problem = library.with_rules(answer.problem, max_trains_per_cycle=1, max_routes=3)
    planned = library.plan(problem, progress=False, **QUICK)
    assert len(planned.result.plan.alternatives) == 1
    for name, complaint in (
        ("short-turns", "only one train in a cycle. Choose from all-stop"),
        ("today", "made without today's scheme"),
        ("fast", "must be all-stop, "),
    ):
        with pytest.raises(library.InvalidInputError, match=complaint):
            planned.alternative(name)


def test_the_tables_are_those_of_the_alternative(files, result, tmp_path):
    run = turnback("report", *files, "--alternative", "all-stop", "--tables", tmp_path)
    assert run.returncode == 0
    with (tmp_path / "report-trips.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == len(result.plan.alternatives[0].timetable.trips)
    run = turnback("report", TINY, TINY_SCHEME, "--alternative", "today", "--tables", tmp_path)
    assert run.returncode == 2
    assert run.stderr.startswith("--alternative: needs the result of a plan")


@pytest.mark.filterwarnings("ignore:::partridge.gtfs")
@pytest.mark.parametrize("name", ["all-stop", "short-turns", "today"])
def test_the_feed_of_an_alternative_keeps_its_trains_apart(files, result, tmp_path, name):
    path, timetable = tmp_path / "feed.zip", named_alternatives(result.plan)[name].timetable
    assert turnback("export-gtfs", *files, "--alternative", name, "-o", path, *SPAN).returncode == 0
    feed = partridge.load_feed(str(path))
    assert len(feed.trips) == 2 * len(timetable.trips)
    assert feed.trips.block_id.nunique() == timetable.figures.trains_needed
    leaving = feed.stop_times[feed.stop_times.duplicated("trip_id", keep="last")]
    calls = leaving.merge(feed.trips).groupby(["stop_id", "direction_id"])
    gaps = [b - a for _, each in calls for a, b in pairwise(sorted(each.departure_time))]
    assert min(gaps) >= timetable.rules.min_headway_seconds


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda p: p["demand"]["flows"][0].update(trips_per_hour=1), "other demand"),
        (lambda p: p["train_types"][0].update(capacity=9999), "train_types"),
        (lambda p: p["line"]["sections"][0].update(length_km=99), "another line"),
        (lambda p: p["passenger_costs"].update(wait_per_hour=1), "passenger_costs"),
        (lambda p: p.update(plan_rules={"max_load_factor": 2}), "plan_rules"),
    ],
)
def test_a_plan_of_another_problem_is_refused(result, edit, complaint):
    edit(problem := located())
    assert complaint in mismatch(solver_problem(problem), result)


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda plan: setattr(plan, "recommended_index", 7), "recommends none"),
        (lambda plan: setattr(plan.today.cost, "total", 1), "today alternative, it has two"),
        (lambda plan: plan.alternatives[0].timetable.trips.pop(), "all-stop.timetable.duties"),
        (lambda plan: plan.alternatives[0].station_impacts.add(origin="X"), "not on the line"),
        (lambda plan: plan.alternatives.extend([plan.today] * 4), "the limit is 4"),
    ],
)
def test_an_edit_to_any_alternative_is_noticed(result, edit, complaint):
    edit(result.plan)
    assert complaint in mismatch(solver_problem(located()), result)


def test_import_sets_the_plan_rules_and_the_currency():
    tables = "--stations", EXAMPLES / "harbour-stations.csv"
    costs = [f"--set=train.{key}=2" for key in PAPER_TRAIN_COSTS]
    costs += [f"--set=passenger_costs.{key}=2" for key in PAPER_PASSENGER_COSTS]
    rules = "--set=plan_rules.max_trains_per_cycle=4", "--set=plan_rules.whole_minutes=true"
    run = turnback("import", *tables, *rules, "--set=currency=£", *costs)
    problem = json.loads(run.stdout)
    assert (problem["currency"], problem["plan_rules"]["max_trains_per_cycle"]) == ("£", 4)
    assert problem["plan_rules"]["whole_minutes"] is True
    run = turnback("import", *tables, "--set=plan_rules.max_load_factor=0")
    assert run.returncode == 2
    assert run.stderr.startswith("--set plan_rules.max_load_factor: ")


@pytest.mark.parametrize(
    ("edit", "complaint"),
    [
        (lambda p: p["demand"]["flows"][0].update(trips_per_hour=1), "other demand"),
        (lambda p: p["rules"].update(max_routes=5), "other rules"),
        (lambda p: p["line"]["sections"][0].update(run_seconds=999), "is reached in"),
    ],
)
def test_a_result_without_a_digest_opens_unless_it_shows_another_problem(result, edit, complaint):
    result.ClearField("problem_digest")
    problem = located()
    assert mismatch(solver_problem(problem), result) is None
    edit(problem)
    assert complaint in mismatch(solver_problem(problem), result)
