"""The small parts of which screens are made. Each shows its text as text, never as markup."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from nicegui import ui

from turnback_service.report.plan.figures import TOTAL
from turnback_service.report.sheet import Cell, Number, Sheet
from turnback_solver import InvalidInputError

E = TypeVar("E", bound=ui.element)


def box(classes: str, tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def side_pane(width: int) -> ui.element:
    return box("pane side").style(f"--width: {width}px")


def text(words: str, classes: str = "") -> ui.label:
    return ui.label(words).classes(classes)


def title(words: str) -> ui.label:
    return text(words, "title").props("role=heading aria-level=1")


def fault_label() -> ui.label:
    return text("", "fault").props("role=alert")


def paragraphs(sentences: Iterable[str], classes: str = "") -> None:
    for each in sentences:
        text(each, classes)


def next_step(label: str, on_click: Callable[..., Any]) -> ui.button:
    """A screen has one."""
    return ui.button(label, on_click=on_click).props("unelevated")


def button(label: str, on_click: Callable[..., Any]) -> ui.button:
    return ui.button(label, on_click=on_click).props("outline")


def icon_button(icon: str, label: str, on_click: Callable[..., Any]) -> ui.button:
    made = ui.button(icon=icon, on_click=on_click).props("flat dense")
    made.props.update({"aria-label": label, "title": label})
    return made


def card_button(heading: str, remark: str, on_click: Callable[[], Any]) -> ui.element:
    with box("card", "button").on("click", on_click, []) as card:
        text(heading, "heading")
        text(remark, "note")
    return card


def field(element: E, hint: str = "") -> E:
    element.props("outlined dense stack-label hide-bottom-space no-error-icon options-dense")
    if hint:
        element.props["hint"] = hint
    return element


def waiting(words: str) -> ui.element:
    with box("centre") as made:
        ui.spinner(size="36px")
        text(words, "note")
    return made


@contextmanager
def busy(element: ui.element) -> Iterator[None]:
    """For a button or a field, while its work is done."""
    element.props("loading")
    try:
        yield
    finally:
        element.props(remove="loading")


def messages_of(error: InvalidInputError, *, with_places: bool = False) -> str:
    """Beside a field, a fault needs no place."""
    return "\n".join(str(each) if with_places else each.message for each in error.faults[:20])


def sheet_table(sheet: Sheet) -> None:
    with box("sheet", "table"):
        with ui.element("tr"):
            for heading in sheet.headings:
                with ui.element("th"):
                    text(heading)
        for row in sheet.rows:
            with box("total" * (row[0] == TOTAL), "tr"):
                for cell in row:
                    with ui.element("td"):
                        text(_shown(cell))


def _shown(cell: Cell) -> str:
    return cell.text if isinstance(cell, Number) else "\u2013" if cell is None else cell
