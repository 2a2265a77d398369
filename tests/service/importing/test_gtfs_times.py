"""The day, the hour and the times that a feed gives, and the defaults that give way to them."""

import json
import zipfile
from pathlib import Path

import pytest

import turnback
from tests.service.importing.feeds import EVERY_WEEKDAY, feed, hops, today, trip
from tests.service.importing.importer import (
    assumed,
    imported,
    of_stations,
    refusal,
    run,
    sections,
    written,
)


def timed(stops, *minutes):
    return [(f"{stop}1", minute, "") for stop, minute in zip(stops, minutes, strict=True)]


def day_of(**trains_by_date):
    """Each date has a service of its own."""
    services = [date for date, count in trains_by_date.items() for _ in range(count)]
    rows = "".join(f"R,{service},T{number}\n" for number, service in enumerate(services))
    dates = "".join(f"{date},{date[1:]},1\n" for date in trains_by_date)
    flags = feed(
        *[trip("AB")] * len(services),
        trips=f"route_id,service_id,trip_id\n{rows}",
        calendar=None,
        calendar_dates=f"service_id,date,exception_type\n{dates}",
    )
    return imported(*flags)["name"].split()[-1]


def test_neither_a_thin_day_nor_a_special_one_is_typical():
    assert day_of(d20250303=2, d20250304=4) == "2025-03-04"
    assert day_of(d20250303=9, d20250304=2, d20250305=4, d20250306=4) == "2025-03-05"
    assert day_of(d20250101=3, d20250102=3) == "2025-01-02"


def test_holidays_are_not_typical_even_if_they_are_most_of_the_feed():
    dates = "service_id,date,exception_type\n" + "".join(
        f"S,{date},2\nH,{date},1\n" for date in (20250417, 20250418)
    )
    flags = feed(
        trip("AB"),
        trip("AB"),
        trips="route_id,service_id,trip_id\nR,S,T0\nR,H,T1",
        calendar=EVERY_WEEKDAY.replace("20250303,20250328", "20250417,20250421"),
        calendar_dates=dates,
    )
    assert "Monday 2025-04-21" in assumed(imported(*flags))


@pytest.mark.parametrize(("last", "day"), [("99991231", "2000-01-03"), ("20250328", "2024-03-27")])
def test_a_calendar_may_begin_in_the_year_one(last, day):
    flags = feed(
        trip("AB"), calendar=EVERY_WEEKDAY.replace("20250303,20250328", f"00010101,{last}")
    )
    assert imported(*flags)["name"] == f"A - B, {day}"
    assert imported(*flags, "--date", "0001-01-01")["name"] == "A - B, 0001-01-01"


def test_the_busiest_hour_is_not_that_of_the_most_short_trips():
    imported(*feed(*[trip("AB", "05:00")] * 3, trip("ABCD", "08:00"), trip("ABCD", "08:30")))
    assert today() == {"ABCD": 2}


def test_a_feed_is_found_inside_another_archive():
    problem = imported(*feed(trip("ABC")))
    rail = Path("feed.zip").read_bytes()
    feed(trip("AB"), routes="route_id,route_type\nR,3")
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.writestr("2/rail.zip", rail)
        archive.write("feed.zip", "bus.zip")
    assert imported("--gtfs", "all.zip")["line"] == problem["line"]
    assert "--gtfs all.zip/2/rail.zip, --gtfs all.zip/bus.zip" in refusal(
        "--gtfs", "all.zip", "--route", "R"
    )
    assert len(sections(imported("--gtfs", "all.zip/bus.zip", "--route", "R"))) == 1
    assert "holds no feed called tram.zip" in refusal("--gtfs", "all.zip/tram.zip")


@pytest.mark.parametrize("stray", range(1, 5))
def test_a_stray_zero_among_the_distances_changes_no_unit(stray):
    calls = [
        (stop, at, 0 if n == stray else 1200 * n) for n, (stop, at, _) in enumerate(trip("ABCDE"))
    ]
    lengths = [km for km, _ in sections(imported(*feed(calls)))]
    assert lengths == [1.2, 1.2, 1.2, 1.112 if stray == 4 else 1.2]


@pytest.mark.parametrize(
    ("minutes", "said"),
    [
        ((425, 425, 425), 'take no time are left out of the run times, 1 in all: "T2"'),
        ((None, 427, 429), 'first or last stop are timed as others are, 1 in all: "T2"'),
        ((None, None, None), 'Trip "T2" has no times'),
        ((430, 420, 440), 'Trip "T2" goes back in time'),
    ],
)
def test_one_bad_trip_is_named_and_spoils_no_time(minutes, said):
    problem = imported(*feed(trip("ABC"), trip("CBA"), timed("ABC", *minutes)))
    assert hops(problem) == [120, 120]
    assert said in assumed(problem)


