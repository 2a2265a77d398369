"""Makes several attempts at a job look like one solve."""

from turnback.v1 import solve_pb2
from turnback.v1.job_pb2 import Job
from turnback.v1.service_pb2 import EvaluateSchemeResponse, SolveRequest
from turnback.v1.solve_pb2 import Progress, Result
from turnback_service.jobs.ipc import Work
from turnback_service.messages.requests import default_time_limit
from turnback_service.messages.responses import never_started
from turnback_solver.service_api import MIN_TIME_LIMIT_SECONDS, OPTIMAL_GAP


def is_plan(job: Job) -> bool:
    """Of an hour or of a day."""
    return job.options.study.WhichOneof("kind") in ("plan", "day_plan")


def remaining_work(job: Job) -> Work:
    """From the best so far, with the time that is left."""
    request, earlier = SolveRequest(problem=job.problem, options=job.options), job.progress
    checkpoint = job.best_so_far if job.HasField("best_so_far") else None
    seconds = job.options.time_limit_seconds or default_time_limit(job.options)
    # A study that has stored nothing begins again, with all its time.
    if checkpoint or not job.options.HasField("study"):
        seconds = max(MIN_TIME_LIMIT_SECONDS, seconds - earlier.elapsed_seconds)
    request.options.time_limit_seconds = seconds
    if earlier.HasField("scheme"):
        request.options.starting_scheme.CopyFrom(earlier.scheme)
    return Work(request, checkpoint)


def continue_progress(progress: Progress, earlier: Progress) -> None:
    progress.elapsed_seconds += earlier.elapsed_seconds
    if earlier.HasField("best_cost") and not progress.HasField("best_cost"):
        progress.best_cost = earlier.best_cost
    _keep_bound(progress, progress.best_cost if progress.HasField("best_cost") else None, earlier)


def continue_result(result: Result, earlier: Progress) -> None:
    result.elapsed_seconds += earlier.elapsed_seconds
    if result.status != solve_pb2.SOLVE_STATUS_INFEASIBLE:
        total = result.evaluation.cost.total if result.HasField("scheme") else None
        _keep_bound(result, total, earlier)
    if result.HasField("gap") and result.gap <= OPTIMAL_GAP:
        result.status = solve_pb2.SOLVE_STATUS_OPTIMAL


def cancelled_result(job: Job, priced: EvaluateSchemeResponse | None) -> Result:
    """For a job that no solver is answering for. `priced` is its best scheme, if it has one."""
    if job.HasField("best_so_far"):
        job.best_so_far.elapsed_seconds = job.progress.elapsed_seconds
        return job.best_so_far
    result = never_started(SolveRequest(problem=job.problem))
    if job.attempts:
        result.ClearField("notices")
    if priced is not None:
        result.status = solve_pb2.SOLVE_STATUS_FEASIBLE
        result.scheme.CopyFrom(job.progress.scheme)
        result.evaluation.CopyFrom(priced.evaluation)
        if job.options.runnable:
            result.notices.append("The scheme has a timetable, but the job ended before giving it.")
        if priced.HasField("baseline"):
            result.baseline.CopyFrom(priced.baseline)
    continue_result(result, job.progress)
    return result


def _keep_bound(update: Progress | Result, cost: float | None, earlier: Progress) -> None:
    """What was proven stays proven."""
    if earlier.HasField("lower_bound") and earlier.lower_bound >= update.lower_bound:
        update.lower_bound = earlier.lower_bound if cost is None else min(cost, earlier.lower_bound)
        if cost is not None:
            update.gap = 1 - update.lower_bound / cost if cost else 0
