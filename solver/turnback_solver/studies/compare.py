"""Schemes side by side: the paper's Table 5."""

import dataclasses

from turnback_solver.arrays.scheme import to_array
from turnback_solver.frequency_model.evaluator import evaluate_in_time
from turnback_solver.problem import Problem, varied
from turnback_solver.result import Result, SolveStatus
from turnback_solver.scheme import Scheme
from turnback_solver.studies.series import Series
from turnback_solver.study import ComparedScheme, Comparison, ComparisonStudy
from turnback_solver.validation.values import quoted


def run_comparison(problem: Problem, study: ComparisonStudy, series: Series) -> Result:
    def column(name: str, scheme: Scheme | None) -> ComparedScheme:
        if scheme:
            arrays = series.railway, series.demand, to_array(problem, scheme)
            if priced := evaluate_in_time(problem, *arrays, series.overdue):
                return ComparedScheme(name=name, scheme=scheme, evaluation=priced[0])
            series.omit(f"price {quoted(name)}")
        return ComparedScheme(name=name, scheme=None, evaluation=None)

    def solved(name: str, result: Result) -> ComparedScheme:
        return ComparedScheme(
            name=name,
            scheme=result.scheme,
            evaluation=result.evaluation,
            gap=result.gap,
            infeasible=result.status is SolveStatus.INFEASIBLE,
        )

    if study.schemes:
        columns = [
            column(named.name or f"Scheme {number}", named.scheme)
            for number, named in enumerate(study.schemes, 1)
        ]
        lawful = [
            (each.scheme, each.evaluation)
            for each in columns
            if each.scheme and each.evaluation and not each.evaluation.violations
        ]
        cheapest = min(lawful, key=lambda pair: pair[1].cost.total or 0, default=None)
        result = series.result(problem, cheapest)
        return dataclasses.replace(result, comparison=Comparison(schemes=tuple(columns)))

    all_stop = column("All-stop", series.baseline.scheme if series.baseline else None)
    no_expresses = dataclasses.replace(problem.rules, max_express_routes=0)
    simpler = series.solve("Short turns only", varied(problem, rules=no_expresses), None, left=2)
    # Starting from there, the best of all can only be cheaper.
    best = series.solve("Best of all", problem, simpler.scheme, left=1, explain=True)
    columns = [
        all_stop,
        solved("Short turns only", simpler),
        solved("Best of all", best),
    ]
    whole = series.result(problem, None)
    return dataclasses.replace(
        best,
        elapsed_seconds=whole.elapsed_seconds,
        work=whole.work,
        notices=whole.notices,
        comparison=Comparison(schemes=tuple(columns)),
    )
