"""Fields that change the problem as they are edited, and show their own faults."""

from asyncio import Lock, to_thread
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from nicegui import events, ui

from turnback_service.workbench.widgets.parts import box, fault_label, field, messages_of
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.settings import LABELS, Setting
from turnback_solver import InvalidInputError, Problem

Change = Callable[[Problem, Any], Problem]
_TYPING_MILLISECONDS = 400


class SettingFields:
    def __init__(self, project: Project, on_change: Callable[[], Awaitable[None]]) -> None:
        self.project, self._on_change = project, on_change
        # Changes are made in the order in which they were typed.
        self._turn = Lock()
        self._settings: list[tuple[Setting, ui.number]] = []

    async def attempt(self, work: Callable[[], object], own: str = "") -> str:
        """The fault, if there is one. `own` is the name of the field that will show it."""
        async with self._turn:
            try:
                await to_thread(work)
            except InvalidInputError as error:
                is_elsewhere = bool(own) and any(not f.path.endswith(own) for f in error.faults)
                return messages_of(error, with_places=is_elsewhere)
            self._remark()
            await self._on_change()
            return ""

    def words(self, label: str, value: str, change: Change) -> ui.input:
        made = ui.input(label, value=value)
        self._follow(made, change)
        return made

    def number(self, label: str, value: float | None, change: Change, own: str = "") -> ui.number:
        made = ui.number(label or None, value=value).props("step=any")
        self._follow(made, change, own)
        return made

    def switch(
        self,
        label: str,
        value: bool,
        work: Callable[[bool], object],
        then: Callable[[], None] = lambda: None,
    ) -> ui.checkbox:
        """It goes back if the change is refused."""

        async def changed(event: events.GenericEventArguments) -> None:
            wanted = bool(event.args)
            fault.text = await self.attempt(lambda: work(wanted))
            if fault.text:
                made.value = not wanted
            then()

        with box("wide"):
            made = ui.checkbox(label, value=value).props("dense")
            made.on("update:model-value", changed, [None])
            fault = fault_label()
        return made

    def group(self, settings: Iterable[Setting]) -> None:
        with box("halves"):
            for each in settings:
                self._setting(each)
        self._remark()

    def _setting(self, setting: Setting) -> None:
        label, value = LABELS[setting.key], setting.value_in(self.project.problem)
        if isinstance(value, bool):
            self.switch(label, value, lambda on: self.project.update(setting.changed, on))
            return
        with box("setting"):
            caption = ui.label(label).classes("note")
            made = self.number("", value, setting.changed, setting.name)
        made.props["aria-label"] = caption.text
        self._settings.append((setting, made))

    def _follow(self, made: ui.input | ui.number, change: Change, own: str = "") -> None:
        async def changed(event: events.ValueChangeEventArguments[Any]) -> None:
            fault = await self.attempt(lambda: self.project.update(change, event.value), own)
            made.props.update({"error": bool(fault), "error-message": fault})

        field(made).props(f"debounce={_TYPING_MILLISECONDS}").on_value_change(changed)

    def _remark(self) -> None:
        problem = self.project.problem
        for setting, made in self._settings:
            value = setting.value_in(problem)
            made.props.update(
                hint=setting.remark(problem) or "Yours",
                suffix=problem.currency * setting.is_money,
                placeholder="" if value is None else f"{value:g}",
            )
