"""Comparisons and sweeps, for a terminal."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from turnback.v1.problem_pb2 import Problem
from turnback.v1.study_pb2 import ComparedScheme, Comparison, Sweep
from turnback_service.report.costing import UNITS, quantities_of
from turnback_service.report.sentences import most_robust, rule_names
from turnback_service.report.tables import cost_parts, plain_table, quantity
from turnback_service.report.text import MISSING, figure, in_currency, money, printable, shortened

_LONGEST_NAME = 24


def comparison_parts(
    problem: Problem, comparison: Comparison, encoding: str
) -> Iterator[RenderableType]:
    columns = comparison.schemes
    corner = Text(printable(in_currency("Cost an hour", problem.currency), encoding))
    table = _table(corner, [each.name for each in columns], encoding)

    def add_row(
        label: str, cell: Callable[[ComparedScheme], str], style: str | None = None
    ) -> None:
        cells = (cell(each) if each.HasField("scheme") else MISSING for each in columns)
        table.add_row(label, *cells, style=style)

    def amount(field: str) -> Callable[[ComparedScheme], str]:
        return lambda each: _money(figure(each.evaluation.cost, field))

    def used(field: str) -> Callable[[ComparedScheme], str]:
        return lambda each: quantity(quantities_of(problem, each.scheme, each.evaluation)[field])

    for field, label in cost_parts(subtotals=False).items():
        add_row(label, amount(field), "bold" if field == "total" else None)
    first = figure(columns[0].evaluation.cost, "total")
    add_row("Against the first", lambda each: _change(figure(each.evaluation.cost, "total"), first))
    if any(each.evaluation.violations for each in columns):
        add_row("Keeps the rules", lambda each: "no" if each.evaluation.violations else "yes")
    table.add_row()
    table.add_row("Quantity an hour", style="bold")
    for field, unit in UNITS.items():
        add_row(unit, used(field))
    table.add_row()
    add_row("Routes", lambda each: str(len(each.scheme.routes)))
    add_row("Trains needed", lambda each: str(sum(r.trains_needed for r in each.evaluation.routes)))
    if any(each.HasField("gap") for each in columns):
        add_row("Proven gap", lambda each: _share(figure(each, "gap")))
    yield from ("", table)
    for each in columns:
        name = printable(each.name, encoding)
        if not each.HasField("scheme"):
            yield Text(
                f"{name}: no scheme {'keeps the rules' if each.infeasible else 'was found'}."
            )
        elif rules := rule_names(violation.rule for violation in each.evaluation.violations):
            yield Text(f"{name} breaks rules: {rules}.")


def sweep_parts(sweep: Sweep, currency: str, encoding: str) -> Iterator[RenderableType]:
    yield from ("", _scenario_table(sweep, encoding))
    yield Text(printable(in_currency("Amounts are costs an hour", currency), encoding) + ".")
    if sweep.candidates:
        yield from ("", _regret_table(sweep, encoding))
        yield Text("Regret is the cost above a scenario's best. x: the scheme breaks a rule there.")
    if sweep.trade_offs:
        table = plain_table(left=["Passenger weight"], right=["Operator", "Passengers"], gap=2)
        for point in sweep.trade_offs:
            costs = point.cost.operator_total, point.cost.passenger_total
            table.add_row(f"{point.passenger_weight:g}", *map(money, costs))
        yield from ("", table)
    if sweep.HasField("most_robust_index"):
        yield from ("", Text(printable(most_robust(sweep, currency), encoding), "bold"))


def _scenario_table(sweep: Sweep, encoding: str) -> Table:
    table = _table("Scenario", ["Routes", "Operator", "Passengers", "Total", "Gap"], encoding)
    for index, scenario in enumerate(sweep.scenarios):
        name = _name(scenario.name, encoding)
        if not scenario.HasField("best_candidate_index"):
            table.add_row(name, "infeasible" if scenario.infeasible else "none found")
            continue
        best = sweep.candidates[scenario.best_candidate_index]
        cost = best.outcomes[index].cost
        amounts = map(money, (cost.operator_total, cost.passenger_total, cost.total))
        table.add_row(name, str(len(best.scheme.routes)), *amounts, _share(figure(scenario, "gap")))
    return table


def _regret_table(sweep: Sweep, encoding: str) -> Table:
    table = _table("Regret of the scheme for", [each.name for each in sweep.scenarios], encoding)
    for candidate in sweep.candidates:
        cells = ("x" if each.broken_rules else money(each.regret) for each in candidate.outcomes)
        table.add_row(_name(candidate.name, encoding), *cells)
    return table


def _table(corner: str | Text, headings: Sequence[str], encoding: str) -> Table:
    table = plain_table(left=[corner], right=[], gap=2)
    for heading in headings:
        table.add_column(_name(heading, encoding), justify="right", overflow="fold")
    return table


def _name(text: str, encoding: str) -> Text:
    return Text(shortened(printable(text, encoding), _LONGEST_NAME))


def _money(amount: float | None) -> str:
    return MISSING if amount is None else money(amount)


def _share(share: float | None) -> str:
    return MISSING if share is None else f"{share:.2%}"


def _change(total: float | None, first: float | None) -> str:
    return f"{total / first - 1:+.1%}" if total is not None and first else MISSING
