"""The files of the day's tutorial: its terminal report, its page, its tables and its feed."""

import json
import re
import shlex
import shutil
from collections import defaultdict
from contextlib import chdir
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import partridge
import pytest
from google.protobuf.json_format import Parse

import turnback
from tests.service.harness import EXAMPLES
from tests.service.reporting.reporter import Page, run, saved, table
from tests.support.days import check_day_plan, over_a_day
from tests.support.lines import TRAIN, line_problem
from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_INBOUND, DIRECTION_OUTBOUND
from turnback.v1.problem_pb2 import Problem
from turnback.v1.solve_pb2 import Result
from turnback_service.messages.alternatives import named_alternatives
from turnback_service.messages.encode import encode
from turnback_service.report.day import profile
from turnback_service.report.subject import Subject

TUTORIAL = (EXAMPLES.parent / "docs" / "day-tutorial.md").read_text(encoding="utf-8")
DATE = ("--first-date", "2027-01-04")


@pytest.fixture(scope="module")
def tutorial(compiled, tmp_path_factory):
    """Its folder, and what each of its commands printed."""
    folder, printed = tmp_path_factory.mktemp("valley"), {}
    shutil.copytree(EXAMPLES, folder / "examples", ignore=shutil.ignore_patterns("node"))
    with chdir(folder):
        for block in re.findall(r"```sh\n(.*?)```", TUTORIAL, re.DOTALL):
            command = shlex.split(block.replace("\\\n", ""))[1:]
            printed[command[0]] = run(*command)
    return folder, printed


@pytest.fixture(scope="module")
def files(tutorial):
    return tutorial[0] / "valley.json", tutorial[0] / "day.json"


@pytest.fixture(scope="module")
def plan(files):
    return Parse(files[1].read_text(), Result()).day_plan


@pytest.fixture(scope="module")
def day(plan):
    return plan.alternatives[plan.recommended_index]


def records(name, folder):
    headings, *rows = table(name, folder)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def seconds(clock):
    return sum(int(part) * 60 ** (2 - place) for place, part in enumerate(clock.split(":")))


def test_the_tutorial_goes_from_counts_to_a_feed(tutorial, files, plan, day):
    folder, printed = tutorial
    assert list(printed) == ["import", "plan", "report", "export-gtfs"]
    answer = turnback.load_result(turnback.load_problem(files[0]), files[1])
    check_day_plan(answer.problem, answer.result.day_plan)
    assert len(day.routes) == 2
    assert not plan.today.violations
    assert not plan.today.notices
    assert "a day" in printed["plan"].stderr
    assert "an hour" not in printed["plan"].stderr

    page = Page(folder / "valley.html")
    headings = re.findall(r"^\| ((?:The|Demand|Trains) [^|]*) \|", TUTORIAL, re.MULTILINE)
    assert len(headings) == 5
    assert all(any(text.startswith(each) for text in page.texts) for each in headings)
    saving = f"saves {float(f'{plan.today.cost.total - day.cost.total:.2g}'):,.0f} CNY a day"
    for text in (" ".join(each.split()) for each in (printed["plan"].stdout, page.text)):
        assert saving in text
        assert "In a year of 250 such days, the operator pays" in text
        assert re.search("Gain most|Who gains and loses", text)
        assert f"Train-hours {plan.today.figures.train_hours:,.0f}" in text


