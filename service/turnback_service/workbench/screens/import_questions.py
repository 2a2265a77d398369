"""What the importer could not settle, with the fields that settle it."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from turnback_service.files.importing.contents import Contents
from turnback_service.files.importing.demand.aliases import ELSEWHERE
from turnback_service.workbench.screens.import_form import ImportForm
from turnback_service.workbench.widgets.parts import box, button, field, paragraphs, text
from turnback_service.workbench.work.draft import Draft
from turnback_service.workbench.work.import_options import Choices, labelled, offered_in

_MOST_NAMES, _MOST_STATIONS = 150, 600


class Questions:
    def __init__(
        self,
        draft: Draft,
        form: ImportForm,
        held: Contents,
        lines: list[str],
        read: Callable[[], Awaitable[None]],
    ) -> None:
        self._draft, self._read = draft, read
        self._names = draft.guesses() if draft.asks_for_names else {}
        self._corrections: dict[str, str] = {}
        with box("body").style("padding: 16px 32px"):
            if self._names:
                self._match_names(form, held.stations, lines)
                return
            text("The import needs your answer", "title")
            with box("notice stack").props("role=alert"):
                paragraphs(labelled(line) for line in lines if not offered_in(line))
            with box("across wrap"):
                for offer in filter(None, map(offered_in, lines)):
                    ends = f", {offer['from']} to {offer['to']}" * bool(offer["from"])
                    label = (
                        " and ".join(held.routes.get(each) or each for each in offer["route"])
                        + ends
                    ).removeprefix(", ")
                    button(label, partial(self._take, offer))
            form.of_the_questions()

    def keep_names(self) -> None:
        if self._names:
            self._draft.match_names(self._corrections)

    async def _take(self, offer: Choices) -> None:
        self._draft.choose(offer)
        await self._read()

    def _match_names(self, form: ImportForm, stations: list[str], lines: list[str]) -> None:
        blank = [label for label, station in self._names.items() if not station]
        text("Match the demand's names to stations", "title")
        text(
            f"Check the guesses. Names that have none ({len(blank):,}) come first, and their trips "
            "are left out unless you choose a station. If they are on other lines, add those, to "
            "keep the passengers who change."
        )
        form.of_the_questions(without=("aliases", "drop-unknown"))
        with ui.expansion("What the import found"):
            paragraphs((labelled(each) for each in lines if "--" not in each), "note")
        guessed = [label for label in self._names if label not in blank]
        labels = [*blank[: max(0, _MOST_NAMES - len(guessed))], *guessed[:_MOST_NAMES]]
        known = sorted(set(stations)) if len(stations) <= _MOST_STATIONS else []
        with box("names"):
            text("In the demand", "heading")
            text("Station", "heading")
            for label in labels:
                text(label)
                self._choice(label, known)
        if more := len(self._names) - len(labels):
            text(f"{more:,} more are not shown. Match them in a table, under More options.", "note")

    def _choice(self, label: str, stations: list[str]) -> None:
        station = self._names[label] or ELSEWHERE
        made = ui.select(
            {station: station, ELSEWHERE: "Leave out its trips"}
            | {each: each for each in stations},
            value=station,
            with_input=True,
            new_value_mode="add-unique",
            key_generator=lambda typed: typed,
            on_change=lambda event: self._corrections.update({label: event.value}),
        )
        field(made).props["aria-label"] = f"Station for {label}"
