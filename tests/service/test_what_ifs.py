"""What-ifs, edited trips, and a baseline of published trips, by command and in the library."""

import csv
import io
import math
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import turnback
from tests.service.reporting.reporter import Page, run, saved
from tests.service.reporting.test_plan_report import line
from tests.support.days import check_day_plan, over_a_day
from tests.support.lines import with_through
from tests.support.plans import check_alternative
from turnback_solver import (
    Conditions,
    InvalidInputError,
    PlanRules,
    PlanStudy,
    Rule,
    SolveOptions,
    Study,
    solve,
)
from turnback_solver.service_api import with_settings

QUICK = {"work_limit": 3000, "threads": 1, "progress": False}
FLAGS = "--work-limit", 3000, "--threads", 1
PAPER = {"wait_per_hour": 31, "ride_per_hour": 31, "per_transfer": 5}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def problem():
    return turnback.load_problem(saved("line.json", line()))


def as_day(problem):
    return over_a_day(problem, (6, 7, 0.4), (7, 8, 1), (8, 9, 0.3))


def cheapest(plan):
    return min(each.cost.total for each in plan.alternatives)


def test_an_easier_rule_never_shows_a_loss_and_an_unused_change_is_named(problem):
    texts = [
        "rules.max_routes=3",
        "turnbacks=E;demand_scale=0.5",
        "train.fleet_size=2",
        "closed=B,D",
    ]
    answer = turnback.plan(problem, what_ifs=texts, **QUICK)
    easier, lighter, starved, closed = answer.result.what_ifs
    assert [each.name for each in answer.result.what_ifs] == texts
    assert cheapest(easier.plan) <= cheapest(answer.result.plan)
    assert easier.base_cost.total == pytest.approx(cheapest(answer.result.plan))
    assert lighter.unused == ("turnbacks=E",)
    assert cheapest(lighter.plan) < lighter.base_cost.total < answer.cost
    assert starved.plan.explanation.cures
    assert [each.rule for each in starved.base_violations] == [Rule.FLEET_SIZE]
    assert closed.moved_passengers == 900 + 200 + 100
    assert closed.base_cost.total
    for each in (easier, lighter, closed):
        for alternative in each.plan.alternatives:
            check_alternative(with_settings(problem, each.name).problem, alternative)
    assert not any("B" in route.stops for route in closed.plan.alternatives[0].scheme.routes)
    assert list(answer.what_ifs.columns)[1:] == ["Base", "What-if 1", "What-if 2", "What-if 4"]


def test_a_plan_that_one_scenario_found_is_in_the_others(problem):
    result = turnback.plan(problem, what_ifs=["name=Again"], **QUICK | {"work_limit": 300}).result
    assert cheapest(result.what_ifs[0].plan) == pytest.approx(cheapest(result.plan), rel=1e-12)
    assert result.what_ifs[0].base_cost.total == pytest.approx(cheapest(result.plan))


def test_what_ifs_of_a_day_reach_the_page_and_open_again(problem):
    turnback.save_problem(day := as_day(problem), "day.json")
    flags = "--set", "train.capacity=700", "--what-if", "depots=B", "--what-if", "demand_scale=1.1"
    printed = run("plan", "day.json", "--day", *flags, *FLAGS, "-o", "result.json").stdout
    run("report", "day.json", "result.json", "-o", "page.html")
    for text in (" ".join(printed.split()), Page().text):
        assert "What-if 2: demand_scale=1.1" in text
        assert "The base's plan, unchanged," in text
    answer = turnback.load_result(day, "result.json")
    assert answer.problem.train_types[0].capacity == 700
    for each in answer.result.what_ifs:
        check_day_plan(with_settings(answer.problem, each.name).problem, each.day_plan)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("train.fleet=3", 'did you mean "train.fleet_size"'),
        ("closed=A", "is a terminus"),
        ("turnbacks=Z", '"Z" is not on the line'),
        ("demand_scale=lots", "must be a number"),
        ("conditions.delay_probability=2", "must be at most 1"),
        ("", 'needs "="'),
        ("currency=USD;train.cost_per_hour=467;train.cost_per_km=185.44", "converts nothing"),
    ],
)
def test_a_faulty_what_if_is_named_before_anything_is_planned(text, complaint):
    refusal = run("plan", saved("line.json", line()), "--what-if", text, code=2).stderr
    assert refusal.startswith("--what-if")
    assert complaint in refusal


