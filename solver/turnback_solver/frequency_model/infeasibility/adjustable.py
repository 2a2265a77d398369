"""The fields of a problem that a cure may change."""

import dataclasses
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from turnback_solver.arrays.pins import pin_label
from turnback_solver.explanation import Change
from turnback_solver.frequency_model.formulation.requirements import Limit
from turnback_solver.limits import MAX_FREQUENCY
from turnback_solver.problem import Problem

FieldPath = tuple[str | int, ...]

_SURPLUS_STEPS = 1000
# Giving up a pinned route counts as much as tripling a field.
_COST_OF_A_PIN = 2


@dataclass(frozen=True)
class AdjustableField:
    """A field that is eased in whole steps."""

    path: FieldPath
    name: str
    value: float
    furthest: float

    @property
    def steps(self) -> int:
        if self.path[-1] == "capacity_surplus":
            return _SURPLUS_STEPS if self.value else 0
        if self._is_minimum:
            return max(0, math.ceil(self.value - self.furthest))
        return max(0, math.ceil(self.furthest - self.value))

    @property
    def step_share(self) -> float:
        """How large a step is, beside the field's value."""
        if self.is_pin:
            return _COST_OF_A_PIN
        return 1 / (_SURPLUS_STEPS if self.path[-1] == "capacity_surplus" else max(1, self.value))

    def relief(self, demand: float) -> float:
        """What a step takes off the excess of a requirement. `demand` is that of its section."""
        if self.path[-1] == "capacity_surplus":
            return demand * self.value / (1 - self.value) / _SURPLUS_STEPS
        return MAX_FREQUENCY if self.is_pin else 1

    def change(self, steps: float) -> Change:
        if self.path[-1] == "capacity_surplus":
            spare = self.value / (1 - self.value) * (1 - steps / _SURPLUS_STEPS)
            new = max(0, math.floor(1000 * spare / (1 + spare) + 1e-6) / 1000)
        elif self._is_minimum:
            new = math.ceil(self.value) - round(steps)
        else:
            new = math.floor(self.value) + round(steps)
        verb = "lower" if self._is_minimum else "raise"
        message = f"{verb} {self.name} from {self.value:g} to {new:g}"
        if self.path[-1] == "priority":
            message = f"let routes pass {self.name}"
        elif self.is_pin:
            new, message = 0, f"do without {self.name}"
        return Change(
            field=field_name(self.path), current_value=self.value, new_value=new, message=message
        )

    @property
    def is_pin(self) -> bool:
        return self.path[0] == "pinned_routes"

    @property
    def _is_minimum(self) -> bool:
        return self.furthest <= 1


def field_of(problem: Problem, limit: Limit) -> AdjustableField | None:
    if not limit.field:
        return None
    path: FieldPath = ("rules", limit.field)
    label, place = "", limit.place or 0
    if limit.field == "pinned_routes":
        return AdjustableField((limit.field, place), pin_label(problem, place), 1, 0)
    if limit.field == "fleet_size":
        path, label = ("train_types", place, limit.field), problem.train_types[place].id
    elif not hasattr(problem.rules, limit.field):
        within = () if limit.field == "priority" else ("turnback",)
        path = ("line", "stations", place, *within, limit.field)
        label = problem.line.stations[place].label
    value: Any = problem
    for key in path:
        value = value[key] if isinstance(key, int) else getattr(value, key)
    return AdjustableField(
        path, limit.condition.name.format(label), float(value), limit.condition.furthest
    )


def field_name(path: FieldPath) -> str:
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)[1:]


def changed(problem: Problem, changes: Iterable[Change]) -> Problem:
    dropped = set()
    for change in changes:
        path = tuple(int(key) if key.isdigit() else key for key in re.findall(r"\w+", change.field))
        if path[0] == "pinned_routes":
            dropped.add(path[1])
        else:
            problem = _with_value(problem, path, change.new_value)
    kept = tuple(pin for index, pin in enumerate(problem.pinned_routes) if index not in dropped)
    return dataclasses.replace(problem, pinned_routes=kept)


def _with_value(holder: Any, path: FieldPath, value: float) -> Any:
    """A copy with another value at the path."""
    if not path:
        return value
    key = path[0]
    if isinstance(key, int):
        return (*holder[:key], _with_value(holder[key], path[1:], value), *holder[key + 1 :])
    return dataclasses.replace(holder, **{key: _with_value(getattr(holder, key), path[1:], value)})
