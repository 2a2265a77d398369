"""Other lines' trains in reports and exports."""

import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from tests.service.reporting.reporter import QUICKLY, Page, named_line, run, saved, table

NAME = "<b>[red]Blue"
OUTPUTS = ("--report", "page.html", "--tables", "tables", "-o", "result.json")


@pytest.fixture
def files():
    line, _ = named_line(list("ABCDE"))
    problem = json.loads(Path(line).read_text())
    ids = [station["id"] for station in problem["line"]["stations"]]
    for at, station in enumerate(problem["line"]["stations"]):
        station |= {"latitude": 51 + at / 100, "longitude": 0}
    problem["through_routes"] = [{"stops": ids[1:4], "frequency": 4, "capacity": 900, "name": NAME}]
    scheme = {"routes": [{"stops": ids, "frequency": 8}]}
    return saved(line, problem), saved("scheme.json", scheme)


def test_a_solve_shows_them_beside_our_routes(files):
    printed = run("solve", files[0], *QUICKLY, *OUTPUTS).stdout
    assert "T other lines" in printed
    assert f"T1 {NAME}" in printed
    assert table("through-routes")[1][:6] == ["T1", NAME, "B", "D", "4", "3"]
    headings, *rows = table("sections")
    shared = dict(zip(headings, rows[2], strict=True))
    assert shared["Other lines' trains/h"] == "4"
    assert shared["Their capacity/h"] == "3600"
    page = Page()
    assert f"T1 · {NAME}, 4/h" in page.text
    assert "Other lines' room" in page.text


def test_a_stretch_that_is_left_to_them_is_named(files):
    ids = [station["id"] for station in json.loads(Path(files[0]).read_text())["line"]["stations"]]
    routes = [{"stops": stops, "frequency": 8} for stops in (ids[:2], ids[3:])]
    ends = saved("ends.json", {"routes": routes})
    run("report", files[0], ends, "-o", "page.html")
    for text in (run("evaluate", files[0], ends).stdout, Page().text):
        assert "Only other lines' trains run between B and D." in text


def test_a_timetable_draws_them_and_its_feed_leaves_them_out(files):
    printed = run("timetable", *files, *OUTPUTS).stdout
    assert sum(line.startswith("T1 ") and " min " in line for line in printed.splitlines()) == 2
    assert (len(table("trips")), len(table("through-trips"))) == (1 + 16, 1 + 8)
    assert "Another line's train" in Page().texts
    when = ("--hours", "6-7", "--first-date", "2027-01-04")
    run("export-gtfs", files[0], "result.json", "-o", "feed.zip", *when)
    with zipfile.ZipFile("feed.zip") as feed:
        trips = list(csv.DictReader(io.TextIOWrapper(feed.open("trips.txt"), "utf-8-sig")))
    assert len(trips) == 16


def test_a_plan_gives_their_paths_and_is_refused_once_they_change(files):
    line, _ = files
    printed = run("plan", line, "--work-limit", 2000, "--threads", 1, "-o", "result.json").stdout
    assert f"Through route T1, {NAME}: 4 trains an hour between B and D" in printed
    assert "It relies on other lines' trains keeping to these paths." in printed
    run("report", line, "result.json", "-o", "page.html")
    problem = json.loads(Path(line).read_text())
    problem["through_routes"][0]["frequency"] = 2
    refusal = run("report", saved(line, problem), "result.json", "-o", "page.html", code=2).stderr
    assert "other through_routes" in refusal
