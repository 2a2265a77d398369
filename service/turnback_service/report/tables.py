"""The tables of routes and of costs."""

from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from turnback.v1.evaluation_pb2 import Cost, Evaluation, RouteFigures, ThroughRouteFigures
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.costing import UNITS, Costing
from turnback_service.report.routes import OTHER_LINE, route_kind
from turnback_service.report.strip import route_colour
from turnback_service.report.text import (
    MISSING,
    figure,
    in_currency,
    money,
    printable,
    route_label,
    shortened,
)

_COST_PARTS = {
    "operator_time": "Train time",
    "operator_distance": "Distance run",
    "operator_fleet": "Fleet",
    "operator_total": "Operator",
    "passenger_waiting": "Waiting",
    "passenger_riding": "Riding",
    "passenger_transfers": "Transfers",
    "passenger_crowding": "Crowding",
    "passenger_delays": "Delays",
    "passenger_total": "Passengers",
    "total": "Total",
}
_ONLY_ON_TIMETABLES = ("operator_fleet", "passenger_crowding", "passenger_delays")


def cost_parts(*costs: Cost, subtotals: bool = True) -> dict[str, str]:
    """Labels by field, without the parts that none of these costs has."""
    return {
        field: label
        for field, label in _COST_PARTS.items()
        if (subtotals or not field.endswith("_total"))
        and (
            field not in _ONLY_ON_TIMETABLES
            or any(figure(cost, field) is not None for cost in costs)
        )
    }


def cost_table(costing: Costing, currency: str, basis: str) -> Table:
    """The money, and below it the quantities that it pays for. `currency` must be printable."""
    columns = {"Scheme": costing.scheme}
    if costing.all_stop:
        columns["All-stop" + "*" * bool(costing.all_stop_breaks)] = costing.all_stop
    corner = Text("\n".join(filter(None, [basis, in_currency("Cost an hour", currency)])))
    table = plain_table(left=[corner], right=list(columns), gap=2)
    for field, label in cost_parts(costing.scheme.cost, subtotals=False).items():
        amounts = [figure(column.cost, field) for column in columns.values()]
        cells = [MISSING if amount is None else money(amount) for amount in amounts]
        table.add_row(label, *cells, style="bold" if field == "total" else None)
    table.add_row()
    table.add_row("Quantity an hour", style="bold")
    for field, unit in UNITS.items():
        table.add_row(unit, *(quantity(column.quantities[field]) for column in columns.values()))
    if costing.all_stop_breaks:
        table.caption, table.caption_justify = "* breaks rules", "right"
    return table


def quantity(amount: float | None) -> str:
    if amount is None:
        return MISSING
    return f"{amount:,.1f}" if 0 < amount < 1000 else f"{amount:,.0f}"


def route_table(problem: Problem, scheme: Scheme, evaluation: Evaluation, encoding: str) -> Table:
    several_types = len(problem.train_types) > 1
    table = plain_table(
        left=["Route", *(["Train"] if several_types else [])],
        right=["Trains/h", "km", "Cycle min", "Fleet", "Boardings/h", "Peak load"],
        gap=1 if several_types else 2,
    )
    for index, (route, figures) in enumerate(zip(scheme.routes, evaluation.routes, strict=True)):
        train = Text(shortened(printable(route.train_type, encoding), 10))
        kind = route_kind(express=figures.express, short_turn=figures.short_turn)
        table.add_row(
            Text.assemble((str(index + 1), route_colour(index)), f" {kind}"),
            *([train] if several_types else []),
            f"{route.frequency:g}",
            f"{figures.length_km:,.1f}",
            f"{figures.cycle_seconds / 60:,.0f}",
            f"{figures.trains_needed:,}",
            *_boardings_and_peak(figures),
        )
    others = zip(problem.through_routes, evaluation.through_routes, strict=True)
    for index, (other, carried) in enumerate(others):
        name = shortened(printable(other.name.strip() or OTHER_LINE, encoding), 14)
        table.add_row(
            Text.assemble((route_label(index, through=True), "dim"), f" {name}"),
            *[""] * several_types,
            f"{other.frequency:g}",
            *[""] * 3,
            *_boardings_and_peak(carried),
        )
    return table


def _boardings_and_peak(figures: RouteFigures | ThroughRouteFigures) -> tuple[str, str]:
    boardings, peak = figure(figures, "boardings_per_hour"), figure(figures, "peak_utilisation")
    return (
        MISSING if boardings is None else f"{boardings:,.0f}",
        MISSING if peak is None else f"{peak:.0%}",
    )


def plain_table(*, left: Sequence[str | Text], right: list[str], gap: int) -> Table:
    table = Table(box=None, padding=(0, 0, 0, gap), pad_edge=False, header_style="bold")
    for heading in left:
        table.add_column(heading, overflow="fold")
    for heading in right:
        table.add_column(heading, justify="right", overflow="fold")
    return table
