"""Solves each scenario, prices each scheme under them all, and finds the one least regretted."""

import dataclasses
import math
from collections.abc import Hashable, Iterable, Sequence

from turnback_solver.arrays.scheme import to_array
from turnback_solver.evaluation import Evaluation
from turnback_solver.frequency_model.evaluator import evaluate_in_time
from turnback_solver.problem import Problem
from turnback_solver.result import Result, SolveStatus
from turnback_solver.scheme import Scheme
from turnback_solver.studies.series import Series
from turnback_solver.studies.variants import Variant, scenarios_of, weighted
from turnback_solver.study import Candidate, Outcome, Scenario, Sweep, SweepStudy, TradeOff


def run_sweep(problem: Problem, study: SweepStudy, series: Series) -> Result:
    scenarios = list(scenarios_of(problem, series.demand, study))
    weights = [weighted(problem, series.demand, each) for each in study.passenger_weights]
    given = Variant("", problem, lambda: series.demand)
    solves = _Solves(series, left=len(scenarios) + len(weights))
    results = [solves.solve(each, [given, *scenarios]) for each in scenarios]
    by_weight = [solves.solve(each, [given]) for each in weights]
    if missed := [*results, *by_weight].count(None):
        series.omit(f"solve and price {missed} of its {len(results) + len(by_weight)} cases")

    # Each different scheme, named for the first scenario that chose it.
    names: dict[Scheme, str] = {}
    for variant, result in zip(scenarios, results, strict=True):
        if result and result.scheme:
            names.setdefault(result.scheme, variant.name)
    by_scenario = [_outcomes([solves.prices[s, each.key] for s in names]) for each in scenarios]
    candidates = tuple(
        _candidate(name, scheme, [outcomes[index] for outcomes in by_scenario])
        for index, (scheme, name) in enumerate(names.items())
    )
    robust = min(range(len(candidates)), key=lambda i: _fragility_rank(candidates[i]), default=None)
    found = {
        result.scheme: weight
        for weight, result in zip(study.passenger_weights, by_weight, strict=True)
        if result and result.scheme
    }
    sweep = Sweep(
        scenarios=tuple(
            _scenario(variant.name, result, outcomes)
            for variant, result, outcomes in zip(scenarios, results, by_scenario, strict=True)
        ),
        candidates=candidates,
        most_robust_index=robust,
        trade_offs=_unbeaten(
            TradeOff(passenger_weight=weight, scheme=s, cost=solves.prices[s, given.key].cost)
            for s, weight in found.items()
        ),
    )

    headline = None
    if robust is not None:
        evaluation = solves.prices[candidates[robust].scheme, given.key]
        headline = None if evaluation.violations else (candidates[robust].scheme, evaluation)
    return dataclasses.replace(series.result(problem, headline), sweep=sweep)


class _Solves:
    """Prices each scheme as it is found, so that no pricing is left for when time has run out."""

    def __init__(self, series: Series, left: int) -> None:
        self._series, self._left = series, left
        self._solved: dict[Hashable, Result] = {}
        self.prices: dict[tuple[Scheme, Hashable], Evaluation] = {}
        self._start: Scheme | None = None
        self._pricing_seconds = 0.0

    def solve(self, variant: Variant, priced_under: list[Variant]) -> Result | None:
        """`None` if time ran out. Equal variants are solved once, each from the last scheme."""
        series, left = self._series, self._left
        self._left -= 1
        if series.cancelled or series.overdue():
            return None
        if variant.key not in self._solved:
            self._solved[variant.key] = series.solve(
                variant.name,
                variant.problem,
                self._start,
                left=left,
                demand=variant.demand,
                reserve=self._pricing_seconds,
            )
        result, began = self._solved[variant.key], series.elapsed_seconds
        if not result.scheme:
            return result
        self._start = result.scheme
        if not all(self._price(result.scheme, each) for each in priced_under):
            return None
        self._pricing_seconds = max(self._pricing_seconds, series.elapsed_seconds - began)
        return result

    def _price(self, scheme: Scheme, variant: Variant) -> bool:
        if (scheme, variant.key) not in self.prices:
            arrays = variant.railway, variant.demand, to_array(variant.problem, scheme)
            if not (priced := evaluate_in_time(variant.problem, *arrays, self._series.overdue)):
                return False
            self.prices[scheme, variant.key] = priced[0]
        return True


def _outcomes(evaluations: list[Evaluation]) -> list[Outcome]:
    """Of all candidates under one scenario."""
    totals = [None if each.violations else each.cost.total for each in evaluations]
    best = min((total for total in totals if total is not None), default=0)
    return [
        Outcome(
            cost=each.cost,
            broken_rules=tuple(dict.fromkeys(violation.rule for violation in each.violations)),
            regret=None if total is None else total - best,
        )
        for each, total in zip(evaluations, totals, strict=True)
    ]


def _candidate(name: str, scheme: Scheme, outcomes: list[Outcome]) -> Candidate:
    """A scheme that cannot be run in some scenario has no worst regret: no amount covers that."""
    regrets = _regrets(outcomes)
    worst = max(regrets) if len(regrets) == len(outcomes) else None
    return Candidate(name=name, scheme=scheme, outcomes=tuple(outcomes), worst_regret=worst)


def _fragility_rank(candidate: Candidate) -> tuple[int, float]:
    """No regret is as bad as a scenario in which the scheme cannot be run."""
    failures = sum(bool(outcome.broken_rules) for outcome in candidate.outcomes)
    return failures, max(_regrets(candidate.outcomes), default=math.inf)


def _regrets(outcomes: Sequence[Outcome]) -> list[float]:
    return [each.regret for each in outcomes if each.regret is not None]


def _scenario(name: str, result: Result | None, outcomes: list[Outcome]) -> Scenario:
    best = next((index for index, each in enumerate(outcomes) if each.regret == 0), None)
    gap = None
    if best is not None and result and result.lower_bound is not None:
        total = outcomes[best].cost.total
        gap = max(0.0, 1 - result.lower_bound / total) if total else 0.0
    infeasible = result is not None and result.status is SolveStatus.INFEASIBLE
    return Scenario(name=name, best_candidate_index=best, gap=gap, infeasible=infeasible)


def _unbeaten(points: Iterable[TradeOff]) -> tuple[TradeOff, ...]:
    unbeaten, least = [], math.inf
    for point in sorted(points, key=lambda p: (p.cost.operator_total, p.cost.passenger_total)):
        if (passengers := point.cost.passenger_total) is not None and passengers < least:
            unbeaten.append(point)
            least = passengers
    return tuple(unbeaten)
