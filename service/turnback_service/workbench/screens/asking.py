"""What the screens that start a search have in common."""

from asyncio import to_thread
from typing import Any

from nicegui import ui

from turnback_service.workbench.widgets.parts import fault_label, field, messages_of, text
from turnback_service.workbench.work.project import Project, Slot
from turnback_service.workbench.work.saved_plan import SavedPlan
from turnback_service.workbench.work.workspace import Workspace
from turnback_solver import InvalidInputError

_USUAL_SECONDS = 60


class PlanRequest:
    """The fields that say what to plan, and for how long."""

    def __init__(self, workspace: Workspace, project: Project, slot: Slot) -> None:
        self._workspace, self._project, self._slot = workspace, project, slot
        has_day = bool(project.problem.demand_periods)
        self._span = (
            ui.toggle(
                {"hour": "The peak hour", "day": "The whole day"},
                value="day" if has_day and project.notes.get("whole_day", True) else "hour",
            )
            .props("spread no-caps unelevated toggle-color=blue-grey-8")
            .classes("card")
            .style("padding: 0")
        )
        if not has_day:
            self._span.visible = False
            text("This plans one hour. A day needs demand for each of its periods.", "note")
        seconds = usual_seconds(project, slot)
        self._seconds = field(ui.number("Search for up to, in seconds", value=seconds))
        if project.closed and slot == "plan":
            text("While a station is closed, plans are not set beside today's service.", "note")
        if workspace.server:
            text(f"It runs on the service at {workspace.server.address}.", "note")
        self._fault, search = fault_label(), workspace.search
        if search and search.project is project and search.slot == slot:
            self._fault.text = search.error

    async def start(self) -> None:
        project, seconds, whole_day = (
            self._project,
            self._seconds.value or 0,
            self._span.value == "day",
        )
        what_ifs = project.what_ifs if self._slot == "what-ifs" else []
        self._fault.text = await started(
            self._workspace, project, whole_day=whole_day, seconds=seconds, what_ifs=what_ifs
        )
        if not self._fault.text:
            project.note(whole_day=whole_day, **{f"seconds for {self._slot}": seconds})
            ui.navigate.reload()


def usual_seconds(project: Project, slot: Slot) -> float:
    return float(project.notes.get(f"seconds for {slot}", _USUAL_SECONDS))


async def started(workspace: Workspace, project: Project, **asked: Any) -> str:
    """Why the search could not start, if it could not."""
    try:
        await to_thread(workspace.start, project, **asked)
    except InvalidInputError as error:
        if any(each.path.startswith("starting_scheme") for each in error.faults):
            return f"The search cannot start from these routes: {messages_of(error)}"
        return messages_of(error, with_places=True).replace("time_limit_seconds:", "The time")
    return ""


def say_if_outdated(project: Project, plan: SavedPlan) -> None:
    if project.has_changed_since(plan):
        text(
            "The railway has changed since this was planned. Plan again to see the effect.",
            "notice",
        )
