"""Puts what-ifs together, plans them, and sets them side by side."""

from asyncio import to_thread
from functools import partial
from typing import Any

from nicegui import ui

from turnback_service.report.plan import what_ifs
from turnback_service.workbench.screens.asking import PlanRequest, say_if_outdated
from turnback_service.workbench.widgets.parts import (
    box,
    button,
    fault_label,
    field,
    icon_button,
    messages_of,
    next_step,
    sheet_table,
    side_pane,
    text,
    title,
)
from turnback_service.workbench.widgets.search_progress import SearchProgress
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.what_ifs import CHANGES, OF_STATIONS, add_change, described
from turnback_service.workbench.work.workspace import Workspace
from turnback_solver import InvalidInputError


async def what_ifs_screen(workspace: Workspace, project: Project) -> None:
    if search := workspace.running:
        SearchProgress(search)
        return
    _Questions(workspace, project)
    with box("pane"), box("body").style("padding: 16px 40px"):
        if not ((plan := project.saved("what-ifs")) and plan.result.what_ifs):
            with box("centre"):
                text("What if demand grew, or a station closed?", "title")
                text(
                    "Add a change on the left. Each what-if is planned, and set beside the base.",
                    "note",
                )
            return
        text("Side by side", "title")
        say_if_outdated(project, plan)
        sheet_table(what_ifs.side_by_side(plan.subject))
        text(what_ifs.BASIS, "note")
        accounts = what_ifs.accounts(plan.subject)
        for (heading, sentences), each in zip(accounts, plan.result.what_ifs, strict=True):
            text(heading.removesuffix(each.name) + described(plan.problem, each.name), "heading")
            text(" ".join(sentences))


class _Questions:
    def __init__(self, workspace: Workspace, project: Project) -> None:
        self._project = project
        self._value: Any = None
        with side_pane(380):
            with box("body"):
                title("What if")
                self._key = field(
                    ui.select(CHANGES, label="Change", value="demand_scale", with_input=True)
                )
                self._key.on_value_change(self._show_value)
                with box("across"):
                    self._value_box = box("grow")
                    button("Add", partial(self._add, None))
                self._fault = fault_label()
                self._list = box("stack")
                text("Planning", "heading")
                request = PlanRequest(workspace, project, "what-ifs")
            with box("foot"):
                self._start = next_step("Plan the what-ifs", request.start)
        self._show_value()
        self._show_list()

    def _show_value(self) -> None:
        with self._value_box.clear():
            if self._key.value in OF_STATIONS:
                stations = {each.id: each.label for each in self._project.to_plan.line.stations}
                self._value = field(ui.select(stations, label="Station", with_input=True))
            else:
                self._value = field(ui.input("To"))
                self._value.on("keydown.enter", partial(self._add, None), [])

    def _show_list(self) -> None:
        project = self._project
        self._start.enabled = bool(project.what_ifs)
        with self._list.clear():
            for index, each in enumerate(project.what_ifs):
                name = f"what-if {index + 1}"
                with box("card slim across").style("gap: 0"):
                    with box("grow"):
                        text(name.capitalize(), "heading")
                        text(described(project.problem, each), "note")
                    icon_button("add", f"Join this change to {name}", partial(self._add, index))
                    icon_button("close", f"Remove {name}", partial(self._remove, index))

    async def _add(self, index: int | None) -> None:
        key, value = self._key.value, self._value.value or ""
        try:
            await to_thread(add_change, self._project, index, key, value)
        except InvalidInputError as error:
            self._fault.text = messages_of(error)
            return
        self._fault.text = ""
        self._show_value()
        self._show_list()

    def _remove(self, index: int) -> None:
        kept = self._project.what_ifs
        self._project.note(what_ifs=[*kept[:index], *kept[index + 1 :]])
        self._show_list()