def test_whole_minutes_are_kept_and_priced(problem):
    result = turnback.plan(
        replace(problem, plan_rules=PlanRules(whole_minutes=True)), **QUICK
    ).result
    for each in result.plan.alternatives:
        assert 60 % math.gcd(*(int(r.frequency) for r in each.scheme.routes)) == 0
    assert any("in whole minutes costs" in each for each in result.notices)
    assert not result.what_ifs


@pytest.mark.parametrize("whole_day", [False, True])
@pytest.mark.parametrize("shared", [False, True])
def test_a_plan_beside_its_own_trips_saves_nothing(problem, whole_day, shared):
    problem = with_through(problem, ("BCD", 2)) if shared else problem
    problem = as_day(problem) if whole_day else problem
    answer = (turnback.plan_day if whole_day else turnback.plan)(
        problem, **QUICK | {"work_limit": 10_000}
    )
    answer.save_report("tables")
    answer.save_report("tables.xlsx")
    for trips in (answer.schedule, "tables", "tables.xlsx"):
        again = turnback.evaluate(problem, trips, today=answer)
        plan = again.result.plan or again.result.day_plan
        assert (again.cost, plan.today.cost.total) == pytest.approx((answer.cost,) * 2, rel=1e-9)
        assert again.table("violations").empty


def test_an_edited_working_timetable_names_its_conflict(problem):
    turnback.plan(problem, **QUICK).save("result.json")
    run("report", "line.json", "result.json", "--tables", "tables")
    run("report", "line.json", "result.json", "--tables", "tables.xlsx")
    path = Path("tables/report-working-timetable-outbound.csv")
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    minutes = [int(row[5][3:5]) + int(row[5][6:]) / 60 for row in rows[1:3]]
    shift = round(minutes[1] - minutes[0] - 0.5, 2)
    rows[1][rows[0].index("Shift, min")] = str(shift).replace(".", ",")
    retyped = [["Remarks", *map(str.upper, rows[0][::-1])]]
    retyped += (["seen at 9:00", *row[::-1]] for row in rows[1:])
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows(retyped)
    book = openpyxl.load_workbook("tables.xlsx")
    book["Working-timetable-outbound"]["E2"] = shift
    book.save("tables.xlsx")
    printed = [
        run("evaluate", "line.json", each, "--today", "result.json").stdout
        for each in (path, "tables.xlsx")
    ]
    assert printed[0] == printed[1]
    assert "These trips break rules" in printed[0]
    assert "comes within 90 s of the train from A at minute" in " ".join(printed[0].split())
    run("report", "line.json", "tables", "--today", "result.json", "-o", "page.html")
    assert "more than today's timetable" in Page().text

    rows[2][6] = "soon"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    assert (
        'row 3, column G: "soon" is not a time'
        in run("evaluate", "line.json", "tables", code=2).stderr
    )


def test_an_edit_has_the_same_price_on_any_number_of_threads(problem):
    trips = turnback.shift_trip(turnback.plan(problem, **QUICK).schedule, 1, -45)
    late = replace(problem, conditions=Conditions())
    alone, shared = (
        solve(late, SolveOptions(study=Study(plan=PlanStudy(trips=trips)), threads=threads))
        for threads in (1, 3)
    )
    assert alone.timetable.cost.passenger_delays > 0
    assert alone.plan == shared.plan


