"""From files to a feed, and all that the importer may ask on the way."""

import csv
import io
import json
import shutil
import tomllib
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

from benchmarks.problems import DATA
from tests.service.harness import EXAMPLES, turnback

STATIONS, DEMAND = EXAMPLES / "harbour-stations.csv", EXAMPLES / "harbour-demand.csv"
CHECK, QUESTION = "Check that this is your railway", "The import needs your answer"


def rows_of(feed, table):
    with zipfile.ZipFile(feed) as archive:
        return list(csv.DictReader(io.StringIO(archive.read(table).decode("utf-8-sig"))))


def exported_problem(planner, folder):
    planner.click("Use this line")
    planner.sees("Next: plan")
    planner.go("Export")
    return json.loads(planner.download("problem.json", folder).read_text())


def test_a_feed_and_counts_become_an_edited_day_and_a_new_feed(start, tmp_path):
    planner, feed = start(), tmp_path / "valley.zip"
    shutil.make_archive(feed.with_suffix(""), "zip", EXAMPLES / "valley-feed")
    planner.bring("The line", feed)
    planner.bring(
        "The demand", shutil.copy(EXAMPLES / "valley-counts.csv", tmp_path / "counts.csv")
    )
    planner.read_files(until='the column "hour" has several values')
    planner.select("Combine hour", "A period each")
    planner.read_files(until=CHECK)
    planner.sees("The day has 146,")
    planner.click("Use this line")
    planner.click("Canal Junction")
    planner.tick("Passing track")
    expect(planner.button("Canal Junction")).to_contain_text("passing")

    planner.plan(seconds=3)
    expect(planner.report.locator("header")).to_contain_text("costs are for the day")
    planner.page.get_by_role("button", name="Today").first.click()
    expect(planner.report.locator("#details h2")).to_contain_text("today's timetable")
    planner.open_timetable()
    trips = int(planner.plot.get_attribute("data-trips"))
    planner.choose_train()
    planner.click("Add a train like it")
    planner.sees("the unedited timetable")

    planner.go("Export")
    planner.field("Time zone").fill("Europe/Nowhere")
    planner.click("Download the feed")
    expect(planner.page.locator(".q-field--error")).to_contain_text("Europe/Nowhere")
    planner.field("Time zone").fill("Europe/Dublin")
    written = planner.download("Download the feed", tmp_path)
    assert rows_of(written, "agency.txt")[0]["agency_timezone"] == "Europe/Dublin"
    assert len(rows_of(written, "trips.txt")) == trips + 1
    assert "Blocks" in map(
        str.title, openpyxl.load_workbook(planner.download("tables.xlsx", tmp_path)).sheetnames
    )
    assert "These trips" in planner.download("report.html", tmp_path).read_text()

    problem, result, settings = (
        planner.download(name, tmp_path)
        for name in ("problem.json", "result.json", "settings.toml")
    )
    assert turnback("report", problem, result, "-o", tmp_path / "again.html").returncode == 0
    repeated = turnback("import", "--settings", settings)
    again, first = json.loads(repeated.stdout), json.loads(problem.read_text())
    assert again | {"assumptions": []} == first | {"assumptions": []}


def test_unknown_names_are_matched_in_a_table_of_guesses(start, tmp_path):
    planner, demand = start(), tmp_path / "od.csv"
    demand.write_text("from,to,trips\nHarbor,Central,900\nThe Quay,Central,40\nMoon,Central,7\n")
    planner.bring("The line", STATIONS)
    planner.bring("The demand", demand)
    planner.read_files(until="Match the demand's names")
    expect(planner.field("Station for Harbor")).to_have_value("Harbour")
    expect(planner.field("Station for Moon")).to_have_value("Leave out its trips")
    planner.select("Station for The Quay", "Fish Market")
    planner.read_files(until="940 trips an hour ride the line")
    problem = exported_problem(planner, tmp_path)
    assert "guessed" not in " ".join(problem["assumptions"])
    settings = tomllib.loads(planner.download("settings.toml", tmp_path).read_text())
    assert "The Quay,Fish Market" in planner.download(settings["aliases"], tmp_path).read_text()


def test_each_question_comes_with_the_field_that_answers_it(start, tmp_path):
    planner, stations, demand = start(), tmp_path / "line.csv", tmp_path / "od.csv"
    stations.write_text("station,km,Fahrzeit\nA,0,\nB,2,200\nC,3,130\n")
    demand.write_text("from,to,period,trips\nA,C,AM peak,3000\nC,A,AM peak,600\nA,C,Night,9\n")
    planner.bring("The line", stations)
    planner.bring("The demand", demand)
    planner.read_files(until="has no run time")
    planner.select("Column for run_s", "Fahrzeit")
    planner.read_files(until='the column "period" has several values')
    planner.select("period", "AM peak")
    planner.read_files(until="does not say how long")
    assert "--" not in planner.page.get_by_role("alert").last.inner_text()
    planner.field("Hours covered").fill("3")
    planner.read_files(until="1,200 trips an hour ride the line")
    planner.page.reload()
    expect(planner.field("Hours covered")).to_have_value("3")
    planner.field("Hours covered").fill("2")
    planner.read_files(until="1,800 trips an hour ride the line")


