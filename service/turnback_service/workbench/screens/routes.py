"""The address of each screen."""

from asyncio import to_thread
from collections.abc import Awaitable, Callable

from fastapi import HTTPException
from fastapi.responses import HTMLResponse, RedirectResponse
from nicegui import app, ui

from turnback_service.workbench.screens.export import export_screen
from turnback_service.workbench.screens.files import files_screen
from turnback_service.workbench.screens.frame import STEPS, frame, is_open
from turnback_service.workbench.screens.plan import plan_screen
from turnback_service.workbench.screens.railway import railway_screen
from turnback_service.workbench.screens.timetable import timetable_screen
from turnback_service.workbench.screens.what_ifs import what_ifs_screen
from turnback_service.workbench.widgets.parts import waiting
from turnback_service.workbench.work import exports
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.workspace import Workspace

_OF_A_PROJECT: dict[str, Callable[[Workspace, Project], Awaitable[None]]] = {
    "/railway": railway_screen,
    "/plan": plan_screen,
    "/timetable": timetable_screen,
    "/what-ifs": what_ifs_screen,
    "/export": export_screen,
}
# A busy laptop may take this long to load the page's scripts.
_CONNECT_SECONDS = 60


def add_screens(workspace: Workspace) -> None:
    for path in STEPS:
        _add_screen(workspace, path)

    @app.get("/")
    def start() -> RedirectResponse:
        project = workspace.project
        furthest = "/plan" if project and project.notes.get("plan") else "/railway"
        return RedirectResponse(furthest if project else "/files")

    @app.get("/report/{key}")
    def report(key: str, alternative: str = "") -> HTMLResponse:
        plan = project.saved() if (project := workspace.find(key)) else None
        if not plan or alternative not in ("", *plan.alternatives):
            raise HTTPException(404)
        return HTMLResponse(exports.report_page(plan.as_planned(alternative).subject))


def _add_screen(workspace: Workspace, path: str) -> None:
    @ui.page(path, title=f"{STEPS[path]} · Turnback", response_timeout=_CONNECT_SECONDS)
    async def screen() -> RedirectResponse | None:
        project = workspace.project
        if not is_open(path, project):
            return RedirectResponse("/")
        with frame(workspace, path):
            spinner = waiting("Opening")
            await ui.context.client.connected()
            if project and path in _OF_A_PROJECT:
                await to_thread(project.load)
            spinner.delete()
            if project and path in _OF_A_PROJECT:
                await _OF_A_PROJECT[path](workspace, project)
            else:
                await files_screen(workspace)
        return None
