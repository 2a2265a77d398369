"""The settings that the forms show, and a problem with one of them changed."""

from dataclasses import replace
from typing import Any, NamedTuple

from turnback_service.files.importing.defaults import IMPORT_DEFAULTS
from turnback_service.library.arguments import refuse
from turnback_solver import Problem, Turnback
from turnback_solver.service_api import (
    PAPER_PASSENGER_COSTS,
    PAPER_TRAIN_COSTS,
    SETTING_FIELDS,
    TURNBACK_CAPACITY,
    TURNBACK_SECONDS,
    track_of,
)

# The solver labels its rules and conditions itself.
_LABELS = {
    "train.capacity": "Capacity, in passengers",
    "train.cost_per_hour": "Cost of a train-hour",
    "train.cost_per_km": "Cost of a train-km",
    "train.fleet_size": "Fleet, in trains",
    "train.seats": "Seats",
    "train.cost_per_day": "Cost of owning a train for a day",
    "passenger_costs.wait_per_hour": "Cost of an hour of waiting",
    "passenger_costs.ride_per_hour": "Cost of an hour of riding",
    "passenger_costs.per_transfer": "Cost of a change of train",
    "plan_rules.whole_minutes": "Cycles last whole minutes",
}
LABELS = {
    key: field.setting.label if field.setting else _LABELS[key]
    for key, field in SETTING_FIELDS.items()
    if field.setting or key in _LABELS
}
_PAPER = {**PAPER_TRAIN_COSTS, **PAPER_PASSENGER_COSTS}
_DERIVED = {"seats": "seating", "cost_per_day": "daily_cost"}


class Setting(NamedTuple):
    key: str
    # Which of the problem's train types, for a key that begins with "train.".
    train: int = 0

    @property
    def name(self) -> str:
        return SETTING_FIELDS[self.key].name

    @property
    def is_money(self) -> bool:
        return LABELS[self.key].startswith("Cost of")

    def value_in(self, problem: Problem) -> Any:
        return getattr(self._part(problem), self.name)

    def remark(self, problem: Problem) -> str:
        """Says so if its value is a default, and not the planner's own."""
        part, value = self._part(problem), self.value_in(problem)
        if value is None and self.name in _DERIVED:
            return f"Default: {getattr(part, _DERIVED[self.name]):,g}"
        if value is None:
            return "Default: no limit"
        if value == _PAPER.get(self.name):
            return "Default: the paper's, in yuan"
        defaults = IMPORT_DEFAULTS.get(self.key), getattr(type(part), self.name, None)
        return "Default" if value in defaults else ""

    def changed(self, problem: Problem, value: float | bool | None) -> Problem:
        """None restores the default, if it has one. Raises `InvalidInputError`."""
        part, group = self._part(problem), self.key.partition(".")[0]
        default = IMPORT_DEFAULTS.get(self.key, getattr(type(part), self.name, None))
        default = None if SETTING_FIELDS[self.key].optional else default
        part = replace(part, **{self.name: default if value is None else value})
        if group != "train":
            return replace(problem, **{group: part})
        return replace(problem, train_types=_with(problem.train_types, self.train, part))

    def _part(self, problem: Problem) -> Any:
        group = self.key.partition(".")[0]
        return problem.train_types[self.train] if group == "train" else getattr(problem, group)


def settings_of(group: str, train: int = 0) -> list[Setting]:
    return [Setting(key, train) for key in LABELS if key.startswith(f"{group}.")]


def with_station(problem: Problem, index: int, **changes: Any) -> Problem:
    """Raises `InvalidInputError`."""
    stations = problem.line.stations
    stations = _with(stations, index, replace(stations[index], **changes))
    return replace(problem, line=replace(problem.line, stations=stations))


def with_role(problem: Problem, index: int, role: str, has_it: bool) -> Problem:
    """`role` is a field of the station. Raises `InvalidInputError`."""
    if role == "turnback":
        usual = Turnback(
            start_capacity=TURNBACK_CAPACITY,
            end_capacity=TURNBACK_CAPACITY,
            seconds=TURNBACK_SECONDS,
        )
        return with_station(problem, index, turnback=usual if has_it else None)
    if role != "depot":
        return with_station(problem, index, **{role: has_it})
    # The termini are depots only while none is marked, so they are marked with the first.
    depots = set(track_of(problem.line).depots) - {index} | ({index} if has_it else set())
    if not depots:
        refuse("", "A line needs a depot. Mark another station first.")
    stations = (replace(s, depot=at in depots) for at, s in enumerate(problem.line.stations))
    return replace(problem, line=replace(problem.line, stations=tuple(stations)))


def settings_document(problem: Problem) -> dict[str, Any]:
    """As `turnback import --settings` takes them, which knows one type of train: the first."""
    track, stations = track_of(problem.line), problem.line.stations
    inner = [each for at, each in enumerate(stations) if not track.is_terminus(at)]
    document: dict[str, Any] = {
        "name": problem.name,
        "currency": problem.currency,
        "turnbacks": [each.id for each in inner if each.turnback],
        "priority": [each.id for each in stations if each.priority],
        "overtaking": [each.id for each in stations if each.allows_overtaking],
        "depots": [each.id for each in stations if each.depot],
    }
    for key, field in SETTING_FIELDS.items():
        if (value := Setting(key).value_in(problem)) is not None:
            group = document.setdefault(key.partition(".")[0], {})
            group[field.name] = value
    return document


def _with(items: tuple[Any, ...], index: int, item: Any) -> tuple[Any, ...]:
    return (*items[:index], item, *items[index + 1 :])
