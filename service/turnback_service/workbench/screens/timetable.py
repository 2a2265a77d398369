"""The time-distance diagram, and the edits that are made on it."""

from asyncio import Lock, to_thread
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import events, ui

from turnback_service.workbench.screens.asking import say_if_outdated, started, usual_seconds
from turnback_service.workbench.screens.timetable_panel import (
    Chosen,
    TrainPanel,
    conflicts_panel,
    cost_panel,
)
from turnback_service.workbench.widgets.parts import (
    box,
    button,
    fault_label,
    field,
    icon_button,
    messages_of,
    next_step,
    paragraphs,
    side_pane,
    title,
    waiting,
)
from turnback_service.workbench.widgets.time_distance import KEYS, TimeDistance
from turnback_service.workbench.work.drawing import drawing_of
from turnback_service.workbench.work.edits import Edit, copy_of, stop_toggled
from turnback_service.workbench.work.lateness import after_hold, on_average
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.saved_plan import SavedPlan, Version
from turnback_service.workbench.work.workspace import Workspace
from turnback_solver import InvalidInputError

_COLOURINGS = {"route": "Route", "load": "Load", "lateness": "Lateness"}
# It is given the version that the edits before it have led to.
Step = Callable[[Version], Edit | int | None]


async def timetable_screen(workspace: Workspace, project: Project) -> None:
    plan = project.saved()
    assert plan
    name, spinner = plan.chosen, waiting("Pricing the timetable")
    version = await to_thread(plan.version, name)
    spinner.delete()
    if version.schedule:
        await _Timetable(workspace, project, plan, name, version).take(lambda _: None)
        return
    with box("centre"):
        title("This result has no timetable")
        next_step("Plan one", lambda: ui.navigate.to("/plan"))


