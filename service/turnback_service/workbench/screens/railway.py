"""The line with its stations, and the settings that no file gives."""

from asyncio import to_thread
from dataclasses import replace

from nicegui import ui

from turnback_service.files.importing.check import check_of
from turnback_service.report.subject import displayable
from turnback_service.workbench.screens.files import closing_check
from turnback_service.workbench.screens.setting_fields import SettingFields
from turnback_service.workbench.screens.station_form import station_form
from turnback_service.workbench.widgets.line_diagram import LineDiagram
from turnback_service.workbench.widgets.parts import box, next_step, paragraphs, side_pane, text
from turnback_service.workbench.work.line_view import line_view
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.settings import settings_of
from turnback_service.workbench.work.workspace import Workspace

_TABS = "Line", "Station", "Trains", "Costs", "Rules", "Conditions"
_RULES = {"rules": "Routes", "timetable_rules": "Timetables", "plan_rules": "Plans"}


async def railway_screen(_: Workspace, project: Project) -> None:
    async def changed() -> None:
        diagram.props["line"] = await to_thread(line_view, project.problem, project.closed)
        await show_check()

    async def show_check() -> None:
        problem = project.to_plan
        found = await to_thread(check_of, problem)
        with check.clear():
            paragraphs(problem.notices, "notice")
            closing_check(problem, found)

    def choose(index: int) -> None:
        diagram.props["chosen"], tabs.value = index, "Station"
        with station.clear():
            station_form(fields, index)

    fields = SettingFields(project, changed)
    view = await to_thread(line_view, project.problem, project.closed)
    with box("pane"), box("body"):
        diagram = LineDiagram(view, choose)
    with side_pane(560):
        with ui.tabs().props("dense align=left active-color=primary") as tabs:
            for name in _TABS:
                ui.tab(name)
        with box("body"), ui.tab_panels(tabs, value="Line", animated=False):
            with ui.tab_panel("Line"):
                fields.words("Name", project.problem.name, lambda p, name: replace(p, name=name))
                check = box("stack")
            with ui.tab_panel("Station"), box("stack") as station:
                text("Click a station for its turn-back, passing track, depot or closure.", "note")
            _settings(project, fields)
        with box("foot"):
            text("Click a station to change it. Changes are kept as you type.", "note grow")
            next_step("Next: plan", lambda: ui.navigate.to("/plan"))
    await show_check()


def _settings(project: Project, fields: SettingFields) -> None:
    trains = project.problem.train_types
    for tab, is_money in (("Trains", False), ("Costs", True)):
        with ui.tab_panel(tab):
            if is_money:
                currency = project.problem.currency
                made = fields.words("Currency", currency, lambda p, name: replace(p, currency=name))
                made.props["hint"] = "Only a name: nothing is converted, so change every cost too."
            for index, train in enumerate(trains):
                text(displayable(train.id) if trains[1:] else "Trains", "heading")
                fields.group(s for s in settings_of("train", index) if s.is_money == is_money)
            if is_money:
                text("Passengers", "heading")
                fields.group(settings_of("passenger_costs"))
    with ui.tab_panel("Rules"):
        for group, heading in _RULES.items():
            text(heading, "heading")
            fields.group(settings_of(group))
    with ui.tab_panel("Conditions"):
        text("Standing, delays and changing trains", "heading")
        fields.group(settings_of("conditions"))
