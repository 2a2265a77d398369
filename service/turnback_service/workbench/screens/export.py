"""The files to take away."""

from asyncio import to_thread
from collections.abc import Callable
from datetime import date

from nicegui import ui

from turnback_service.files.gtfs_export.feed import DEFAULT_AGENCY_URL, DEFAULT_TIMEZONE
from turnback_service.files.write import json_text
from turnback_service.report.subject import Subject
from turnback_service.workbench.screens.asking import say_if_outdated
from turnback_service.workbench.widgets.parts import (
    box,
    busy,
    button,
    fault_label,
    field,
    next_step,
    side_pane,
    text,
    title,
)
from turnback_service.workbench.work import exports
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.workspace import Workspace

_FEED_FIELDS = {
    "first-date": ("First day", ""),
    "last-date": ("Last day", "Default: the first"),
    "days": ("Days of the week", "Such as mon-fri or sat,sun"),
    "hours": ("Hours", "To repeat it in, such as 6-10"),
    "agency": ("Operator", ""),
    "agency-url": ("Its web site", ""),
    "timezone": ("Time zone", "Such as Europe/London"),
}


async def export_screen(_: Workspace, project: Project) -> None:
    plan, what_ifs = project.saved(), project.saved("what-ifs")
    version = await to_thread(plan.version, plan.chosen) if plan else None
    with box("pane"), box("body").style("padding: 16px 40px"):
        title("Take it away")
        if plan and version:
            subject, edits = version.subject, version.history.done
            name = plan.alternatives.get(plan.chosen, "The result")
            text(name + f", with your edits ({edits})" * bool(edits), "note")
            say_if_outdated(project, plan)
            page = "A page for a board, and then every detail"
            _file("Report", page, "report.html", lambda: exports.report_page(subject))
            tables = "Every table, with the working timetable"
            _file("Workbook", tables, "tables.xlsx", lambda: exports.workbook(subject))
        if what_ifs:
            side = "The report, with the what-ifs side by side"
            _file("What-ifs", side, "what-ifs.html", lambda: exports.report_page(what_ifs.subject))
        text("For the command line and Python", "heading")
        _problem_files(project)
        if plan and version:
            _file("Result", "The plan", "result.json", lambda: json_text(subject.result))
    with side_pane(440):
        if version and version.schedule:
            _feed(project, version.subject)
        else:
            with box("centre"):
                text("A report and a feed need a plan.", "note")
                next_step("Plan", lambda: ui.navigate.to("/plan"))


def _problem_files(project: Project) -> None:
    plan, now = project.saved(), "The railway as it is now set"
    _file("Problem", now, "problem.json", lambda: exports.problem_json(project.to_plan))
    if plan and project.has_changed_since(plan):
        then = "The railway that the result is of"
        _file(
            "Problem as planned", then, "planned.json", lambda: exports.problem_json(plan.problem)
        )
    _file(
        "Settings", "To repeat the import", "settings.toml", lambda: exports.settings_toml(project)
    )
    if names := project.notes.get("names_file"):
        matches = "The stations that you matched, which the settings need"
        _file("Names", matches, names, (project.folder / "names").read_bytes)


def _file(heading: str, remark: str, name: str, content: Callable[[], str | bytes]) -> None:
    async def download() -> None:
        with busy(made):
            data = await to_thread(content)
        ui.download.content(data, name)

    with box("card slim across"):
        with box("grow"):
            text(heading, "heading")
            text(remark, "note")
        made = button(name, download).props("icon=download align=left").style("min-width: 11rem")


def _feed(project: Project, subject: Subject) -> None:
    async def download() -> None:
        flags = {flag: each.value for flag, each in inputs.items()}
        project.note(feed=flags)
        with busy(made):
            outcome, data = await to_thread(exports.feed, subject, flags)
        faults = exports.faults_by_flag(outcome, inputs)
        for flag, each in inputs.items():
            each.props.update({"error": flag in faults, "error-message": faults.get(flag, "")})
        fault.text = faults.get("", "")
        if outcome.succeeded:
            ui.download.content(data, "feed.zip")

    known = subject.problem.feed
    values = {
        "first-date": date.today().isoformat(),
        "days": "mon-sun",
        "hours": "7-9",
        "agency": known.agency_name or subject.problem.name,
        "agency-url": known.agency_url or DEFAULT_AGENCY_URL,
        "timezone": known.timezone or DEFAULT_TIMEZONE,
    } | project.notes.get("feed", {})
    with box("body"):
        text("A GTFS feed", "title")
        text("The timetable, for journey planners and other tools.", "note")
        if not all(each.HasField("latitude") for each in subject.problem.line.stations):
            text(
                "A feed needs each station's position. Give them under Railway, or in the "
                "table of stations, and plan again.",
                "notice",
            )
        with box("halves"):
            inputs = {
                flag: field(ui.input(label, value=values.get(flag, "")), hint)
                .props("type=date" * flag.endswith("date"))
                .classes("wide" * flag.startswith("agency"))
                for flag, (label, hint) in _FEED_FIELDS.items()
                if flag != "hours" or not subject.is_day
            }
        fault = fault_label()
    with box("foot"):
        made = next_step("Download the feed", download)
