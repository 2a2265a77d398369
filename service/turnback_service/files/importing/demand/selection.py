"""Chooses the rows of a long table, and the columns to combine them over."""

import math
from collections.abc import Sequence

from turnback_service.files.importing.demand.conditions import chosen_values, in_order
from turnback_service.files.importing.demand.counts import Choice
from turnback_service.files.importing.demand.fields import Field, Fields, Kind
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid, Row
from turnback_service.files.importing.tables.margins import is_total
from turnback_service.files.importing.tables.moments import dates_in, weekday_in
from turnback_service.files.importing.tables.records import Records
from turnback_service.files.importing.wording import listed, named
from turnback_solver.service_api import quoted


class Selection:
    """`records` are the chosen rows, and `everything` all of them."""

    def __init__(
        self, everything: Records, grid: Grid, fields: Fields, choice: Choice, reading: Reading
    ) -> None:
        self.everything = self.records = everything
        self.fields, self.path = fields, grid.path
        self.grid, self._reading = grid, reading
        self.averaged = _named(fields, choice.mean_over, "--mean-over")
        self.added = _named(fields, choice.sum_over, "--sum-over")
        by_period = choice.by_period
        self.by_period = fields.named(by_period, "--by-period", Kind.TIME) if by_period else None
        self.combined = [*self.averaged, *self.added, *filter(None, [self.by_period])]
        if twice := next((each for each in self.combined if self.combined.count(each) > 1), None):
            raise UnusableInputError(
                f"{quoted(twice.name)} can be in only one of --mean-over, --sum-over "
                "and --by-period"
            )
        self._kept: dict[Field, set[str]] = {}
        for name, wanted in choice.where:
            self._choose(fields.named(name, "--where", _kind_of(wanted)), wanted)
        if choice.period is not None:
            self._choose(fields.period(), choice.period)
        self.filtered = list(self._kept)
        self.used = [*self.combined, *self.filtered]
        for field in fields.all:
            if field.kind is not Kind.OTHER or field in self.used:
                self._leave_out_totals(field)

    def values(self, field: Field) -> list[str]:
        return in_order(self.records.values(field.column))

    def rows_asked(self, kind: Kind) -> Records:
        """The rows in which to count days, or hours.

        A day with no row at the chosen hour had no trips then, so it still counts. The same goes
        for an hour with no row on the chosen day.
        """
        records = self.everything
        columns = [each.column for each in self.fields.all if each.kind is kind]
        for field, values in self._kept.items():
            # Another column may stand for days or hours, as "holiday" does.
            if field.kind is kind or (
                field.kind is Kind.OTHER and self.everything.follows(field.column, columns)
            ):
                records = records.keeping(field.column, values)
        return records

    def divisor(self) -> int:
        """How many days, or the like, the mean is over."""
        kinds = dict.fromkeys(field.kind for field in self.averaged)
        return math.prod(self._count_averaged(kind) for kind in kinds)

    def _choose(self, field: Field, wanted: str) -> None:
        subject = f"{self.path}: the column {quoted(field.name)}"
        self._check_filled(field, self.everything)
        values = in_order(self.everything.values(field.column))
        chosen = chosen_values(field, wanted, values, subject)
        if not chosen.intersection(present := self.values(field)):
            raise UnusableInputError(
                f"{subject} has no {quoted(wanted)} in the rows that the other conditions choose; "
                f"choose from {named(present)}, with commas between several"
            )
        self._keep(field, chosen)
        self._reading.assume(
            f"Only the rows of {self.path.name} are read whose {quoted(field.name)} is "
            f"{named(each for each in values if each in chosen)}."
        )

    def _keep(self, field: Field, values: set[str]) -> None:
        self._kept[field] = self._kept.get(field, values) & values
        self.records = self.records.keeping(field.column, values)

    def _check_filled(self, field: Field, records: Records) -> None:
        """A pivot table writes a date only once, above the rows that share it."""
        blank = records.keeping(field.column, {""})
        if field.kind is not Kind.OTHER and 0 < len(blank) < len(records):
            row = Row(blank.groups([field.column])[0].first_row, ())
            raise UnusableInputError(
                f"{self.grid.place(row, field.column.position)}: {quoted(field.name)} is "
                "blank; fill it in on every row, or delete the row if it is a total"
            )

    def _leave_out_totals(self, field: Field) -> None:
        values = self.values(field)
        totals = [value for value in values if is_total(value)]
        if totals and len(totals) < len(values):
            self._keep(field, set(self.everything.values(field.column)) - set(totals))
            self._reading.assume(
                f"Rows whose {quoted(field.name)} is {named(totals)} are totals, and are left out."
            )
        if field in self.used:
            self._check_filled(field, self.records)

    def _count_averaged(self, kind: Kind) -> int:
        fields = [field for field in self.averaged if field.kind is kind]
        groups = self.rows_asked(kind).groups([field.column for field in fields])
        self._reading.assume(
            f"Trips are the mean over the {len(groups):,} values of "
            f"{' and '.join(quoted(field.name) for field in fields)}: "
            f"{listed(in_order([' '.join(each.texts) for each in groups]))}. "
            "A pair with no row for one had no trips then."
        )
        return len(groups)


def _named(fields: Fields, names: Sequence[str], flag: str) -> list[Field]:
    return list(dict.fromkeys(fields.named(name, flag, Kind.DAY) for name in names))


def _kind_of(wanted: str) -> Kind:
    first = wanted.replace("..", ",").strip(",").split(",")[0].strip()
    return Kind.DAY if dates_in(first) or weekday_in(first) is not None else Kind.TIME
