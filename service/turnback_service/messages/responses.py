"""The solver's results as messages. The command line and the server share them."""

from collections.abc import Callable
from threading import Event

import turnback_solver
from turnback.v1 import evaluation_pb2, problem_pb2, service_pb2, solve_pb2
from turnback_service.messages.decode import decode
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_solver import Baseline, Evaluation, Problem, Rules, Scheme, SolveOptions

OnProgress = Callable[[solve_pb2.Progress], None]


def solve(
    problem: Problem, options: SolveOptions, on_progress: OnProgress, stop: Event
) -> solve_pb2.Result:
    result = turnback_solver.solve(
        problem, options, lambda progress: on_progress(encode(solve_pb2.Progress, progress)), stop
    )
    return encode(solve_pb2.Result, result)


def evaluate(problem: Problem, scheme: Scheme) -> service_pb2.EvaluateSchemeResponse:
    evaluation = turnback_solver.evaluate(problem, scheme)
    return evaluated(evaluation, turnback_solver.best_all_stop(problem))


def evaluated(
    evaluation: Evaluation, baseline: Baseline | None
) -> service_pb2.EvaluateSchemeResponse:
    return service_pb2.EvaluateSchemeResponse(
        evaluation=encode(evaluation_pb2.Evaluation, evaluation),
        baseline=encode(evaluation_pb2.Baseline, baseline) if baseline else None,
    )


def validated(problem: Problem) -> service_pb2.ValidateProblemResponse:
    return service_pb2.ValidateProblemResponse(
        rules=encode(problem_pb2.Rules, problem.rules), notices=problem.notices
    )


def never_started(request: service_pb2.SolveRequest) -> solve_pb2.Result:
    """The result of a valid request that was cancelled before a solver took it."""
    rules = decode(Rules, request.problem.rules, "rules", Findings())
    return solve_pb2.Result(
        status=solve_pb2.SOLVE_STATUS_NO_SOLUTION_FOUND,
        stop_reason=solve_pb2.STOP_REASON_CANCELLED,
        rules=encode(problem_pb2.Rules, rules),
        notices=["The job was cancelled before it started."],
    )


def best_cost(result: solve_pb2.Result) -> float | None:
    """Of its scheme, or of its cheapest plan, which need not be the recommended one."""
    if costs := [
        each.cost.total for each in result.plan.alternatives or result.day_plan.alternatives
    ]:
        return min(costs)
    return result.evaluation.cost.total if result.evaluation.cost.HasField("total") else None
