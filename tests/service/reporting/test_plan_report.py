"""A plan in the terminal, on the page and in the tables."""

import re
from pathlib import Path

import pytest
from google.protobuf.json_format import Parse
from rich.console import Console

from tests.service.reporting.reporter import Page, run, saved, table
from tests.service.reporting.test_browser import CHROMIUM, NAMES, browse
from turnback.v1 import plan_pb2
from turnback.v1.problem_pb2 import Problem
from turnback.v1.solve_pb2 import Result
from turnback_service.report.page.render import page_html
from turnback_service.report.plan import cycle
from turnback_service.report.sheets.catalogue import SHEET_NAMES, all_sheets
from turnback_service.report.subject import Subject
from turnback_service.report.terminal import result_report

QUICKLY = ("--work-limit", 3000, "--threads", 1)
HOSTILE = "=<b>[red]C"
_OUTPUTS = {}


def line(**train):
    """Most trips are between A and C, where trains can turn."""
    turnback = {"start_capacity": 30, "end_capacity": 30}
    stations = [{"id": each, "stop_seconds": 30} for each in "ABCDEF"]
    for at in (0, 2, 5):
        stations[at]["turnback"] = turnback
    stations[2]["name"] = HOSTILE
    trips = {"AC": 5000, "CA": 4000, "BC": 900, "AF": 300, "FB": 200, "DE": 100}
    flows = [{"origin": a, "destination": b, "trips_per_hour": n} for (a, b), n in trips.items()]
    return {
        "currency": "EUR",
        "line": {"stations": stations, "sections": [{"length_km": 3, "run_seconds": 180}] * 5},
        "train_types": [
            {"id": "metro", "capacity": 600, "cost_per_hour": 200, "cost_per_km": 20, "seats": 500}
            | train
        ],
        "passenger_costs": {"wait_per_hour": 10, "ride_per_hour": 10, "per_transfer": 1},
        "rules": {"max_routes": 2, "max_express_routes": 0},
        "demand": {"flows": flows},
    }


def planned(today=None):
    """A fresh copy, which a test may edit. Today's scheme is one route at this frequency."""
    if today not in _OUTPUTS:
        scheme = {"routes": [{"stops": list("ABCDEF"), "frequency": today}]}
        flags = ["--today", saved("today.json", scheme)] if today else []
        _OUTPUTS[today] = run("plan", saved("line.json", line()), *flags, *QUICKLY, "--json").stdout
    problem = Parse(Path(saved("line.json", line())).read_text(), Problem())
    return Subject(problem, Parse(_OUTPUTS[today], Result()))


def sheets(subject):
    return {sheet.name: sheet for sheet in all_sheets(subject)}


def page(subject):
    Path("page.html").write_text(page_html(subject), encoding="utf-8")
    return Page()


def everywhere(subject):
    """The terminal's text, the page's and the summary's."""
    terminal = result_report(subject.problem, subject.result, Console(width=80))
    summary = " ".join(row[0] for row in sheets(subject)["summary"].rows)
    return [" ".join(text.split()) for text in (terminal, page(subject).text, summary)]


def show(subject, alternative):
    for field in ("scheme", "evaluation", "timetable"):
        getattr(subject.result, field).CopyFrom(getattr(alternative, field))


def test_the_saving_is_over_all_stop_without_a_scheme_for_today():
    subject = planned()
    all_stop, short_turns = subject.result.plan.alternatives
    saving = all_stop.cost.total - short_turns.cost.total
    cash = all_stop.cost.operator_total - short_turns.cost.operator_total
    for text in everywhere(subject):
        assert (
            f"using {short_turns.timetable.figures.trains_needed} trains: against one all-stop "
            f"route, the operator pays {subject.about(cash)} an hour less, and a trip takes"
        ) in text
        assert (
            f"it saves {subject.about(saving)} an hour ({saving / all_stop.cost.total:.1%}) "
            "over one all-stop route."
        ) in text
        assert "defaults, not this line's figures: a minute in a full train costs 70% more" in text
        assert "Holding the fullest train for 5 min at A makes" in text
        assert "priced on its own timetable" in text
        assert "Left out (one express, expresses): The rules allow no express." in text
        assert HOSTILE in text
        assert not re.search("lower bound|Trains needed", text, re.I)
    assert page(subject).sections[:3] == ["board", "details", "timetable"]
    assert "b" not in [tag for tag, attributes in page(subject).elements if not attributes]


def test_a_plan_that_costs_more_than_today_says_so_and_why():
    subject = planned(today=8)
    subject.result.plan.today.cost.total = 0.9 * subject.result.evaluation.cost.total
    for text in everywhere(subject):
        assert re.search(r"it costs [\d,.]+ EUR an hour \(11.1%\) more than today's scheme", text)
        assert "Today's scheme breaks rules that the plans keep" in text
        assert "Its fullest train carries 129% of capacity" in text


def test_today_without_a_timetable_gives_no_saving():
    subject = planned(today=60)
    for text in everywhere(subject):
        assert re.search("today's scheme.*so no saving over it can be given", text, re.I)
        assert "over one all-stop route" in text
    assert "Today" not in sheets(subject)["alternatives"].headings