def test_the_diagram_has_every_trip_and_a_button_for_every_hour(tutorial, day):
    page = Page(tutorial[0] / "valley.html")
    assert "script" not in (tag for tag, _ in page.elements)
    buttons = [attrs for tag, attrs in page.elements if attrs.get("name") == "hour"]
    hours = sorted({int(e.arrival_seconds // 3600) for trip in day.trips for e in trip.events})
    assert [each["id"] for each in buttons] == [f"hour-{hour}" for hour in hours]
    assert [each["id"] for each in buttons if "checked" in each] == ["hour-8"]
    assert all(
        f"(#hour-{hour}:checked) figure {{ --hour: {hour}; }}" in page.text for hour in hours
    )
    starts = {int(x) for path in page.values("d") for x in re.findall(r"M(\d+) \d+l", path)}
    assert {round(trip.events[0].arrival_seconds) for trip in day.trips} <= starts


def test_the_tables_agree_with_the_trips(tutorial, files, day):
    folder = tutorial[0] / "valley"
    names = {s["id"]: s["name"] for s in json.loads(files[0].read_text())["line"]["stations"]}
    working = [*(records(f"working-timetable-{way}bound", folder) for way in ("out", "in"))]
    for row, trip in zip([*working[0], *working[1]], day.trips, strict=True):
        assert int(row["Block"]) == trip.block
        assert seconds(row[names[trip.events[0].station]]) == trip.events[0].departure_seconds
        assert seconds(row[names[trip.events[-1].station]]) == trip.events[-1].arrival_seconds
        if row["Next trip"]:
            following = day.trips[int(row["Next trip"]) - 1]
            assert following.block == trip.block
            assert following.events[0].station == trip.events[-1].station

    posted = sorted(
        (row["Station"], row["To"], seconds(row["Hour"]) // 60 + int(minute))
        for row in records("departures", folder)
        for minute in row["Minutes"].split()
    )
    assert posted == sorted(
        (names[event.station], names[trip.events[-1].station], event.departure_seconds // 60)
        for trip in day.trips
        for event in trip.events[:-1]
        if event.stops
    )
    hours = sum(float(row["Hours"]) for row in records("blocks", folder))
    assert hours == pytest.approx(day.figures.train_hours)


def test_no_passenger_or_place_is_lost_from_the_days_profile(tutorial, plan, day):
    rows = records("through-the-day", tutorial[0] / "valley")
    entry = ("RIV", "MKT", "CEN", "HOS", "JCT")[plan.busiest_section_index]
    crossing = [
        event.on_board
        for trip in day.trips
        if trip.direction == DIRECTION_OUTBOUND and not trip.empty
        for event in trip.events[:-1]
        if event.station == entry
    ]
    demand, places = (
        sum(float(row[f"Outbound {name}/h"]) for row in rows) / 4 for name in ("demand", "capacity")
    )
    assert (demand, places) == pytest.approx((sum(crossing), 1520 * len(crossing)))
    assert 0 < max(int(row["Most trains in service"]) for row in rows) <= day.figures.trains_needed


def test_demand_is_counted_when_it_reaches_the_busiest_section():
    problem = encode(Problem, over_a_day(line_problem("ABCD", {"AD": 60, "DA": 120}), (8, 9, 1)))
    for section, run_seconds in zip(problem.line.sections, (850, 100, 1750), strict=True):
        section.run_seconds = run_seconds
    for station in problem.line.stations:
        station.stop_seconds = 50
    late = DayAlternative(blocks=[{"start_seconds": 8 * 3600, "end_seconds": 10 * 3600}])
    subject = Subject(problem, Result(day_plan={"busiest_section_index": 1, "today": late}))
    limits = profile.step_limits(subject)
    # From A it is 900 s until a train leaves B, and from D 1,800 s until one leaves C.
    outbound = profile.demand_per_hour(subject, DIRECTION_OUTBOUND, limits)
    assert outbound.tolist() == pytest.approx([0, 60, 60, 60, 60, 0, 0, 0], abs=1e-3)
    inbound = profile.demand_per_hour(subject, DIRECTION_INBOUND, limits)
    assert inbound.tolist() == pytest.approx([0, 0, 120, 120, 120, 120, 0, 0], abs=1e-3)


def test_what_is_wrong_with_today_stands_beside_the_saving(tutorial, files):
    problem = json.loads(files[0].read_text())
    problem["line"]["stations"][0]["name"] = "<b>=Riverside"
    trips = json.loads((tutorial[0] / "today.json").read_text())["trips"]
    early = {"trips": [t for t in trips if t["stops"][0]["arrival_seconds"] < 22 * 3600]}
    arguments = saved("line.json", problem), "--day", "--today", saved("early.json", early)
    printed = run("plan", *arguments, "--work-limit", 1, "-o", "day.json").stdout
    run("report", "line.json", "day.json", "--alternative", "today", "-o", "page.html")
    page = Page()
    for text in (" ".join(printed.split()), page.text):
        assert "Keep today" not in text
        order = ("against today's timetable", "passengers have no journey", "Without a journey")
        assert text.index(order[0]) < text.index(order[1]) < text.index(order[2])
    assert "In detail: today's timetable (not the recommended plan)" in page.text
    assert "bands" not in page.sections
    assert "<b>=Riverside" in page.texts


@pytest.mark.filterwarnings("ignore:::partridge.gtfs")
def test_an_independent_library_reads_the_feed(tutorial, day):
    feed = partridge.load_feed(str(tutorial[0] / "valley.zip"))
    calls, blocks = dict(list(feed.stop_times.groupby("trip_id"))), defaultdict(list)
    names = dict(zip(feed.stops.stop_id, feed.stops.stop_name, strict=True))
    for row, trip in zip(feed.trips.itertuples(), day.trips, strict=True):
        own = calls[row.trip_id]
        assert list(zip(own.stop_id, own.arrival_time, own.departure_time, strict=True)) == [
            (event.station, event.arrival_seconds, event.departure_seconds) for event in trip.events
        ]
        assert set(map(int, [*own.pickup_type, *own.drop_off_type])) == {int(trip.empty)}
        towards = "Not in service" if trip.empty else names[trip.events[-1].station]
        assert (row.trip_headsign, row.block_id) == (towards, str(trip.block))
        blocks[row.block_id].append((own.arrival_time.min(), own.departure_time.max()))
    assert all(a[1] <= b[0] for spans in blocks.values() for a, b in pairwise(sorted(spans)))
    assert feed.stop_times.arrival_time.max() > 24 * 3600
    assert any(trip.empty for trip in day.trips)


@pytest.mark.parametrize("name", ["all-stop", "short-turns", "today"])
def test_a_feed_is_imported_as_the_same_trips_at_the_same_cost(files, plan, name):
    run("export-gtfs", *files, "--alternative", name, "-o", "feed.zip", *DATE)
    run("import", "--gtfs", "feed.zip", "-o", "line.json", "--schedule-output", "trips.json")
    flags = "--day", "--today", "trips.json", "--work-limit", 1, "-o", "again.json"
    printed = run("plan", files[0], *flags).stdout
    short = Parse(Path("again.json").read_text(), Result()).day_plan
    again, within = short.today, short.alternatives[-1].cost.passenger_total
    # So short a search does not match the tutorial's best, and may not match its today.
    assert name != "short-turns" or within > again.cost.passenger_total
    if name != "all-stop":
        assert ("Keep today's timetable" in printed) == (within > again.cost.passenger_total)
    day = named_alternatives(plan)[name]
    assert again.cost.total == pytest.approx(day.cost.total, rel=1e-9)
    assert again.blocks == day.blocks
    for new, old in zip(again.trips, day.trips, strict=True):
        assert (new.empty, _times(new)) == (old.empty, _times(old))


def _times(trip):
    return [(e.station, e.stops, e.arrival_seconds, e.departure_seconds) for e in trip.events]


def test_a_feed_is_refused_with_hours_or_for_another_line(files):
    refused = run("export-gtfs", *files, "-o", "feed.zip", *DATE, "--hours", "6-9", code=2)
    assert refused.stderr == "--hours: is for the timetable of an hour; a day is written whole\n"
    problem = json.loads(files[0].read_text())
    problem["line"]["sections"][0]["run_seconds"] += 60
    slower = saved("slower.json", problem)
    refused = run("export-gtfs", slower, files[1], "-o", "feed.zip", *DATE, code=2)
    assert "but on this line that takes" in refused.stderr
    assert not Path("feed.zip").exists()


def small_day(**changes):
    problem = over_a_day(line_problem("ABCD", {"AD": 600, "BC": 900, "DA": 300}), (8, 9, 1))
    stations = [
        replace(each, latitude=50 + at / 100, longitude=8)
        for at, each in enumerate(problem.line.stations)
    ]
    problem = replace(problem, line=replace(problem.line, stations=stations), **changes)
    turnback.save_problem(problem, "line.json")
    run("plan", "line.json", "--day", "--work-limit", 1, "-o", "day.json")
    return Parse(Path("day.json").read_text(), Result()).day_plan.alternatives[0]


def test_a_feed_keeps_each_trips_type_of_train():
    day = small_day(train_types=[replace(TRAIN, id="dear", cost_per_km=999), TRAIN])
    run("export-gtfs", "line.json", "day.json", "-o", "feed.zip", *DATE)
    schedule = turnback.build_schedule("feed.zip")
    assert [trip.train_type for trip in schedule.trips] == [TRAIN.id] * len(day.trips)


def test_other_lines_trains_are_in_the_capacity_the_diagram_and_the_tables():
    day = small_day(through_routes=[turnback.ThroughRoute(stops=("B", "C"), frequency=4)])
    run("report", "line.json", "day.json", "-o", "page.html", "--tables", "tables")
    assert "Another line's train" in Page().text
    assert len(records("through-trips", "tables")) == len(day.through_trips) > 0
    places = sum(float(row["Outbound capacity/h"]) for row in records("through-the-day", "tables"))
    outbound = sum(t.direction == DIRECTION_OUTBOUND for t in (*day.trips, *day.through_trips))
    assert places / 4 == pytest.approx(TRAIN.capacity * outbound)

    document = json.loads(Path("day.json").read_text())
    document["day_plan"]["alternatives"][0]["through_trips"][0]["route_index"] = 1
    refused = run("report", "line.json", saved("edited.json", document), "--tables", "t", code=2)
    assert "through_trips[0].route_index: is that of no route" in refused.stderr
