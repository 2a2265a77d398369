import json

from tests.service.reporting.reporter import Page, run, saved, table
from tests.support.lines import line_problem
from turnback.v1.problem_pb2 import Problem
from turnback_service.files.write import json_text
from turnback_service.messages.encode import encode


def files(passing_track):
    """An express that must overtake at C."""
    stations = {id_: {"stop_seconds": 120} for id_ in "BCD"}
    stations["C"] |= {"allows_overtaking": passing_track, "name": "=<b>C"}
    problem = json.loads(json_text(encode(Problem, line_problem("ABCDE", {"BD": 9}, stations))))
    problem["timetable_rules"] = {"max_interval_deviation": 0, "max_run_supplement": 0}
    routes = [{"stops": list(stops), "frequency": 10} for stops in ("ABCDE", "AE")]
    return saved("line.json", problem), saved("scheme.json", {"routes": routes})


def test_a_saved_timetable_is_drawn_with_its_overtakes_and_tabled():
    problem, scheme = files(passing_track=True)
    timetable = json.loads(run("timetable", problem, scheme, "--json", "--time-limit", 3).stdout)
    run(
        "report",
        problem,
        saved("timetable.json", timetable),
        "-o",
        "page.html",
        "--tables",
        "tables",
    )
    page = Page()
    assert sum(each.startswith("Time-distance") for each in page.values("aria-label")) == 2
    assert page.texts.count("Overtake") == 2
    assert "This scheme can run" in page.text
    assert len(table("trips")) == 1 + 40
    assert {row[6] for row in table("events") if row[3] == "'=<b>C"} == {"stops", "passes"}

    timetable["overtakes"][0]["waiting_trip_index"] = 99
    refused = run("report", problem, saved("timetable.json", timetable), "-o", "page.html", code=2)
    assert "timetable.overtakes[0].waiting_trip_index: is no trip" in refused.stderr


def test_the_page_of_an_impossible_scheme_gives_the_cure():
    run("timetable", *files(passing_track=False), "--report", "page.html", code=3)
    page = Page()
    assert "timetable" not in page.sections
    assert "This scheme cannot run on this track" in page.text
    assert "To cure it, add a passing track at =<b>C." in page.text