def test_a_lone_alternative_claims_no_saving():
    subject = planned()
    plan = subject.result.plan
    del plan.alternatives[1]
    plan.recommended_index = 0
    show(subject, plan.alternatives[0])
    for text in everywhere(subject):
        assert (
            f"pays {subject.about(plan.alternatives[0].cost.operator_total, 3)} an hour, and"
            in text
        )
        assert "Against" not in text
        assert "gains" not in text


def test_a_cheaper_plan_than_the_recommended_one_is_explained():
    subject = planned()
    subject.result.plan.recommended_index = 0
    for text in everywhere(subject):
        assert "The plan with short turns would cost" in text


def test_a_difference_within_the_sampling_error_is_no_saving():
    subject = planned()
    for each in subject.result.plan.alternatives:
        each.timetable.performance.cost_error = each.cost.total
    show(subject, subject.result.plan.alternatives[-1])
    assert all("to within the sampling error" in text for text in everywhere(subject))


def test_the_details_name_their_alternative_while_the_recommendation_stays():
    subject = planned(today=8)
    show(subject, subject.result.plan.today)
    for text in everywhere(subject):
        assert "Run the plan with short turns" in text
        assert "In detail: today's scheme (not the recommended plan)" in text


def test_a_kind_from_a_newer_server_is_still_shown():
    subject = planned()
    subject.result.plan.alternatives[1].kind = max(plan_pb2.AlternativeKind.values()) + 1
    assert all("Run another kind of plan" in text for text in everywhere(subject))


def test_the_tables_agree_with_each_other():
    tables = sheets(planned(today=8))
    assert set(tables) <= set(SHEET_NAMES)
    columns = ["Today", "All-stop", "Short turns", "Within today"]
    assert tables["alternatives"].headings == ["An hour, EUR", *columns]
    rows = {row[0]: row[1:] for row in tables["alternatives"].rows}
    plan = planned(today=8).result.plan
    today, best = (
        each.cost.passenger_total - each.cost.passenger_crowding - each.cost.passenger_delays
        for each in (plan.today, plan.alternatives[-1])
    )
    stations = [r for r in tables["impacts"].rows if (r[0], r[3]) == ("Short turns", "anywhere")]
    assert sum(row[-1].value for row in stations) == pytest.approx(best - today)
    minutes = sum(row[4].value * row[6].value for row in stations) / 10_500
    minutes += 60 * plan.alternatives[-1].cost.passenger_delays / 10 / 10_500
    assert rows["Minutes a trip"][-1].value == pytest.approx(minutes, abs=0.01)
    for name, heading in (("events", "Share of capacity"), ("trips", "Fullest")):
        fullest = max(row[tables[name].headings.index(heading)].value for row in tables[name].rows)
        assert rows["Fullest train"][-1].value == pytest.approx(fullest)
    assert "Most trains each way before a plan repeats" in [row[0] for row in tables["rules"].rows]
    assert not any("headway" in row[0] for row in tables["prices"].rows)


@pytest.mark.parametrize(
    ("frequency", "words"), [(8, "every 7 min 30 s"), (7, "about every 8 min")]
)
def test_a_cycle_has_each_departure_once(frequency, words):
    subject = planned(today=frequency)
    timetable = subject.result.plan.today.timetable
    assert cycle.repetition(timetable).startswith(words)
    assert [each.outbound for each in cycle.departures(subject, timetable)] == [True, False]


def test_no_plan_gives_the_reason_and_the_cure():
    problem = saved("line.json", line(fleet_size=2))
    outputs = ("--report", "page.html", "--tables", "tables")
    terminal = run("plan", problem, *QUICKLY, *outputs, code=3).stdout
    for text in (" ".join(terminal.split()), Page().text, str(table("summary"))):
        assert re.search("To cure it, .*fleet", text)
        assert "Left out" not in text
    assert "details" not in Page().sections


def test_the_diagram_is_coloured_by_load_only_if_there_are_loads():
    subject = planned(today=8)
    assert "load-4" not in page(subject).values("class")
    show(subject, subject.result.plan.today)
    assert "load-4" in page(subject).values("class")

    subject.result.ClearField("plan")
    assert "Over 100%" in page(subject).texts
    for trip in subject.result.timetable.trips:
        for event in trip.events:
            event.ClearField("on_board")
    assert "Time-distance diagram, inbound" in page(subject).values("aria-label")
    assert "Over 100%" not in page(subject).texts
    assert sheets(subject)["events"].headings[-1] == "Call"


@pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
def test_a_crowded_board_prints_on_one_sheet_of_a4():
    subject = planned(today=8)
    for index, station in enumerate(subject.problem.line.stations):
        station.name = f"{NAMES[1]} {index}"
    best = subject.result.plan.alternatives[1]
    # With no common divisor, every train of the hour is on the board.
    best.timetable.scheme.routes[0].frequency = 1
    del best.timetable.trips[8:-8]
    best.scheme.routes.extend(list(best.scheme.routes) * 2)
    board = page_html(subject).partition("</section>")[0]
    Path("board.html").write_text(f"{board}<style>@page {{ size: A4 }}</style>", encoding="utf-8")
    browse("board.html", "--print-to-pdf=board.pdf")
    assert len(re.findall(rb"/Type /Page\b", Path("board.pdf").read_bytes())) == 1
