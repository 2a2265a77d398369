"""Linear expressions and models, which become MathOpt's `ModelProto`.

`milp` builds a model for each of thousands of skeletons, and MathOpt's own expressions take longer
to build one than SCIP takes to solve it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from ortools.math_opt import model_pb2


class Expression:
    """A constant, plus coefficients by variable. Never changed once made."""

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[int, float], constant: float = 0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: Linear) -> Expression:
        return total((self, other))

    def __mul__(self, factor: float) -> Expression:
        terms = {variable: factor * weight for variable, weight in self.terms.items()}
        return Expression(terms, factor * self.constant)

    def __sub__(self, other: Linear) -> Expression:
        return total((self, -1 * other))

    def __rsub__(self, other: float) -> Expression:
        return total((other, -1 * self))

    def __truediv__(self, divisor: float) -> Expression:
        return self * (1 / divisor)

    __radd__, __rmul__ = __add__, __mul__


Linear: TypeAlias = Expression | float
# By variable.
Values: TypeAlias = Sequence[float]


def total(parts: Iterable[Linear]) -> Expression:
    terms: dict[int, float] = {}
    constant = 0.0
    for part in parts:
        if isinstance(part, Expression):
            constant += part.constant
            for variable, weight in part.terms.items():
                terms[variable] = terms.get(variable, 0) + weight
        else:
            constant += part
    return Expression(terms, constant)


def is_fixed(linear: Linear) -> bool:
    return not (isinstance(linear, Expression) and linear.terms)


def value_of(linear: Linear, values: Values) -> float:
    flat = total([linear])
    return flat.constant + sum(weight * values[variable] for variable, weight in flat.terms.items())


class Row(NamedTuple):
    terms: dict[int, float]
    least: float
    most: float


def at_most(left: Linear, right: Linear) -> Row:
    excess = total((left, -1 * right))
    return Row(excess.terms, -math.inf, -excess.constant)


def equal(left: Linear, right: Linear) -> Row:
    row = at_most(left, right)
    return Row(row.terms, row.most, row.most)


class Model:
    """Every variable is bounded, and none is negative."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, bool, str]] = []
        self._rows: list[Row] = []

    def share(self) -> Expression:
        """A new variable from 0 to 1."""
        return self._variable(1, False, "")

    def whole(self, most: int = 1, name: str = "") -> Expression:
        """A new whole number from 0 to `most`."""
        return self._variable(most, True, name)

    def require(self, *rows: Row) -> None:
        self._rows += rows

    def to_proto(self, cost: Linear = 0, more_rows: Iterable[Row] = ()) -> Any:
        """The problem of minimising `cost`, with further rows that the model does not keep."""
        proto, rows = model_pb2.ModelProto(), [*self._rows, *more_rows]
        uppers, integers, names = (
            zip(*self._variables, strict=True) if self._variables else [()] * 3
        )
        proto.variables.ids.extend(range(len(uppers)))
        proto.variables.lower_bounds.extend([0] * len(uppers))
        proto.variables.upper_bounds.extend(uppers)
        proto.variables.integers.extend(integers)
        proto.variables.names.extend(names)

        objective = total([cost])
        proto.objective.offset = objective.constant
        priced = sorted(variable for variable, weight in objective.terms.items() if weight)
        proto.objective.linear_coefficients.ids.extend(priced)
        proto.objective.linear_coefficients.values.extend([objective.terms[v] for v in priced])

        proto.linear_constraints.ids.extend(range(len(rows)))
        proto.linear_constraints.lower_bounds.extend([row.least for row in rows])
        proto.linear_constraints.upper_bounds.extend([row.most for row in rows])
        entries = [
            (index, variable, weight)
            for index, row in enumerate(rows)
            for variable, weight in sorted(row.terms.items())
            if weight
        ]
        matrix = proto.linear_constraint_matrix
        for part, column in enumerate((matrix.row_ids, matrix.column_ids, matrix.coefficients)):
            column.extend([entry[part] for entry in entries])
        return proto

    def _variable(self, most: float, whole: bool, name: str) -> Expression:
        self._variables.append((most, whole, name))
        return Expression({len(self._variables) - 1: 1})
