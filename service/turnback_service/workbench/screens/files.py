"""The first screen: files to import on the left, and on the right what comes of them."""

from asyncio import to_thread
from pathlib import Path

from nicegui import ui

from turnback_service.files.importing.check import Check
from turnback_service.workbench.screens.import_form import ImportForm
from turnback_service.workbench.screens.import_questions import Questions
from turnback_service.workbench.screens.opening import opening_choices
from turnback_service.workbench.widgets.drop_zone import drop_zone
from turnback_service.workbench.widgets.line_diagram import LineDiagram
from turnback_service.workbench.widgets.parts import (
    box,
    busy,
    next_step,
    paragraphs,
    side_pane,
    text,
    title,
    waiting,
)
from turnback_service.workbench.work.import_options import asked_in, labelled
from turnback_service.workbench.work.line_view import line_view
from turnback_service.workbench.work.workspace import Workspace
from turnback_solver import Problem


async def files_screen(workspace: Workspace) -> None:
    await _Files(workspace).show()


class _Files:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._draft = workspace, workspace.draft
        self._questions: Questions | None = None
        with side_pane(420):
            self._left = box("body")
        with box("pane"):
            self._right = box("pane")
            self._foot = box("foot")

    async def show(self) -> None:
        draft = self._draft
        self._wait("Looking into the files")
        line, demand = await to_thread(draft.contents)
        imported = await to_thread(draft.imported)
        view = await to_thread(line_view, imported.problem, []) if imported else {}
        refusal = draft.outcome.lines if draft.outcome and not imported else []
        form = ImportForm(self._workspace, line, demand, asked_in(refusal), self._changed)
        with self._left.clear():
            title("Bring your line")
            self._drop("line", "The line", draft.line_file, "A GTFS feed, or a table of stations")
            form.of_the_line()
            counts = draft.choices.get("demand", "")
            self._drop(
                "demand", "The demand", counts, "Trips between stations: CSV, Excel, Parquet or OMX"
            )
            form.of_the_demand()
            form.of_the_rest()
        self._questions = None
        with self._right.clear():
            if imported:
                with box("screen", "main"):
                    with box("body"):
                        LineDiagram(view)
                    with box("body").style("flex: 0 0 320px; padding-left: 0"):
                        closing_check(imported.problem, imported.check)
            elif refusal:
                self._questions = Questions(draft, form, line, refusal, self._read)
            elif draft.line_file:
                with box("centre"):
                    text("Choose what to read" if counts else "Now add the demand", "title")
                    text(
                        "What you leave blank gets a default, which the import then states.", "note"
                    )
            else:
                opening_choices(self._workspace, self.show)
        self._show_foot()

    def _show_foot(self) -> None:
        draft = self._draft
        self._foot.visible = bool(draft.choices)
        with self._foot.clear():
            ui.button("Start again", on_click=self._start_again).props("flat")
            box("grow")
            if draft.outcome and draft.outcome.succeeded and draft.is_current:
                self._use = next_step("Use this line", self._open)
            else:
                label = "Read them again" if draft.outcome else "Read the files"
                next_step(label, self._read).set_enabled(bool(draft.line_file))

    def _wait(self, words: str) -> None:
        self._foot.visible = False
        with self._right.clear():
            waiting(words)

    def _drop(self, key: str, heading: str, name: str, remark: str) -> None:
        async def take(paths: list[Path]) -> None:
            if key == "line" and paths[0].suffix.lower() == ".json":
                await to_thread(self._workspace.open_files, paths)
                ui.navigate.to("/")
                return
            await to_thread(self._draft.add, key, paths[0])
            await self.show()

        drop_zone(heading, name or remark, self._workspace.scratch, take, filled=bool(name))

    async def _changed(self, changes_form: bool) -> None:
        if changes_form:
            await self.show()
        else:
            self._show_foot()

    async def _read(self) -> None:
        if self._questions:
            self._questions.keep_names()
            self._questions = None
        self._wait("Reading the files")
        await to_thread(self._draft.read)
        await self.show()

    async def _open(self) -> None:
        with busy(self._use):
            await to_thread(self._workspace.open_draft)
        with self._foot:
            ui.navigate.to("/railway")

    async def _start_again(self) -> None:
        await to_thread(self._draft.clear)
        await self.show()


def closing_check(problem: Problem, check: Check) -> None:
    text("Check that this is your railway", "heading")
    paragraphs(map(labelled, check.warnings), "notice")
    paragraphs(map(labelled, check.findings), "finding")
    if problem.assumptions:
        with ui.expansion(f"What the import assumed ({len(problem.assumptions)})"):
            paragraphs(map(labelled, problem.assumptions), "note")