class _Timetable:
    def __init__(
        self, workspace: Workspace, project: Project, plan: SavedPlan, name: str, version: Version
    ) -> None:
        self._workspace, self._project, self._plan = workspace, project, plan
        self._name, self._version = name, version
        self._drawing: dict[str, Any] = {}
        self._chosen: Chosen | None = None
        # Edits are made in the order of the keys that asked for them.
        self._turn, self._waiting = Lock(), 0
        with box("pane"):
            self._toolbar()
            self._bar = ui.linear_progress(show_value=False, size="2px").props("indeterminate")
            self._diagram = diagram = TimeDistance()
        with side_pane(320):
            with box("body"):
                say_if_outdated(project, plan)
                self._cost = box("").props("role=status")
                self._train = TrainPanel(self._edit, self._copy, self._hold, self._choose)
                self._fault = fault_label()
                self._conflicts = box("stack conflicts")
                with ui.expansion("Keys", value=True), box("keys"):
                    paragraphs(each for pair in KEYS.items() for each in pair)
            with box("foot").style("padding: 10px 12px; gap: 8px"):
                button("Improve from here", self._improve)
                next_step("Next: export", lambda: ui.navigate.to("/export"))
        diagram.on(
            "choose", lambda event: self._chose(Chosen(**event.args) if event.args else None)
        )
        diagram.on("edit", lambda event: self._edit(**event.args))
        diagram.on("step", lambda event: self._step(int(event.args)))
        diagram.on("copy", self._copy, [])
        diagram.on("hold", self._train.hold, [])

    def _toolbar(self) -> None:
        plan = self._plan
        with box("toolbar"):
            if plan.alternatives:
                choice = ui.select(plan.alternatives, label="Alternative", value=self._name)
                field(choice).style("width: 260px").on_value_change(self._switch)
            self._path = field(ui.select({0: ""}, label="Path", value=0)).style("width: 250px")
            self._path.on_value_change(lambda e: self._diagram.props.update(path=e.value or 0))
            self._colouring = field(ui.select(_COLOURINGS, label="Colour", value="route"))
            self._colouring.style("width: 120px").on_value_change(self._colour)
            box("grow")
            for icon, label, factor in (
                ("zoom_in", "Zoom in", 2),
                ("zoom_out", "Zoom out", 0.5),
                ("fit_screen", "Fit", 0),
            ):
                icon_button(icon, label, partial(self._tell, "zoom", factor))
            self._undo = icon_button("undo", "Undo", partial(self._step, -1))
            self._redo = icon_button("redo", "Redo", partial(self._step, 1))

    def _tell(self, method: str, *arguments: Any) -> None:
        self._diagram.run_method(method, *arguments)

    async def take(self, step: Step) -> None:
        self._count_waiting(1)
        try:
            async with self._turn:
                await self._make(step)
                # While more edits wait, the diagram is ahead of this one.
                if self._waiting == 1:
                    await self._show()
        finally:
            self._count_waiting(-1)

    def _count_waiting(self, more: int) -> None:
        self._waiting += more
        self._bar.style(f"visibility: {'visible' if self._waiting else 'hidden'}")

    async def _make(self, step: Step) -> None:
        try:
            made = step(self._version)
            self._version = await to_thread(self._plan.version, self._name, made)
        except InvalidInputError as error:
            self._fault.text = f"That edit was not made: {messages_of(error, with_places=True)}"
            return
        self._fault.text, schedule = "", self._version.schedule
        if schedule and self._chosen and isinstance(made, Edit) and made.action == "copy":
            self._chosen = self._chosen._replace(trip=schedule.trips[-1].id)
            self._tell("choose", self._chosen._asdict())

    async def _show(self) -> None:
        version = self._version
        assert version.schedule
        with self._cost.clear():
            cost_panel(version)
        with self._conflicts.clear():
            conflicts_panel(version)
        self._undo.enabled = bool(version.history.done)
        self._redo.enabled = version.history.done < len(version.history.edits)
        planned = self._plan.as_planned(self._name).subject
        self._drawing = await to_thread(drawing_of, version.subject, version.schedule, planned)
        paths = dict(enumerate(each["name"] for each in self._drawing["paths"]))
        self._path.set_options(paths, value=self._path.value if self._path.value in paths else 0)
        self._path.visible = len(paths) > 1
        self._tell("show", self._drawing)
        self._chose(self._chosen)
        await self._colour()

    async def _colour(self) -> None:
        version, colouring = self._version, self._colouring.value
        if colouring == "lateness":
            lateness = await to_thread(on_average, self._plan.problem, version)
            if version is not self._version:
                return
            self._tell("showLateness", lateness)
        self._diagram.props["colouring"] = self._colouring.value

    async def _switch(self, event: events.ValueChangeEventArguments[Any]) -> None:
        def switch(_: Version) -> None:
            self._name = event.value
            self._plan.choose(event.value)

        self._choose(None)
        await self.take(switch)

    def _chose(self, chosen: Chosen | None) -> None:
        self._chosen = chosen
        self._tell("showHeld", None)
        self._train.show(self._drawing, chosen)

    def _choose(self, chosen: Chosen | None) -> None:
        self._tell("choose", chosen and chosen._asdict())
        self._chose(chosen)

    async def _step(self, steps: int) -> None:
        self._tell("focus")
        await self.take(lambda _: steps)

    async def _edit(self, action: str, trip: str, seconds: float = 0, at: int = 0) -> None:
        self._tell("focus")
        if action == "toggle":
            stations = [s for t in self._drawing["trips"] if t["id"] == trip for s in t["stations"]]
            if at < len(stations):
                station = self._plan.problem.line.stations[stations[at]].id
                await self.take(lambda version: stop_toggled(version.schedule, trip, station))
        else:
            edit = (
                Edit("remove", trip) if action == "remove" else Edit("shift", trip, float(seconds))
            )
            await self.take(lambda _: edit)

    async def _copy(self) -> None:
        self._tell("focus")
        if chosen := self._chosen:
            await self.take(lambda v: copy_of(v.schedule, chosen.trip, v.subject.is_day))

    async def _hold(self, trip: dict[str, Any], chosen: Chosen, seconds: float) -> str:
        version, problem = self._version, self._plan.problem
        lines, summary = await to_thread(
            after_hold, problem, version, trip, chosen.at, chosen.repeat, seconds
        )
        if version is self._version and self._chosen and chosen.trip == self._chosen.trip:
            self._tell("showHeld", lines)
        return summary

    async def _improve(self) -> None:
        version, project = self._version, self._project
        self._fault.text = await started(
            self._workspace,
            project,
            whole_day=version.subject.is_day,
            seconds=usual_seconds(project, "plan"),
            start=version.scheme,
        )
        if not self._fault.text:
            ui.navigate.to("/plan")