def test_each_edit_changes_what_it_should(problem):
    answer = turnback.plan(problem, **QUICK).alternative("all-stop")
    trips, base = answer.schedule, answer.result.plan.alternatives[0].timetable.figures

    def figures(edited):
        return turnback.evaluate(problem, edited).result.timetable.figures

    assert figures(turnback.shift_trip(trips, 1, -45)).waiting_hours > base.waiting_hours
    assert figures(turnback.add_trip(trips, 1, 100)).train_km == base.train_km + 15
    fewer = figures(turnback.remove_trip(trips, 2))
    assert (fewer.train_km, fewer.highest_load_factor > base.highest_load_factor) == (
        base.train_km - 15,
        True,
    )
    skipping = turnback.skip_stop(problem, trips, 1, "D")
    assert figures(skipping).riding_hours < base.riding_hours
    back = turnback.add_stop(problem, skipping, 1, "D").trips[0].stops
    assert [each.station for each in back] == list("ABCDEF")
    assert back[-1] == trips.trips[0].stops[-1]
    with pytest.raises(InvalidInputError, match="passes"):
        turnback.add_stop(problem, trips, 1, "D")


def published(outbound, inbound):
    """Trains every so many minutes each way, from 07:00."""
    trips = []
    for ids, interval in (("ABCDEF", outbound), ("FEDCBA", inbound)):
        for start in range(7 * 3600, 8 * 3600, 60 * interval):
            times = ((id_, start + 210 * at) for at, id_ in enumerate(ids))
            trips.append(
                {
                    "stops": [
                        {"station": s, "arrival_seconds": t, "departure_seconds": t}
                        for s, t in times
                    ]
                }
            )
    return {"trips": trips}


def test_an_hours_baseline_is_its_own_trips_and_default_costs_keep_within_them():
    document = line() | {"passenger_costs": PAPER}
    for station in document["line"]["stations"]:
        station |= {"latitude": 50, "longitude": 0.04 * ord(station["id"])}
    files = saved("line.json", document), "result.json"
    run("plan", files[0], "--today", saved("today.json", published(4, 5)), *FLAGS, "-o", files[1])
    answer = turnback.load_result(turnback.load_problem(files[0]), files[1])
    plan = answer.result.plan
    today, best = plan.today.timetable.figures, plan.alternatives[plan.recommended_index]
    assert today.train_km == (15 + 12) * 15
    assert best.within_today
    assert best.timetable.figures.train_km <= today.train_km
    assert best.timetable.figures.trains_needed <= today.trains_needed
    assert best.cost.passenger_total < plan.today.cost.passenger_total
    check_alternative(answer.problem, best)
    assert answer.alternative("within-today").scheme == answer.scheme
    run("report", *files, "--alternative", "today", "-o", "page.html")
    assert "best for passengers within today's trains" in Page().text


def test_a_feed_has_a_results_settings_and_a_block_for_each_train_that_leaves_service():
    document = line()
    for station in document["line"]["stations"]:
        station |= {"latitude": 50, "longitude": 0.04 * ord(station["id"])}
    files = saved("line.json", document), "result.json"
    today = saved("today.json", published(4, 5))
    run(
        "plan",
        files[0],
        "--set=name=Renamed",
        "--set=demand_scale=0.9",
        "--today",
        today,
        *FLAGS,
        "-o",
        files[1],
    )
    dated = "--first-date", "2027-01-04", "--hours", "7-10", "-o", "feed.zip"
    run("export-gtfs", *files, "--alternative", "today", *dated)
    with zipfile.ZipFile("feed.zip") as feed:
        assert b"Renamed" in feed.read("agency.txt")
        trips = list(csv.DictReader(io.StringIO(feed.read("trips.txt").decode())))
    assert len(trips) == 3 * (15 + 12)
    blocks = {}
    for trip in trips:
        blocks.setdefault(trip["block_id"], []).append(trip["direction_id"])
    assert all(abs(ways.count("0") - ways.count("1")) <= 1 for ways in blocks.values())


@pytest.mark.exhaustive
def test_with_the_railways_own_costs_a_day_within_today_is_only_offered(problem):
    day = as_day(problem)
    today = turnback.plan_day(day, **QUICK).alternative("all-stop")
    plan = turnback.plan_day(day, today=today, **QUICK | {"work_limit": 20_000}).result.day_plan
    within = plan.alternatives[-1]
    assert within.within_today
    assert plan.recommended_index < len(plan.alternatives) - 1
    assert within.figures.train_km <= plan.today.figures.train_km + 1e-6
    assert within.figures.trains_needed <= plan.today.figures.trains_needed
    assert within.cost.passenger_total < plan.today.cost.passenger_total
