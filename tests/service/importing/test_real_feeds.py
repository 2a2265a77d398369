"""Feeds as agencies publish them. They are third-party, so they live beside the checkout."""

from pathlib import Path

import pytest

from tests.service.importing.feeds import saved
from tests.service.importing.importer import imported, of_stations

FILES = Path(__file__).parents[4] / "shared" / "files"

pytestmark = pytest.mark.skipif(not FILES.is_dir(), reason="../shared is absent")


@pytest.mark.parametrize(
    ("city", "route", "count", "name"),
    [
        ("buenos-aires", "A", 17, "Alberti / Pasco"),
        ("warsaw", "15", 36, "Centrum"),
        ("warsaw", "S1", 23, "Warszawa Śródmieście"),
    ],
)
def test_a_plain_line_needs_no_flag_but_its_route(city, route, count, name):
    names = of_stations(imported("--gtfs", FILES / f"{city}-gtfs.zip", "--route", route), "name")
    assert len(names) == count
    assert name in names


@pytest.mark.parametrize(
    ("feed", "routes", "stations", "sections"),
    [
        ("madrid-gtfs", ["6"], 28, 28),
        ("nyc-subway-gtfs", ["2"], 71, 70),
        ("bart-gtfs-2018", ["01", "07"], 34, 34),
    ],
)
def test_a_ring_or_branches_need_no_flags_but_their_routes(feed, routes, stations, sections):
    line = imported("--gtfs", FILES / f"{feed}.zip", *(f"--route={r}" for r in routes))["line"]
    assert (len(line["stations"]), len(line["sections"])) == (stations, sections)


def test_caltrains_main_patterns_are_modelled_within_five_percent():
    line = imported("--gtfs", FILES / "caltrain-gtfs-2017.zip", "--schedule-output", "d.json")[
        "line"
    ]
    position = {station["id"]: index for index, station in enumerate(line["stations"])}
    times = {}
    for trip in saved("d.json")["trips"]:
        first, *_, last = trip["stops"]
        pattern = tuple(position[stop["station"]] for stop in trip["stops"])
        times.setdefault(pattern, []).append(last["arrival_seconds"] - first["departure_seconds"])
    main = {pattern: each for pattern, each in times.items() if len(each) >= 3}
    assert len(main) == 14
    for pattern, scheduled in main.items():
        stops = [line["stations"][at]["stop_seconds"] for at in pattern]
        way = "run_seconds" if pattern[0] < pattern[-1] else "inbound_run_seconds"
        covered = line["sections"][min(pattern) : max(pattern)]
        running = sum(each.get(way, each["run_seconds"]) for each in covered)
        modelled = running + sum(stops) - (stops[0] + stops[-1]) / 2
        assert modelled == pytest.approx(sum(scheduled) / len(scheduled), rel=0.05)


def test_most_trains_through_the_centre_of_barts_yellow_line_are_other_lines():
    flags = ["--route", "01", "--hour", 7, "--network", "--scheme-output", "s.json"]
    problem = imported("--gtfs", FILES / "bart-gtfs-2018.zip", *flags)
    own, others = (
        sum(route["frequency"] for route in routes if {"WOAK", "EMBR"} <= set(route["stops"]))
        for routes in (saved("s.json")["routes"], problem["through_routes"])
    )
    assert (own, others) == (9, 12)
