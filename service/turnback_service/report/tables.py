"""The tables of routes and of costs."""

from google.protobuf.message import Message
from rich.table import Table
from rich.text import Text

from turnback.v1.evaluation_pb2 import Cost, Evaluation
from turnback.v1.problem_pb2 import Problem
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.routes import route_kind
from turnback_service.report.strip import route_colour
from turnback_service.report.text import MISSING, money, printable, shortened

COST_ROWS = {
    "operator_time": "Train-hours",
    "operator_distance": "Train-km",
    "passenger_waiting": "Waiting",
    "passenger_riding": "Riding",
    "passenger_transfers": "Transfers",
    "total": "Total",
}


def cost_table(cost: Cost, all_stop: Cost | None) -> Table:
    columns = {"Scheme": cost} | ({"All-stop": all_stop} if all_stop else {})
    table = plain_table(left=["Cost an hour"], right=list(columns), gap=2)
    for field, label in COST_ROWS.items():
        amounts = [figure(column, field) for column in columns.values()]
        cells = [MISSING if amount is None else money(amount) for amount in amounts]
        table.add_row(label, *cells, style="bold" if field == "total" else None)
    return table


def route_table(problem: Problem, scheme: Scheme, evaluation: Evaluation, encoding: str) -> Table:
    several_types = len(problem.train_types) > 1
    table = plain_table(
        left=["Route", *(["Train"] if several_types else [])],
        right=["Trains/h", "km", "Cycle min", "Fleet", "Boardings/h", "Peak load"],
        gap=1 if several_types else 2,
    )
    for index, (route, figures) in enumerate(zip(scheme.routes, evaluation.routes, strict=True)):
        train = Text(shortened(printable(route.train_type, encoding), 10))
        boardings = figure(figures, "boardings_per_hour")
        peak = figure(figures, "peak_utilisation")
        kind = route_kind(express=figures.express, short_turn=figures.short_turn)
        table.add_row(
            Text.assemble((str(index + 1), route_colour(index)), f" {kind}"),
            *([train] if several_types else []),
            f"{route.frequency:g}",
            f"{figures.length_km:,.1f}",
            f"{figures.cycle_seconds / 60:,.0f}",
            f"{figures.trains_needed:,}",
            MISSING if boardings is None else f"{boardings:,.0f}",
            MISSING if peak is None else f"{peak:.0%}",
        )
    return table


def figure(message: Message, field: str) -> float | None:
    return getattr(message, field) if message.HasField(field) else None


def plain_table(*, left: list[str], right: list[str], gap: int) -> Table:
    table = Table(box=None, padding=(0, 0, 0, gap), pad_edge=False, header_style="bold")
    for heading in left:
        table.add_column(heading, overflow="fold")
    for heading in right:
        table.add_column(heading, justify="right", overflow="fold")
    return table
