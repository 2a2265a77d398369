"""Rows as messages, and the one way in which a job ends."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from turnback.v1 import job_pb2
from turnback.v1.job_pb2 import Job
from turnback.v1.service_pb2 import SolveRequest
from turnback.v1.solve_pb2 import STOP_REASON_CANCELLED, Progress, Result
from turnback_service.jobs.tables import NOW_MS, checkpoints, jobs, payloads
from turnback_service.messages.responses import best_cost

Row = sa.Row[Any]
UNFINISHED = (job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_RUNNING)
# For a statement with `job_id` and `attempt` parameters.
HELD_BY_ATTEMPT = (
    (jobs.c.id == sa.bindparam("job_id"))
    & (jobs.c.attempts == sa.bindparam("attempt", type_=sa.Integer))
    & (jobs.c.state == job_pb2.JOB_STATE_RUNNING)
)


@dataclass(frozen=True)
class Snapshot:
    job: Job
    # Of the report that brought `job.progress.scheme`.
    scheme_sequence: int

    @property
    def ended(self) -> bool:
        return self.job.state not in UNFINISHED


def select_jobs(*, request: bool = False, checkpoint: bool = False) -> sa.Select[Any]:
    """With their results, and with whichever of the other large parts are asked for."""
    query = sa.select(jobs, payloads.c.result).join_from(jobs, payloads)
    if checkpoint:
        query = query.outerjoin_from(jobs, checkpoints).add_columns(checkpoints.c.checkpoint)
    return query.add_columns(payloads.c.request) if request else query


def job_of(row: Row) -> Job:
    """With whichever of its large parts were selected."""
    job, selected = Job.FromString(row.summary), row._asdict()
    job.id, job.state, job.attempts = row.id, row.state, row.attempts
    job.status, job.failure = row.status, row.failure
    for time, milliseconds in (
        (job.create_time, row.created_ms),
        (job.start_time, row.started_ms),
        (job.end_time, row.ended_ms),
    ):
        if milliseconds is not None:
            time.FromMilliseconds(milliseconds)
    job.progress.MergeFromString(row.progress)
    job.progress.sequence = row.sequence
    for column, part in (
        ("scheme", job.progress.scheme),
        ("result", job.result),
        ("checkpoint", job.best_so_far),
    ):
        if selected.get(column) is not None:
            part.MergeFromString(selected[column])
    if "request" in selected:
        request = SolveRequest.FromString(row.request)
        job.problem.CopyFrom(request.problem)
        job.options.CopyFrom(request.options)
    return job


def report_columns(report: Progress) -> dict[str, object]:
    bare = Progress()
    bare.CopyFrom(report)
    bare.ClearField("sequence")
    bare.ClearField("scheme")
    # The database numbers the reports, so numbers never go back.
    columns = {"sequence": jobs.c.sequence + 1, "progress": bare.SerializeToString()}
    if report.HasField("scheme"):
        columns["scheme"] = report.scheme.SerializeToString()
        columns["scheme_sequence"] = columns["sequence"]
    return columns


def final_report(stored: bytes, result: Result) -> Progress:
    """The job's last report, with the figures of its result."""
    last = Progress.FromString(stored)
    return Progress(
        phase=last.phase,
        step=last.step,
        whole_day=result.HasField("day_plan") or None,
        elapsed_seconds=max(last.elapsed_seconds, result.elapsed_seconds),
        best_cost=best_cost(result),
        lower_bound=result.lower_bound if result.HasField("lower_bound") else None,
        gap=result.gap if result.HasField("gap") else None,
    )


def end_job(
    connection: sa.Connection, which: sa.ColumnElement[bool], outcome: Result | str
) -> job_pb2.JobState.ValueType | None:
    """Ends it with a result, or with the reason for a failure. `None` if there is no such job."""
    ending = jobs.update().where(which).values(ended_ms=NOW_MS, expires_ms=NOW_MS + jobs.c.keep_ms)
    if isinstance(outcome, str):
        failing = ending.values(state=job_pb2.JOB_STATE_FAILED, failure=outcome)
        return job_pb2.JOB_STATE_FAILED if connection.execute(failing).rowcount else None
    cancelled = outcome.stop_reason == STOP_REASON_CANCELLED
    state = job_pb2.JOB_STATE_CANCELLED if cancelled else job_pb2.JOB_STATE_SUCCEEDED
    ending = ending.values(state=state, status=outcome.status)
    row = connection.execute(
        ending.returning(jobs.c.number, jobs.c.progress, jobs.c.scheme)
    ).first()
    if row is None:
        return None
    report = final_report(row.progress, outcome)
    best = min(outcome.plan.alternatives, key=lambda each: each.cost.total, default=outcome)
    if best.HasField("scheme") and best.scheme.SerializeToString() != row.scheme:
        report.scheme.CopyFrom(best.scheme)
    stored = payloads.update().values(result=outcome.SerializeToString())
    for statement in (
        jobs.update().where(jobs.c.number == row.number).values(report_columns(report)),
        stored.where(payloads.c.job_number == row.number),
        checkpoints.delete().where(checkpoints.c.job_number == row.number),
    ):
        connection.execute(statement)
    return state