def test_trips_that_the_other_tables_lack_are_named():
    rows = "route_id,service_id,trip_id\nR,S,T0\nR,Sx,T1\nR,S,T9"
    said = assumed(imported(*feed(trip("AB"), trip("BA"), trips=rows)))
    assert 'in no calendar are left out, 1 in all: "T1"' in said
    assert 'Trip "T9" has fewer than two stops' in said


def test_a_day_of_the_week_is_0_or_1():
    flags = feed(trip("AB"), calendar=EVERY_WEEKDAY.replace("S,1,", "S,2,"))
    assert 'row 2: monday "2" must be 0 or 1' in refusal(*flags)


def test_barred_boarding_moves_a_terminus_only_if_nobody_uses_it():
    barred = {(0, "A1"), (1, "D2")}
    problem = imported(*feed(trip("ABC"), trip("DCBA", platform=2), barred=barred))
    assert today() == {"ABC": 1}
    assert "still begin there, as other trains serve it: 1 in all" in assumed(problem)


def test_a_section_that_rounding_left_no_time_shares_its_neighbours():
    assert hops(imported(*feed(timed("ABCD", 420, 424, 424, 426)))) == [120, 120, 120]


def test_the_default_stop_gives_way_to_a_short_section_but_a_given_one_does_not():
    flags = feed(timed("ABCD", 420, 422, 423, 425))
    problem = imported(*flags)
    assert hops(problem) == [120, 60, 120]
    assert of_stations(problem, "stop_seconds") == [50, 45, 45, 50]
    assert "the stop alone would take 70 s" in refusal(*flags, "--set", "stop_seconds=70")


@pytest.mark.parametrize("local_start", ["07:00", "03:00"])
def test_a_stop_costs_what_an_express_saves(local_start):
    # The local takes 5 min a section, and the express saves 2 min at each of B and D.
    flags = feed(trip("ABCDE", local_start, minutes=5), trip("ACE", minutes=8))
    result = run(*flags, "--hour", 7)
    problem = json.loads(result.stdout)
    assert of_stations(problem, "stop_seconds") == [120] * 5
    assert hops(problem) == [300] * 4
    assert "Every hop is right to the second" in result.stderr
    assert "Warning" not in result.stderr
    given = run(*flags, "--hour", 7, "--set", "stop_seconds=30").stderr
    assert "A to E with 3 stops (19.0 min for 16.0)" in given
    assert "A to C (570 s for 480)" in given


def test_the_check_names_sections_where_todays_routes_are_not_the_feeds_trains():
    said = run(*feed(*[trip("ABC")] * 4, trip("CBA"))).stderr
    assert "the feed has 1 train, 3 stops and 2 km in the hour, and today's routes 4, 12" in said
    assert "misprice today: B - A (4 for 1), C - B (4 for 1)." in said


def test_the_check_names_a_length_that_one_direction_does_not_have():
    def measured(stops, *posts):
        return [(*call[:2], post) for call, post in zip(trip(stops), posts, strict=True)]

    out, back = measured("ABCD", 0, 1200, 2400, 3600), measured("DCBA", 0, 1200, 2400, 4800)
    assert "not the feed's: B to A (1.2 km for 2.4)." in run(*feed(out, out, back)).stderr


def violated(problem):
    loaded = turnback.load_problem(written("problem.json", json.dumps(problem)))
    routes = json.loads(Path("today.json").read_text())["routes"]
    scheme = turnback.Scheme(routes=[turnback.Route(**route) for route in routes])
    return {each.rule.name for each in turnback.evaluate(loaded, scheme).evaluation.violations}


def test_defaults_give_way_to_todays_scheme_but_settings_do_not():
    patterns = ["ABC"] * 41 + ["ABCDE", "BCD", "ABX", "CDE"]
    flags = [*feed(*map(trip, patterns)), "--from", "A", "--to", "E"]
    flags += ["--demand", written("od.csv", "from,to,trips\nD,E,3000")]
    problem = imported(*flags)
    assert violated(problem) == set()
    assert "rules.max_section_frequency is 43, not 30" in assumed(problem)
    assert problem["timetable_rules"]["min_headway_seconds"] == 83
    given = imported(*flags, "--set", "rules.max_routes=2", "--set", "turnback_capacity=20")
    assert violated(given) == {"ROUTE_COUNT", "TURNBACK_CAPACITY"}
