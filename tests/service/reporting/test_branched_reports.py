"""Lines with branches, and rings, from the command line to pages, tables and feeds."""

import csv
import io
import json
import zipfile
from itertools import pairwise
from pathlib import Path

import pytest

from tests.service.harness import EXAMPLES
from tests.service.reporting.reporter import Page, run

QUICKLY = "--work-limit", "20000"
SPAN = "--first-date", "2027-01-04"


def saved(shape, *, day=False):
    problem = json.loads((EXAMPLES / "forked-line.json").read_text())
    sections, stations = problem["line"]["sections"], problem["line"]["stations"]
    if shape == "ring":
        kept = {each["id"] for each in stations if each["id"].startswith("C")}
        stations[:] = [each for each in stations if each["id"] in kept]
        sections[:] = [s for s in sections if {s["from_station"], s["to_station"]} <= kept]
        sections.append(sections[0] | {"from_station": "C6", "to_station": "C1"})
        flows = problem["demand"]["flows"]
        flows[:] = [each for each in flows if {each["origin"], each["destination"]} <= kept]
    if day:
        problem["demand_periods"] = [
            {"start_seconds": 25200, "end_seconds": 32400, "demand": problem["demand"]}
        ]
    Path("line.json").write_text(json.dumps(problem))
    return "line.json"


def feed_table(name):
    with zipfile.ZipFile("feed.zip") as feed:
        return list(csv.DictReader(io.TextIOWrapper(feed.open(f"{name}.txt"))))


@pytest.mark.parametrize("day", [False, True])
@pytest.mark.parametrize("shape", ["fork", "ring"])
def test_a_plan_reaches_a_page_tables_and_a_feed(shape, day):
    problem = saved(shape, day=day)
    said = run("plan", problem, *["--day"] * day, *QUICKLY, "-o", "result.json").stdout
    assert ("round the ring" in " ".join(said.split())) == (shape == "ring")
    run("report", problem, "result.json", "-o", "page.html", "--tables", "tables")
    paths = [attrs for _, attrs in Page().elements if attrs.get("name") == "path"]
    assert (len(paths) > 1) == ("Joins or leaves this path" in Page().texts) == (shape == "fork")

    run(
        "export-gtfs",
        problem,
        "result.json",
        "-o",
        "feed.zip",
        *SPAN,
        *["--hours", "7-8"] * (not day),
    )
    times, sections = (
        feed_table("stop_times"),
        json.loads(Path(problem).read_text())["line"]["sections"],
    )
    km = {frozenset((s["from_station"], s["to_station"])): s["length_km"] for s in sections}
    steps = [(a, b) for a, b in pairwise(times) if a["trip_id"] == b["trip_id"]]
    for a, b in steps:
        length = float(b["shape_dist_traveled"]) - float(a["shape_dist_traveled"])
        assert length == pytest.approx(km.get(frozenset((a["stop_id"], b["stop_id"])), length))
        assert length > 0


@pytest.mark.parametrize("shape", ["fork", "ring"])
@pytest.mark.exhaustive
def test_the_papers_model_and_its_studies_have_pages(shape):
    problem = saved(shape)
    run("solve", problem, *QUICKLY, "-o", "result.json", "--report", "page.html", "--tables", "t")
    assert "Line diagram" in Page().values("aria-label")
    run("compare", problem, "result.json", *QUICKLY, "--report", "page.html")
    run("sweep", problem, "--level", "110", *QUICKLY, "--report", "page.html")
    assert "timetable found" in run("timetable", problem, "result.json", "--time-limit=5").stdout
