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

_MOST_VIOLATIONS, _LONGEST_HOLD_MINUTES = 30, 60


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
        text(counted(subject.service.figures.trains_needed, "train") + " ·", "note")
        rules = counted(broken, "conflict") if broken else "It keeps every rule."
        text(rules, "note fault text-bold" if broken else "note")


def conflicts_panel(version: Version) -> None:
    violations = version.subject.violations
    paragraphs(filter(None, [version.change]))
    paragraphs((each.message for each in violations[:_MOST_VIOLATIONS]), "notice")
    if more := violations[_MOST_VIOLATIONS:]:
        text(f"The report has {len(more):,} more.", "note")
    # An hour lists trains that no longer balance here, and not as a broken rule.
    if version.history.done and not version.subject.is_day:
        paragraphs(version.subject.service.notices, "note")


class TrainPanel:
    """Its controls are made once, so that an edit's answer takes away no click or typing."""

    def __init__(
        self,
        edit: Callable[..., Awaitable[None]],
        copy: Callable[[], Awaitable[None]],
        hold: Callable[[dict[str, Any], Chosen, float], Awaitable[str]],
        choose: Callable[[Chosen | None], None],
    ) -> None:
        self._on_edit, self._on_hold, self._on_choose = edit, hold, choose
        self._trip: dict[str, Any] = {}
        self._chosen: Chosen | None = None
        with box("") as self._advice:
            text("Click a train, or drag it in time", "heading")
            text("Scroll to zoom, and drag the times to pan.", "note")
        with box("card stack").set_visibility(False) as self._card:
            with box("across").style("gap: 0"):
                with box("grow"):
                    self._name, self._leaves = text("", "heading"), text("", "note")
                icon_button("chevron_left", "30 s earlier", partial(self._edit, "shift", -30))
                icon_button("chevron_right", "30 s later", partial(self._edit, "shift", 30))
                icon_button("add", "Add a train like it", copy)
                icon_button("delete_outline", "Remove it", partial(self._edit, "remove"))
            with box("across"):
                self._station = field(ui.select({0: ""}, label="At", value=0)).classes("grow")
                self._station.on_value_change(self._choose_station)
                self._stops = ui.checkbox("Stops").props("dense")
                self._stops.on("update:model-value", partial(self._edit, "toggle"), [])
            with box("across"):
                self._minutes = field(ui.number("Hold there, in minutes", value=5)).classes("grow")
                self._hold_button = button("Hold", self.hold)
            self._summary = text("", "note")

    def show(self, drawing: dict[str, Any], chosen: Chosen | None) -> None:
        trips = (each for each in drawing["trips"] if chosen and each["id"] == chosen.trip)
        self._trip = next(trips, {})
        trip = self._trip
        self._chosen, self._summary.text = None, ""
        self._card.visible, self._advice.visible = bool(trip), not trip
        if trip and chosen:
            at = min(chosen.at, len(trip["stations"]) - 1)
            self._name.text = f"Trip {chosen.trip}"
            self._leaves.text = f"Leaves {second(trip['times'][1] + chosen.repeat)}"
            names = (drawing["names"][each] for each in trip["stations"])
            self._station.set_options(dict(enumerate(names)), value=at)
            self._stops.value = bool(trip["stops"][at])
            self._chosen = chosen._replace(at=at)

    async def hold(self) -> None:
        minutes = self._minutes.value or 0
        if not 0 < minutes <= _LONGEST_HOLD_MINUTES:
            self._summary.text = f"A hold must be above 0 and at most {_LONGEST_HOLD_MINUTES} min."
        elif chosen := self._chosen:
            with busy(self._hold_button):
                summary = await self._on_hold(self._trip, chosen, 60 * minutes)
            self._summary.text = summary * (chosen is self._chosen)

    async def _edit(self, action: str, seconds: float = 0) -> None:
        if chosen := self._chosen:
            await self._on_edit(action, chosen.trip, seconds, chosen.at)

    def _choose_station(self) -> None:
        if self._chosen:
            self._on_choose(self._chosen._replace(at=self._station.value))
