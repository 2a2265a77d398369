"""Asks for a plan, follows the search, and shows the board's page."""

from asyncio import to_thread
from functools import partial
from urllib.parse import urlencode

from nicegui import ui

from turnback_service.report.plan.choices import any_choices
from turnback_service.workbench.screens.asking import PlanRequest, say_if_outdated
from turnback_service.workbench.widgets.parts import (
    box,
    button,
    card_button,
    next_step,
    side_pane,
    text,
    title,
    waiting,
)
from turnback_service.workbench.widgets.search_progress import SearchProgress
from turnback_service.workbench.work import exports
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.saved_plan import SavedPlan
from turnback_service.workbench.work.workspace import Workspace


async def plan_screen(workspace: Workspace, project: Project) -> None:
    if search := workspace.running:
        SearchProgress(search)
    elif plan := project.saved():
        await _Planned(workspace, project, plan).show(plan.chosen)
    else:
        with box("centre").style("align-items: stretch; max-width: 26rem"):
            title("Plan the line")
            text(
                "The search chooses routes, stops and a timetable at the least cost to the "
                "operator and passengers together.",
                "note",
            )
            request = PlanRequest(workspace, project, "plan")
            next_step("Plan", request.start)


class _Planned:
    def __init__(self, workspace: Workspace, project: Project, plan: SavedPlan) -> None:
        self._project, self._plan, self._showing = project, plan, ""
        with side_pane(320):
            with box("body"):
                say_if_outdated(project, plan)
                self._cards = self._alternatives()
                text("Plan again", "heading")
                request = PlanRequest(workspace, project, "plan")
                button("Plan", request.start)
                if project.notes.get("previous"):
                    ui.button("Back to the previous plan", on_click=self._go_back).props("flat")
            with box("foot"):
                if plan.alternatives or plan.subject.service.trips:
                    next_step("Next: the timetable", lambda: ui.navigate.to("/timetable"))
                else:
                    next_step("Change the railway", lambda: ui.navigate.to("/railway"))
        self._page = box("pane")

    async def show(self, name: str, anchor: str = "") -> None:
        self._showing = name
        for each, card in self._cards.items():
            card.classes(**{"add" if each == name else "remove": "chosen"})
            card.props["aria-pressed"] = each == name
        with self._page.clear():
            waiting("Drawing the report")
        await to_thread(lambda: exports.report_page(self._plan.as_planned(name).subject))
        if self._showing == name:
            with self._page.clear():
                address = f"/report/{self._project.key}?{urlencode({'alternative': name})}{anchor}"
                box("report", "iframe").props.update(src=address, sandbox="", title="The report")

    def _alternatives(self) -> dict[str, ui.element]:
        plan = self._plan
        if not plan.alternatives:
            return {}
        text("Alternatives", "heading")
        subject, cards = plan.subject, {}
        for (name, heading), choice in zip(
            plan.alternatives.items(), any_choices(subject).columns, strict=True
        ):
            cost = (
                f"{subject.about(choice.total, 4)} {subject.per}" if choice.is_priced else "No cost"
            )
            remark = f"{cost} · {choice.figures.trains_needed} trains"
            remark += " · has edits" * bool(plan.history(name).done)
            cards[name] = card_button(heading, remark, partial(self._choose, name)).classes("slim")
        return cards

    async def _choose(self, name: str) -> None:
        self._plan.choose(name)
        # The board's page is always of the recommended plan. The details follow the choice.
        await self.show(name, "" if name == self._plan.recommended else "#details")

    def _go_back(self) -> None:
        self._project.swap_with_previous()
        ui.navigate.reload()
