"""What every screen has: the steps, the line's name, and word of long work."""

from nicegui import ui

from turnback_service.report.page.canvas import BLUE, GREY, INK, ORANGE, PALE
from turnback_service.report.progress import compiling
from turnback_service.workbench.widgets.parts import box, text
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.workspace import Workspace

STEPS = {
    "/files": "Files",
    "/railway": "Railway",
    "/plan": "Plan",
    "/timetable": "Timetable",
    "/what-ifs": "What-ifs",
    "/export": "Export",
}
_COLOURS = {"ink": INK, "grey": GREY, "pale": PALE, "blue": BLUE, "orange": ORANGE}


def is_open(path: str, project: Project | None) -> bool:
    if path == "/timetable":
        return bool(project and project.notes.get("plan"))
    return path == "/files" or project is not None


def frame(workspace: Workspace, path: str) -> ui.element:
    """The element that the screen fills."""
    ui.colors(primary=BLUE, negative="#b3243c")
    ui.add_css(f":root {{ {''.join(f'--{name}: {value};' for name, value in _COLOURS.items())} }}")
    ui.add_head_html('<link rel="stylesheet" href="/static/workbench.css">')
    ui.on_exception(_say_it_failed)
    project = workspace.project
    with box("steps", "header"):
        text("Turnback", "brand")
        for each, name in STEPS.items():
            if is_open(each, project):
                ui.link(name, each).classes("step here" if each == path else "step")
            else:
                text(name, "step later")
        text(project.notes["name"] if project else "", "line-name")
    with box("banner across").bind_visibility_from(workspace, "is_compiling"):
        ui.spinner(size="16px")
        text(compiling(""))
    return box("screen", "main")


def _say_it_failed(error: Exception) -> None:
    """Or the page would wait for ever. The terminal has the traceback."""
    words = f"That failed: {error!r}. Your work is kept: reload the page."
    ui.notify(words, type="negative", timeout=0, close_button=True)
