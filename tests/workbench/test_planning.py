"""Searches: watched, stopped, on a service, and with what-ifs."""

import json
from dataclasses import replace

from playwright.sync_api import expect

import turnback
from tests.service.harness import EXAMPLES, serving
from turnback.v1.service_pb2 import ListJobsRequest

AIRPORT = EXAMPLES / "airport-line.json", EXAMPLES / "airport-today.json"
ENDLESS_SECONDS = 3000


def start_and_watch(planner):
    planner.go("Plan")
    planner.start_planning(ENDLESS_SECONDS)
    planner.sees("Route 1: ")


def test_a_search_outlasts_its_page_and_can_be_stopped_and_kept(start):
    planner = start(*AIRPORT)
    start_and_watch(planner)
    planner.page.reload()
    planner.click("Stop and keep the best")
    expect(planner.report.locator("#board")).to_contain_text("today's scheme")
    planner.go("Railway")
    planner.tab("Trains")
    planner.field("Seats").fill("99")
    expect(planner.field("Seats")).to_have_attribute("placeholder", "99")
    planner.go("Plan")
    planner.sees("The railway has changed since this was planned")


def test_ctrl_c_keeps_the_best_plan_so_far(session):
    with session(AIRPORT[0]) as planner:
        start_and_watch(planner)
    with session() as planner:
        expect(planner.report.locator("#board")).to_contain_text("Run ")


def test_with_a_server_the_plan_is_a_job_there(session, tmp_path):
    with serving(tmp_path) as server, session(AIRPORT[0], "--server", server.address) as planner:
        start_and_watch(planner)
        planner.click("Stop and keep the best")
        expect(planner.report.locator("#board")).to_contain_text("Run ")
        assert len(server.stub.ListJobs(ListJobsRequest()).jobs) == 1
        server.process.kill()
        planner.open_timetable()
        planner.choose_train()
        planner.click("30 s later")
        planner.sees("the unedited timetable")


def test_rules_that_no_plan_can_keep_are_explained(start, tmp_path):
    problem = turnback.load_problem(EXAMPLES / "tiny.json")
    trains = [replace(problem.train_types[0], capacity=1)]
    turnback.save_problem(replace(problem, train_types=trains), file := tmp_path / "tight.json")
    planner = start(file)
    planner.go("Plan")
    planner.start_planning(-1)
    expect(planner.page.get_by_role("alert").last).to_contain_text("The time must be")
    planner.start_planning(5)
    expect(planner.report.locator("#board")).to_contain_text("No plan")
    planner.go("Timetable")
    planner.sees("This result has no timetable")
    planner.go("Export")
    result = json.loads(planner.download("result.json", tmp_path).read_text())
    assert result["plan"]["explanation"]


def test_what_ifs_stand_side_by_side(start, tmp_path):
    planner = start(EXAMPLES / "forked-line.json")
    planner.go("What-ifs")
    planner.field("To").fill("lots")
    planner.click("Add")
    planner.sees('must be a number such as 12.5, not "lots"')
    planner.field("To").fill("0.5")
    planner.click("Add")
    planner.sees("What-if 1")
    planner.select("Change", "Close a station")
    planner.select("Station", "Cathedral")
    planner.click("Join this change to what-if 1")
    planner.sees("0.5; Close a station: Cathedral")
    planner.field("Search for up to, in seconds").fill("6")
    planner.click("Plan the what-ifs")
    planner.sees("use the nearest open station")
    _, base, halved = planner.page.locator("tr.total td").all_inner_texts()
    assert 0 < int(halved.replace(",", "")) < int(base.replace(",", ""))
    planner.go("Export")
    assert "What-if 1" in planner.download("what-ifs.html", tmp_path).read_text()
