"""The tables of a comparison and of a sweep: the paper's Tables 5 and 4."""

from collections.abc import Iterator

from turnback.v1.evaluation_pb2 import Cost
from turnback.v1.study_pb2 import ComparedScheme, Sweep
from turnback_service.report.costing import UNITS, quantities_of
from turnback_service.report.routes import alternatives, instruction, routes_of
from turnback_service.report.sentences import failed_scenarios, rule_names
from turnback_service.report.sheet import (
    Cell,
    Row,
    Sheet,
    amount,
    change,
    exact,
    gap,
    sheet,
    tenths,
    whole,
)
from turnback_service.report.subject import Subject
from turnback_service.report.tables import cost_parts
from turnback_service.report.text import figure

_TOTALS = ("Operator", "Passengers", "Total")


def study_sheets(subject: Subject) -> Iterator[Sheet]:
    result = subject.result
    if result.comparison.schemes:
        yield _comparison(subject)
    if result.sweep.scenarios:
        headings = ["Scenario", "Best scheme", "Routes", "Trains/h", *_TOTALS, "Proven gap"]
        yield sheet("scenarios", headings, _scenarios(result.sweep))
    if result.sweep.candidates:
        yield _regret(result.sweep)
    if result.sweep.trade_offs:
        yield _trade_offs(subject)
    if schemes := alternatives(subject):
        rows: Iterator[Row] = (
            [name, whole(route.number), route.kind, instruction(subject, route)]
            for name, scheme in schemes
            for route in routes_of(subject, scheme)
        )
        yield sheet("schemes", ["Scheme", "Route", "Kind", "What it runs"], rows)


def _comparison(subject: Subject) -> Sheet:
    comparison = subject.result.comparison
    first = figure(comparison.schemes[0].evaluation.cost, "total")
    # Under "Per hour", "Transfers" would pass for a count.
    parts = cost_parts() | {"passenger_transfers": "Transfer penalty"}
    labels = [*parts.values(), "Against the first", "Routes", "Trains/h", "Trains needed"]
    labels += ["Proven gap", "Broken rules"]

    def column(each: ComparedScheme) -> list[Cell]:
        if not each.HasField("scheme"):
            return [
                *[None] * (len(labels) - 1),
                "impossible" if each.infeasible else "no scheme found",
                *[None] * len(UNITS),
            ]
        evaluation = each.evaluation
        return [
            *(amount(figure(evaluation.cost, field)) for field in parts),
            change(figure(evaluation.cost, "total"), first),
            whole(len(each.scheme.routes)),
            whole(sum(route.frequency for route in each.scheme.routes)),
            whole(sum(route.trains_needed for route in evaluation.routes)),
            gap(figure(each, "gap")),
            rule_names(violation.rule for violation in evaluation.violations) or "none",
            *map(tenths, quantities_of(subject.problem, each.scheme, evaluation).values()),
        ]

    headings = ["Per hour", *(each.name for each in comparison.schemes)]
    rows = zip([*labels, *UNITS.values()], *map(column, comparison.schemes), strict=True)
    return sheet("comparison", headings, rows)


def _scenarios(sweep: Sweep) -> Iterator[Row]:
    for index, scenario in enumerate(sweep.scenarios):
        if not scenario.HasField("best_candidate_index"):
            status = "none exists" if scenario.infeasible else "none found"
            yield [scenario.name, status, *[None] * 6]
            continue
        best = sweep.candidates[scenario.best_candidate_index]
        yield [
            scenario.name,
            f"For {best.name}",
            whole(len(best.scheme.routes)),
            whole(sum(route.frequency for route in best.scheme.routes)),
            *_totals(best.outcomes[index].cost),
            gap(figure(scenario, "gap")),
        ]


def _regret(sweep: Sweep) -> Sheet:
    rows: Iterator[Row] = (
        [
            f"For {candidate.name}" + " (most robust)" * (index == sweep.most_robust_index),
            *(
                f"breaks {rule_names(each.broken_rules)}"
                if each.broken_rules
                else amount(each.regret)
                for each in candidate.outcomes
            ),
            None if failed_scenarios(candidate) else amount(figure(candidate, "worst_regret")),
            whole(failed_scenarios(candidate)),
        ]
        for index, candidate in enumerate(sweep.candidates)
    )
    names = (each.name for each in sweep.scenarios)
    return sheet("regret", ["Scheme", *names, "Worst", "Scenarios failed"], rows)


def _trade_offs(subject: Subject) -> Sheet:
    rows: Iterator[Row] = (
        [
            exact(point.passenger_weight),
            ", ".join(f"{each.frequency} {each.kind}" for each in routes_of(subject, point.scheme)),
            *_totals(point.cost),
        ]
        for point in subject.result.sweep.trade_offs
    )
    return sheet("trade-offs", ["Passenger weight", "Trains/h", *_TOTALS], rows)


def _totals(cost: Cost) -> list[Cell]:
    return [amount(figure(cost, field)) for field in ("operator_total", "passenger_total", "total")]
