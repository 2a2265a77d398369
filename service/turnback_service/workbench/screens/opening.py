"""The ways in that need no import: examples, the command line's files, and earlier work."""

from asyncio import to_thread
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from turnback_service.workbench.widgets.drop_zone import drop_zone
from turnback_service.workbench.widgets.parts import (
    box,
    card_button,
    icon_button,
    messages_of,
    text,
    waiting,
)
from turnback_service.workbench.work.examples import EXAMPLES, Example, open_example
from turnback_service.workbench.work.workspace import Workspace
from turnback_solver import InvalidInputError


def opening_choices(workspace: Workspace, show_again: Callable[[], Awaitable[None]]) -> None:
    async def take(paths: list[Path]) -> None:
        await to_thread(workspace.open_files, paths)
        ui.navigate.to("/")

    async def try_out(example: Example) -> None:
        with body.clear():
            waiting("Opening the example")
            await to_thread(open_example, workspace, example)
            if example.choices is None:
                ui.navigate.to("/")
        if example.choices is not None:
            await show_again()

    def resume(key: str) -> None:
        workspace.resume(key)
        ui.navigate.to("/")

    async def delete(key: str, name: str) -> None:
        with ui.dialog() as dialog, ui.card():
            text(f"Delete “{name}”, with its plans and edits?")
            with box("across self-end"):
                ui.button("Keep", on_click=dialog.close).props("flat")
                ui.button("Delete", color="negative", on_click=partial(dialog.submit, True))
        try:
            if await dialog:
                workspace.delete(key)
                ui.navigate.reload()
        except InvalidInputError as error:
            ui.notify(messages_of(error), type="negative")

    with box("body").style("padding: 16px 48px") as body:
        text("Or try an example", "title")
        with box("halves"):
            for name, example in EXAMPLES.items():
                card_button(name, example.description, partial(try_out, example))
        text("Their names and demand are invented.", "note")
        text("Or go on with earlier work", "title").style("margin-top: 16px")
        remark = "The JSON files of Turnback. A result needs its problem."
        drop_zone("A problem or a result", remark, workspace.scratch, take, several=True)
        for key, name in workspace.names().items():
            with box("across"):
                remark = "Open now" * (workspace.find(key) is workspace.project)
                card_button(name, remark, partial(resume, key)).classes("grow slim")
                icon_button("delete_outline", f"Delete {name}", partial(delete, key, name))
