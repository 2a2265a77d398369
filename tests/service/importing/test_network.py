"""A whole network's demand, routed to find the part that rides the line."""

import pytest

from tests.service.importing.importer import (
    FIVE_STATIONS,
    assumed,
    imported,
    refusal,
    tables,
    trips,
    written,
)
from turnback_service.files.importing.network.lines import Network, OtherLine, Transfer
from turnback_service.files.importing.network.routing import Router
from turnback_service.files.importing.raw_line import RawStation
from turnback_solver import Line, Section, Station


def routed(rows, *lines, flags=()):
    """Each line is the names of its stations, 180 s apart, or a table."""
    files = tables(FIVE_STATIONS, f"origin,destination,trips\n{rows}")
    for index, line in enumerate(lines):
        if "\n" not in line:
            stations = (f"{name},{2 * n},{180 * bool(n)}" for n, name in enumerate(line.split()))
            line = "\n".join(["station,km,run_s", *stations])
        files += ["--other-line", written(f"other{index}.csv", line)]
    return imported(*files, *flags)


@pytest.mark.parametrize(
    "other",
    [
        "Yew Cedar Willow",
        "station\nYew\nCEDAR\nWillow",
        "station,km\nYew,0\nCedar,1\nWillow,3",
        "from,to,km,run_s\nYew,Cedar,2,180\nCedar,Willow,2,180",
    ],
)
def test_passengers_who_change_ride_part_of_the_line(other):
    problem = routed("Alder,Elm,580\nYew,Elm,300\nAlder,Willow,50\nYew,Willow,70", other)
    assert trips(problem) == {("Alder", "Cedar"): 50, ("Alder", "Elm"): 580, ("Cedar", "Elm"): 300}
    assert "quickest way over the network, at 300 s for a change" in assumed(problem)
    assert "580 trips (58.0%) are kept whole, 350 trips (35.0%) are cut short" in assumed(problem)
    assert "70 trips (7.0%) are left out, as they never ride it" in assumed(problem)


def test_a_trip_may_ride_the_line_between_two_others():
    problem = routed("Fir,Oak,9", "Fir Yew", "Yew Birch", "Damson Oak")
    assert trips(problem) == {("Birch", "Damson"): 9}


def test_a_short_cut_takes_the_lines_own_passengers_unless_it_needs_a_change():
    # Birch to Elm is 540 s on the line, and 180 + 300 + 360 s by way of Alder.
    problem = routed("Alder,Elm,100\nBirch,Elm,7", "Alder Yew Elm")
    assert trips(problem) == {("Birch", "Elm"): 7}


def test_lines_side_by_side_share_their_passengers():
    problem = routed("Birch,Damson,100\nAlder,Damson,8\nYew,Elm,30", "Yew Birch Cedar Damson")
    changing = {(start, "Elm"): 10 for start in ("Birch", "Cedar", "Damson")}
    assert trips(problem) == {("Birch", "Damson"): 50, ("Alder", "Damson"): 8, **changing}


def test_an_alias_makes_an_interchange_of_two_names():
    rows, other = "Yew,Elm,30\nAlder,Elm,10", "Yew Cedarwood"
    problem = routed(rows, other)
    assert 'Nobody can change between this line and "other0.csv"' in assumed(problem)
    assert "30 trips (75.0%) are left out, as no trains join their ends" in assumed(problem)
    flags = ["--aliases", written("aliases.csv", "Cedarwood,Cedar")]
    assert trips(routed(rows, other, flags=flags))["Cedar", "Elm"] == 30


def test_tables_may_each_number_their_stations_from_one():
    files = tables("id,name,km,run_s\n1,Alder,0,\n2,Birch,2,180", "from,to,trips\nYew,Alder,5")
    other = written("other.csv", "id,name\n1,Yew\n2,Oak\n3,Birch")
    assert trips(imported(*files, "--other-line", other)) == {("2", "1"): 5}


def test_the_line_is_not_its_own_rival():
    assert "leave it out of --other-line" in refusal(*tables(), "--other-line", "stations.csv")


def test_a_station_on_no_line_is_still_refused():
    files = tables(FIVE_STATIONS, "from,to,trips\nWilow,Elm,5")
    complaint = refusal(*files, "--other-line", written("other.csv", "station\nWillow\nElm"))
    assert '"Wilow" is not on the network; did you mean "Willow"?' in complaint


def test_dropping_says_how_much_it_lost_and_how_to_keep_it():
    problem = routed("Alder,Elm,60\nYew,Elm,30\nYew,Oak,10", flags=["--drop-unknown"])
    assert "40 trips (40.0%) are left out" in assumed(problem)
    assert "30 of them have one end on it" in assumed(problem)
    assert "--other-line or --network" in assumed(problem)


def shares(origin, destination, *lines, **network):
    """On a line A to E whose stations are 180 s apart. The rides are given as letters."""
    line = Line(
        stations=tuple(Station(id=id_, stop_seconds=30) for id_ in "ABCDE"),
        sections=(Section(length_km=2, run_seconds=150),) * 4,
    )
    router = Router(stations("ABCDE"), line, Network(lines=lines, **network), {})
    ids = [station.id for station in router.stations]
    found = router.shares(ids.index(origin), ids.index(destination))
    return {" ".join(ids[a] + ids[b] for a, b in rides): share for rides, share in found.items()}


def stations(ids):
    return tuple(RawStation(id=id_) for id_ in ids)


def other(ids, seconds=180, **more):
    return OtherLine(name=ids, stations=stations(ids), seconds=(seconds,) * (len(ids) - 1), **more)


def test_lines_side_by_side_share_by_their_trains():
    beside = other("BCD", trains_per_hour=3)
    assert shares("B", "D", beside, own_trains_per_hour=9) == {"BD": 0.75, "": 0.25}
    # A wait for the line's own train is 200 s, so one that is 240 s slower is let go.
    slow = other("BCD", 300, trains_per_hour=3)
    assert shares("B", "D", slow, own_trains_per_hour=9) == {"BD": 1}


def test_a_through_trains_passengers_count_wherever_it_shares_the_track():
    through = other("YBCDZ", shared_hops=frozenset({1, 2}))
    assert shares("Y", "E", through) == {"BE": pytest.approx(1)}
    assert shares("Y", "Z", through) == {"BD": 1}
    assert shares("Y", "Z", other("YBCDZ")) == {"": 1}


def test_a_ring_is_ridden_the_short_way_without_a_change():
    ring = other("ABCDEA", shared_hops=frozenset(range(4)))
    assert shares("A", "E", ring) == {"": 1}
    assert shares("D", "A", ring) == {"DE": 1}
    assert shares("B", "D", ring) == {"BD": 1}


def test_a_walk_joins_two_stations_and_a_one_way_line_does_not_come_back():
    line, walk = other("YZ", one_way=True), (Transfer(first="C", second="Z"),)
    assert shares("Y", "E", line, transfers=walk) == {"CE": 1}
    assert shares("E", "Y", line, transfers=walk) == {}


def test_namesakes_far_apart_are_no_interchange():
    table = "station,km,run_s,lat,lon\nAlder,0,,50,8\nPark,2,180,50.02,8"
    files = tables(table, "from,to,trips\nYew,Alder,5\nAlder,Yew,1")
    line = "station,lat,lon\nYew,50.1,8\nPark,{},8"
    near = imported(*files, "--other-line", written("other.csv", line.format(50.021)))
    assert trips(near) == {("Park", "Alder"): 5, ("Alder", "Park"): 1}
    far = refusal(*files, "--other-line", written("other.csv", line.format(50.08)))
    assert "has no trips between stations of the line" in far