def test_a_range_of_rows_can_be_typed(start, tmp_path):
    planner, demand = start(), tmp_path / "od.csv"
    rows = (f"Harbour,Central,{hour},{100 * hour}\n" for hour in range(6, 11))
    demand.write_text("from,to,hour,trips\n" + "".join(rows))
    planner.bring("The line", STATIONS)
    planner.bring("The demand", demand)
    planner.field("hour").fill("7..9")
    planner.field("hour").press("Enter")
    planner.page.keyboard.press("Escape")
    planner.read_files(until="800 trips an hour ride the line")


def test_a_file_can_be_dragged_in_or_picked_by_the_keyboard(start):
    planner = start()
    script = """text => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "dragged.csv"));
      return transfer;
    }"""
    dragged = {"dataTransfer": planner.page.evaluate_handle(script, STATIONS.read_text())}
    planner.sees("A GTFS feed, or a table").dispatch_event("dragover", dragged)
    planner.page.locator(".q-uploader__dnd").dispatch_event("drop", dragged)
    planner.sees("Now add the demand")
    with planner.page.expect_file_chooser() as opened:
        planner.page.locator('[data-title="The demand"] .drop-target').press("Enter")
    opened.value.set_files(DEMAND)
    planner.sees("Choose what to read")
    planner.read_files(until="65,451 trips an hour")


def test_a_settings_file_fills_the_form_but_names_no_file(start, tmp_path):
    planner, settings, target = start(), tmp_path / "own.toml", tmp_path / "written.json"
    settings.write_text(f'hours = 2\nscheme_output = "{target}"\n[train]\ncapacity = 777\n')
    planner.bring("The line", STATIONS)
    planner.bring("The demand", DEMAND)
    planner.sees("More options").click()
    planner.drop("Settings", settings)
    expect(planner.field("Hours covered")).to_have_value("2")
    planner.read_files(until="of 777 places")
    assert not target.exists()


def test_files_that_cannot_be_used_are_refused_by_name(start, forked, tmp_path):
    planner, broken = start(), tmp_path / "broken.json"
    broken.write_text('{"line": ')
    planner.drop("A problem or a result", broken)
    assert planner.sees("broken.json: ").inner_text().startswith("broken.json: ")
    planner.drop("A problem or a result", forked[1])
    planner.sees("result.json: does not hold its problem")
    planner.drop("A problem or a result", EXAMPLES / "tiny.json", forked[1])
    planner.sees("result.json: is not a result of this problem")
    (noise := tmp_path / "noise.zip").write_bytes(b"PK\x03\x04" + bytes(range(256)))
    planner.bring("The line", noise)
    planner.read_files(until=QUESTION)
    expect(planner.page.locator(".notice")).to_contain_text("noise.zip: ")


def test_earlier_work_can_be_resumed_and_deleted(start, forked, tmp_path):
    planner = start()
    planner.drop("A problem or a result", *reversed(forked))
    planner.sees("Alternatives")
    planner.go("Files")
    planner.example("Airport line")
    planner.sees("Next: plan")
    planner.go("Files")
    planner.page.get_by_role("button", name="Forked line (generated)").first.click()
    planner.sees("Alternatives")
    planner.go("Files")
    planner.click("Delete Forked line (generated)")
    planner.click("Delete")
    expect(planner.page.locator(".step.later")).to_have_count(5)
    assert len(list((tmp_path / "work" / "projects").iterdir())) == 1


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the agencies' files")
def test_washingtons_own_files(start):
    planner, names = (
        start(),
        {
            "New York Ave": "NoMa-Gallaudet U",
            "Prince George's Plaza": "Hyattsville Crossing",
            "White Flint": "North Bethesda",
        },
    )
    planner.bring("The line", DATA / "files" / "wmata-gtfs.zip")
    planner.bring("The demand", DATA / "files" / "wmata-od-2012-05.xlsx")
    # First, since a list that has just closed may take the focus back.
    planner.field("Hours covered").fill("4.5")
    planner.select("Routes", "Red")
    planner.select("Ent Time Period", "AM Peak")
    planner.read_files(until="Names that have none (61)")
    planner.tick("Route trips over")
    planner.read_files(until="Names that have none (3)")
    for label, station in names.items():
        planner.select(f"Station for {label}", station)
    planner.read_files(until=CHECK)
    expect(planner.page.locator(".line-diagram .station")).to_have_count(27)
