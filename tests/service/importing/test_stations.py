import datetime

import pytest

from tests.service.importing.importer import (
    assumed,
    imported,
    of_stations,
    refusal,
    sections,
    tables,
    trips,
)

# 150 s and 200 s from departure to departure, less the default stop of 50 s.
SECTIONS = [(1.5, 100), (2.5, 150)]


def line(content, *flags):
    return imported(*tables(content, None), *flags)


@pytest.mark.parametrize(
    "content",
    [
        "station,km,run_s\nA,0,0\nB,1.5,150\nC,4,200",
        "Name,Chainage (m),Run time\nA,9000,\nB,7500,2:30\nC,5000,0:03:20",
        "station,km,Cumulative run time (s)\nA,0,0\nB,1.5,150\nC,4,350",
        "station,distance,run time\n,(km),[min]\nA,0,\nB,1.5,2.5\nC,4,3:20",
        "station;distance;run_min\nA;0 km;\nB;1500 m;150 s\nC;4,0 km;3 min 20 s",
        "id,length_km,run_s\nA,,\nB,1.5,150\nC,2.5,200",
        "stop,km,run_s\nA,1.5,150\nB,2.5,200\nC,,",
        "Line 1\n\nstation;km;run_s\nA;0;0\n;;\nB;1,5;150\nC;4;200\nTotal;4;350\n\nDrawn in May",
        "sep=|\r\nstation|km|run_s\r\n A |0|-\r\nB|1.5|150\r\nC|4|200\r\nSource: survey",
        [
            [None, "Line 1"],
            [None, "Station", "km", "Run time"],
            [None, "A", 0],
            [None, "B", 1.5, datetime.time(0, 2, 30)],
            [None, "C", "4", "3:20"],
        ],
    ],
)
def test_every_layout_gives_the_same_line(content):
    problem = line(content)
    assert of_stations(problem, "id") == ["A", "B", "C"]
    assert sections(problem) == SECTIONS


def test_half_of_each_stop_comes_off_the_run_time():
    problem = line("station,km,run_min,stop_s\nA,0,,20\nB,2,2.5,40\nC,4,3,")
    assert sections(problem) == [(2, 120), (2, 135)]
    assert 'A stop at "C" costs 50 s' in assumed(problem)


def test_options_say_what_the_figures_are():
    flags = ["--distances", "section", "--run-times", "without-stop", "--column", "run_s=Zeit"]
    assert sections(line("station,km,Zeit\nA,0,0\nB,1.5,100\nC,2.5,150", *flags)) == SECTIONS


def test_a_speed_stands_in_for_run_times():
    assert sections(line("station,km\nA,0\nB,1.5\nC,4", "--set", "speed_kmh=90")) == [
        (1.5, 60),
        (2.5, 100),
    ]


