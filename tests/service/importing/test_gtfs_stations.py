"""Which stops of a feed are one station, and which line the stations make."""

import pytest

from tests.service.importing.feeds import feed, order, placed, today, trip
from tests.service.importing.importer import assumed, imported, of_stations, trips, written

NEAR = {"X": (1.5, 0.3), "Y": (1.5, 2)}


def both_ways(*patterns, times=1):
    return [trip(way) for stops in patterns for way in (stops, stops[::-1])] * times


def one_way_pairs(out, back):
    rows = [
        f"{stop}{platform},{name},{50 + 0.01 * at},{east}\n"
        for platform, names, east in ((1, out, 8), (2, back, 8.001))
        for at, (stop, name) in enumerate(zip("ABC", names, strict=True))
    ]
    stops = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(rows)
    return feed(trip("ABC"), trip("CBA", platform=2), stops=stops)


@pytest.mark.parametrize(
    ("out", "back"),
    [
        ("{} - Up", "{} - Down"),
        ("{} 01", "{} 02"),
        ("{} peron 1&2", "{} peron 3"),
        ("{} (towards Docks)", "{} (towards Airport)"),
        ("{} sentido Norte", "{} sentido Sur"),
        ("Eastbound {}", "Westbound {}"),
    ],
)
def test_stations_are_found_by_their_names_without_the_platform(out, back):
    names = ["Alder", "Birch", "Cedar"]
    flags = one_way_pairs(map(out.format, names), map(back.format, names))
    problem = imported(*flags, "--demand", written("od.csv", "from,to,trips\nAlder,Cedar,500"))
    assert [name.split()[0] for name in of_stations(problem, "name")] == names
    assert trips(problem) == {("A1", "C1"): 500}


def test_stops_in_one_way_streets_are_one_station_with_the_trips_of_both():
    flags = one_way_pairs(["A", "San Juan", "C"], ["A", "San Pedro", "C"])
    demand = written("od.csv", "from,to,trips\nSan Juan,C,50\nSan Pedro,A,70")
    problem = imported(*flags, "--demand", demand)
    assert of_stations(problem, "name") == ["A", "San Juan / San Pedro", "C"]
    assert trips(problem) == {("B1", "C1"): 50, ("B1", "A1"): 70}


def test_numbered_neighbours_at_which_one_train_calls_stay_apart():
    stops = "stop_id,stop_name,stop_lat,stop_lon\nA1,Terminal 1,50,8\nB1,Terminal 2,50.003,8"
    problem = imported(*feed(*both_ways("AB"), stops=stops))
    assert of_stations(problem, "name") == ["Terminal 1", "Terminal 2"]


@pytest.mark.parametrize(
    "patterns",
    [("ACE", "ABDE"), ("ABDFG", "ACEG"), ("ACE", "ABD"), ("BDE", "ACE"), ("ABC", "BDE", "CD")],
)
def test_a_line_needs_no_train_that_calls_everywhere(patterns):
    line = "".join(sorted(set("".join(patterns))))
    assert order(imported(*feed(*both_ways(*patterns)))) in (line, line[::-1])


@pytest.mark.parametrize("pattern", ["ABCDCBA", "ABCDBA", "BCDCBA", "ABCDCB"])
def test_a_trip_out_and_back_is_no_loop(pattern):
    assert order(imported(*feed(trip(pattern)))) in ("ABCD", "DCBA")
    assert sum(today().values()) == 1


def test_a_few_runs_to_a_depot_are_no_branch():
    flags = feed(*both_ways("ABCD", times=3), trip("ABX"), stops=placed(X=(1, 2)))
    problem = imported(*flags)
    assert order(problem) == "ABCD"
    assert 'so without "X"' in assumed(problem)


def test_runs_to_a_depot_from_both_sides_make_no_way_by_its_station():
    flags = feed(*both_ways("ABCD", times=5), trip("ABXY"), trip("DCXY"), stops=placed(**NEAR))
    assert order(imported(*flags)) == "ABCD"


def test_a_ring_is_opened_the_long_way_wherever_its_trips_begin():
    flags = feed(*both_ways("ABCDA"))
    problem = imported(*flags, "--from", "C", "--to", "B")
    assert order(problem) == "CDAB"
    assert 'ring is opened into a line: trains turn at "C" and "B"' in assumed(problem)
