"""A worker's hold on a job. Once another has claimed or ended the job, it can write no more."""

from dataclasses import dataclass
from enum import Enum, auto

import sqlalchemy as sa

from turnback.v1.job_pb2 import JOB_STATE_QUEUED, Job, JobState
from turnback.v1.solve_pb2 import Result
from turnback_service.jobs.database import Database
from turnback_service.jobs.ipc import Report
from turnback_service.jobs.records import (
    HELD_BY_ATTEMPT,
    Row,
    end_job,
    job_of,
    report_columns,
    select_jobs,
)
from turnback_service.jobs.tables import checkpoints, jobs

_IS_CANCELLED = sa.select(jobs.c.cancel_requested).where(HELD_BY_ATTEMPT)
_WITH_INPUT = select_jobs(request=True, checkpoint=True).where(HELD_BY_ATTEMPT)


class Instruction(Enum):
    CONTINUE = auto()
    CANCEL = auto()
    ABANDON = auto()


@dataclass(frozen=True)
class Lease:
    """Every call blocks, may raise `DatabaseDownError`, and is safe to repeat."""

    database: Database
    # The job's, as it stood when claimed.
    row: Row

    def job(self) -> Job | None:
        """With its problem, options and best result so far. `None` if it is no longer held."""
        with self.database.reading() as connection:
            row = connection.execute(_WITH_INPUT, self._hold).first()
        return job_of(row) if row else None

    def report(self, report: Report | None) -> Instruction:
        """Stores the report, if there is one, and tells what is wanted of the solve."""
        if report and self._store(report):
            return Instruction.CONTINUE
        with self.database.reading() as connection:
            cancel = connection.scalar(_IS_CANCELLED, self._hold)
        if cancel is None:
            return Instruction.ABANDON
        return Instruction.CANCEL if cancel else Instruction.CONTINUE

    def release(self, *, crashed: bool) -> None:
        update = jobs.update().values(state=JOB_STATE_QUEUED, crashes=jobs.c.crashes + int(crashed))
        with self.database.writing() as connection:
            connection.execute(update.where(HELD_BY_ATTEMPT), self._hold)

    def end(self, outcome: Result | str) -> JobState.ValueType | None:
        """With a result, or the reason for a failure. `None` if the job was no longer held."""
        with self.database.writing() as connection:
            return end_job(connection, HELD_BY_ATTEMPT.params(self._hold), outcome)

    def _store(self, report: Report) -> bool:
        # Whoever cancels a job may end it with what is stored, so no caller may be shown more.
        update = jobs.update().where(HELD_BY_ATTEMPT, ~jobs.c.cancel_requested)
        update = update.values(report_columns(report.progress))
        number = self.row.number
        with self.database.writing() as connection:
            stored = bool(connection.execute(update, self._hold).rowcount)
            if stored and report.checkpoint:
                connection.execute(checkpoints.delete().where(checkpoints.c.job_number == number))
                connection.execute(
                    checkpoints.insert(), {"job_number": number, "checkpoint": report.checkpoint}
                )
        return stored

    @property
    def _hold(self) -> dict[str, object]:
        return {"job_id": self.row.id, "attempt": self.row.attempts}