def test_optional_columns_are_kept_and_others_named():
    problem = line(
        "code,name,km,run_s,Turn-back,priority,lat,lon,zone\n"
        "1,A,0,0,,,-33.5,151,x\n2,=B,1,99,x,TRUE,-33.6,151,y\n3,C,2,99,no,0,-33.7,151,z"
    )
    assert of_stations(problem, "name") == ["A", "=B", "C"]
    assert of_stations(problem, "priority") == [False, True, False]
    assert of_stations(problem, "latitude") == [-33.5, -33.6, -33.7]
    assert of_stations(problem, "turnback") == [
        {"start_capacity": 30, "end_capacity": 0, "seconds": 180},
        {"start_capacity": 15, "end_capacity": 15, "seconds": 180},
        {"start_capacity": 0, "end_capacity": 30, "seconds": 180},
    ]
    assert 'do not matter: "zone"' in assumed(problem)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("Bahnhof,km\nA,0\nB,1", "--column station=HEADING"),
        ("station,distance\nA,0\nB,1", 'row 1, column B: "distance" has no unit'),
        ("station,km,run time\nA,0,0\nB,1,2", '--column run_min="run time"'),
        ("station,km,miles\nA,0,0\nB,1,2", 'could be any of "km", "miles"'),
        ("station,km\nA,0\nB,1", "has no run time"),
        ("station,km,run_s\nA,0,0", "2 to 250 stations, not 1"),
        ("station,km,run_s\nA,0,0\nB,2,99\nC,1,99", "row 4, column B: 1 km cannot follow 2 km"),
        ("station,km,run_s\nA,0,0\nB,,99\nC,2,99", "row 3, column B: the distance is blank"),
        ("station,km,run_s\nA,0,0\nB,1,99\nC", "the distance is blank"),
        ("station,km,run_s\nA,0,99\nB,1,99", "every station has a run time"),
        ("station,km,run_s\nA,0,0\nA,1,99", 'row 3: station "A" is also in row 2'),
        ("station,km,run_s\nA,0,0\nB,1500,99", "no train's speed"),
        ("station,km,run_s\nA,0,0\nB,0.5,45", "the stop alone would take 50 s"),
        ("station,km,run_s\nA,0,0\nB,1,5,99", "lies under no heading"),
        ("station,km,run_s,turnback\nA,0,0,\nB,1,99,maybe", '"maybe" must be yes or no'),
        ("station,km,run_s,lat\nA,0,0,1\nB,1,99,1", "both latitude and longitude"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(content, complaint):
    assert complaint in refusal(*tables(content, None))


@pytest.mark.parametrize(
    "content",
    [
        "from,to,length_km,run_s\nA,B,1.5,150\nB,C,2.5,200",
        "To station;From station;Distance (m);Run time\nC;B;2500;3:20\nB;A;1500;2:30\nTotal;;4000",
        "from,to,km,run_s\nA,B,1.5,150\nB,C,2.5,200\nC,B,2.5,200\nB,A,1.5,150",
        "from,to,chainage_km,run_s\nA,B,1.5,150\nB,C,4,200",
    ],
)
def test_a_table_may_have_a_row_for_each_section(content):
    problem = imported(*tables(content, None))
    assert of_stations(problem, "name") == ["A", "B", "C"]
    assert sections(problem) == [(1.5, 100), (2.5, 150)]


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("A,B,1,99\nC,D,1,99", 'row 3: the section from "C" does not carry on'),
        ("A,B,1,99\nC,B,1,99", 'row 2: sections only arrive at "B"'),
        ("A,B,1,99\nB,C,1,99\nA,B,1,99", 'row 4: the section from "A" to "B" is also in row 2'),
        ("A,B,1,99\nB,C,1,99\nC,A,1,99\nC,D,1,99\nD,E,1,99\nE,C,1,99", "more than one ring"),
        ("A,B,1,99\nB,C,far,99", 'row 3, column C: "far" is not a number'),
    ],
)
def test_sections_that_make_no_line_are_refused(rows, complaint):
    assert complaint in refusal(*tables(f"from,to,km,run_s\n{rows}", None))


@pytest.mark.parametrize("times", [(0, 150, 350, 500), (500, 350, 150, 0)])
def test_run_times_that_look_cumulative_are_asked_about(times):
    rows = zip("ABCD", (0, 1.5, 4, 5.5), times, strict=True)
    content = "station,km,run_s\n" + "".join(f"{name},{km},{time}\n" for name, km, time in rows)
    assert "--times cumulative" in refusal(*tables(content, None))
    assert sections(line(content, "--times", "cumulative")) == [*SECTIONS, (1.5, 100)]
    assert sum(time for _, time in sections(line(content, "--times", "section"))) == 850


def ends(problem):
    return [each["from_station"] + each["to_station"] for each in problem["line"]["sections"]]


def test_sections_may_branch_and_keep_a_time_each_way():
    rows = "B,D,2,180\nA,B,1,99\nB,C,1,99\nD,B,2,200"
    problem = imported(*tables(f"from,to,km,run_s\n{rows}", "from,to,trips\nC,D,600"))
    assert ends(problem) == ["BD", "AB", "BC"]
    assert problem["line"]["sections"][0]["inbound_run_seconds"] == 150
    turns = zip(of_stations(problem, "id"), of_stations(problem, "turnback"), strict=True)
    assert [station for station, turnback in turns if turnback] == ["A", "D", "C"]
    assert trips(problem) == {("C", "D"): 600}


def test_sections_may_form_a_ring():
    problem = line("from,to,km,run_s\nA,B,1,99\nC,A,1,99\nB,C,1,99")
    assert (of_stations(problem, "id"), ends(problem)) == (["A", "B", "C"], ["AB", "CA", "BC"])
