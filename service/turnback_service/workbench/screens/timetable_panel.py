"""Beside the diagram: what the timetable costs and breaks, and the chosen train."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, NamedTuple

from nicegui import ui

from turnback_service.report.day.times import second
from turnback_service.report.text import counted, figure
from turnback_service.workbench.widgets.parts import (
    box,
    busy,
    button,
    field,
    icon_button,
    paragraphs,
    text,
)
from turnback_service.workbench.work.saved_plan import Version

_MOST_VIOLATIONS, _STEP_SECONDS, _LONGEST_HOLD_MINUTES = 30, 30, 60


class Chosen(NamedTuple):
    trip: str
    # Which of the trip's stations, counted from its first.
    at: int
    # The seconds by which this train follows the trip's own times, in an hour that repeats.
    repeat: float


def cost_panel(version: Version) -> None:
    """Its height never changes, so the buttons under it stay under the pointer."""
    subject = version.subject
    total, broken = figure(subject.service.cost, "total"), len(subject.violations)
    text(f"Total cost {subject.per}", "note")
    text("No cost" if total is None else subject.money(total), "figure")
    with box("across"):
        text(counted(subject.service.figures.trains_needed, "train"), "note")
        rules = counted(broken, "conflict") if broken else "It keeps every rule."
        text(rules, "note fault text-bold" if broken else "note")


def conflicts_panel(version: Version) -> None:
    violations = version.subject.violations
    paragraphs(filter(None, [version.change]))
    paragraphs((each.message for each in violations[:_MOST_VIOLATIONS]), "notice")
    if more := violations[_MOST_VIOLATIONS:]:
        text(f"The report has {len(more):,} more.", "note")
    if version.history.done:
        paragraphs(version.subject.service.notices, "note")


class TrainPanel:
    def __init__(
        self,
        edit: Callable[..., Awaitable[None]],
        copy: Callable[[], Awaitable[None]],
        hold: Callable[[dict[str, Any], Chosen, float], Awaitable[str]],
        choose: Callable[[Chosen | None], None],
    ) -> None:
        self._edit, self._copy, self._hold, self._choose = edit, copy, hold, choose
        self._shown: tuple[dict[str, Any], Chosen] | None = None
        self._box, self._minutes = box("stack"), 5.0

    def show(self, drawing: dict[str, Any], chosen: Chosen | None) -> None:
        trips = (each for each in drawing["trips"] if chosen and each["id"] == chosen.trip)
        trip, self._shown = next(trips, None), None
        with self._box.clear():
            if trip and chosen:
                self._shown = trip, chosen._replace(at=min(chosen.at, len(trip["stations"]) - 1))
                with box("card stack"):
                    self._train(drawing["names"], *self._shown)
            else:
                text("Click a train, or drag it in time", "heading")
                text("Scroll to zoom, and drag the background to pan.", "note")

    async def hold(self) -> None:
        if not self._shown:
            return
        summary = self._summary
        if not 0 < (self._minutes or 0) <= _LONGEST_HOLD_MINUTES:
            summary.text = f"A hold must be above 0 and at most {_LONGEST_HOLD_MINUTES} minutes."
            return
        with busy(self._hold_button):
            summary.text = await self._hold(*self._shown, 60 * self._minutes)

    def _train(self, names: list[str], trip: dict[str, Any], chosen: Chosen) -> None:
        edit, stations = partial(self._edit, trip=chosen.trip), [names[s] for s in trip["stations"]]
        with box("across").style("gap: 0"):
            with box("grow"):
                text(f"Trip {chosen.trip}", "heading")
                text(f"Leaves {second(trip['times'][1] + chosen.repeat)}", "note")
            for icon, label, action in (
                ("chevron_left", "30 s earlier", partial(edit, "shift", seconds=-_STEP_SECONDS)),
                ("chevron_right", "30 s later", partial(edit, "shift", seconds=_STEP_SECONDS)),
                ("add", "Add a train like it", self._copy),
                ("delete_outline", "Remove it", partial(edit, "remove")),
            ):
                icon_button(icon, label, action)
        with box("across"):
            station = ui.select(dict(enumerate(stations)), label="At", value=chosen.at)
            field(station).classes("grow")
            station.on_value_change(lambda event: self._choose(chosen._replace(at=event.value)))
            stops = ui.checkbox("Stops", value=bool(trip["stops"][chosen.at])).props("dense")
            stops.on_value_change(partial(edit, "toggle", at=chosen.at))
        with box("across"):
            minutes = field(ui.number("Hold there, in minutes", value=self._minutes)).classes(
                "grow"
            )
            minutes.on_value_change(lambda event: setattr(self, "_minutes", event.value))
            self._hold_button = button("Hold", self.hold)
        self._summary = text("", "note")
