"""Jobs as callers reach them. Every call blocks, and may raise `DatabaseDownError`."""

import hashlib
import json
import math
import uuid
from collections.abc import Collection

import sqlalchemy as sa

from turnback.v1.job_pb2 import JOB_STATE_QUEUED, Job, JobFilter
from turnback.v1.service_pb2 import SolveRequest
from turnback.v1.solve_pb2 import PHASE_QUEUED, Progress, Result
from turnback_service.jobs import errors, sharing
from turnback_service.jobs.database import Database
from turnback_service.jobs.records import UNFINISHED, Row, Snapshot, end_job, job_of, select_jobs
from turnback_service.jobs.settings import Admission
from turnback_service.jobs.tables import FORMAT_VERSION, NOW_MS, jobs, labels, payloads

_WHOLE = select_jobs()
_SUMMARY = sa.select(*(column for column in jobs.columns if column is not jobs.c.scheme))
_MOST_DELETED_AT_ONCE = 200
# What every job needs is built once, since building a statement takes longer than running it.
_BY_REQUEST_ID = _WHOLE.where(
    jobs.c.caller == sa.bindparam("caller"), jobs.c.request_id == sa.bindparam("request_id")
)
_QUEUED_BY_CALLER = (
    sa.select(jobs.c.caller, sa.func.count())
    .where(jobs.c.state == JOB_STATE_QUEUED)
    .group_by(jobs.c.caller)
)
_INSERT = jobs.insert().values(created_ms=NOW_MS).returning(jobs)
_among_ids = jobs.c.id.in_(sa.bindparam("ids", expanding=True))
_MARKS = sa.select(jobs.c.id, jobs.c.sequence, jobs.c.state).where(_among_ids)
_SEVERAL = _WHOLE.where(_among_ids)


class Store:
    def __init__(self, database: Database) -> None:
        self._database = database

    def submit(self, caller: str, request: SolveRequest, limits: Admission) -> tuple[Job, bool]:
        """The job, and whether it is new. `request` has a request id."""
        fingerprint = hashlib.sha256(request.SerializeToString(deterministic=True)).digest()
        same_id = {"caller": caller, "request_id": request.request_id}
        with self._database.writing() as connection:
            self._database.lock(connection)
            if earlier := connection.execute(_BY_REQUEST_ID, same_id).first():
                if earlier.fingerprint != fingerprint:
                    raise errors.RequestIdReusedError(
                        f"this request id was used for job {earlier.id}, with other content"
                    )
                return job_of(earlier), False
            queued = dict(connection.execute(_QUEUED_BY_CALLER).all())
            sharing.check_queue(caller, queued, limits)
            row = self._insert(connection, caller, request, fingerprint, limits)
        return job_of(row), True

    def get(self, caller: str, job_id: str, **parts: bool) -> Snapshot:
        """With the `parts` that `select_jobs` names."""
        query = select_jobs(**parts)
        with self._database.reading() as connection:
            row = connection.execute(query.where(_owned_by(caller, job_id))).first()
        if row is None:
            raise errors.UnknownJobError
        return Snapshot(job_of(row), row.scheme_sequence)

    def page(
        self, caller: str, wanted: JobFilter, size: int, before: int | None
    ) -> tuple[list[Job], int | None]:
        """Newest first, and the `before` of the next page if there is one."""
        query, order = _SUMMARY.where(jobs.c.caller == caller), jobs.c.number
        for key, value in wanted.labels.items():
            tagged = labels.alias()
            query = query.join(tagged, tagged.c.job_number == jobs.c.number)
            # Ordering by the label's own index spares a walk through every job that lacks it.
            query, order = (
                query.where(tagged.c.digest == _digest(caller, key, value)),
                tagged.c.job_number,
            )
        if before is not None:
            query = query.where(order < before)
        query = query.order_by(order.desc()).limit(size + 1)
        # One query for each state, so that each can follow an index in order.
        queries = [query.where(jobs.c.state == state) for state in set(wanted.states)] or [query]
        with self._database.reading() as connection:
            found = {row.number: row for each in queries for row in connection.execute(each)}
        numbers = sorted(found, reverse=True)
        page = [job_of(found[number]) for number in numbers[:size]]
        return page, numbers[size - 1] if len(numbers) > size else None

    def changed(self, known: Collection[Snapshot]) -> dict[str, Snapshot | None]:
        """Those of these jobs that have moved on; `None` for one that has been deleted."""
        was = {old.job.id: (old.job.progress.sequence, old.job.state) for old in known}
        with self._database.reading() as connection:
            marks = connection.execute(_MARKS, {"ids": list(was)})
            now = {id_: (sequence, state) for id_, sequence, state in marks}
            changes: dict[str, Snapshot | None] = {
                id_: None for id_ in was if now.get(id_) != was[id_]
            }
            if changes:
                for row in connection.execute(_SEVERAL, {"ids": list(changes)}):
                    changes[row.id] = Snapshot(job_of(row), row.scheme_sequence)
        return changes

    def request_cancel(self, caller: str, job_id: str) -> None:
        which = _owned_by(caller, job_id) & jobs.c.state.in_(UNFINISHED)
        flag = jobs.update().where(which).values(cancel_requested=True)
        self._database.write_though_full(lambda connection: connection.execute(flag))

    def end(self, job_id: str, outcome: Result | str) -> bool:
        """Ends a job over the head of any worker, and tells whether it had yet to end."""
        which = (jobs.c.id == job_id) & jobs.c.state.in_(UNFINISHED)
        state = self._database.write_though_full(lambda each: end_job(each, which, outcome))
        return state is not None

    def delete(self, caller: str, job_id: str) -> None:
        if not self.get(caller, job_id).ended:
            raise errors.JobNotEndedError("the job has not ended; cancel it first")
        self._delete([job_id])

    def delete_expired(self, least_days: float | None) -> list[str]:
        """Deletes a batch of the jobs that have been kept as long as their servers were told, and
        for those days, of which 0 is for ever. Gives their ids."""
        expired = sa.select(jobs.c.id).where(jobs.c.expires_ms < NOW_MS)
        if least_days is not None:
            expired = expired.where(jobs.c.ended_ms < NOW_MS - _keep_ms(least_days))
        with self._database.reading() as connection:
            ids = list(connection.scalars(expired.limit(_MOST_DELETED_AT_ONCE)))
        if ids:
            self._delete(ids)
        return ids

    def set_missing_retention(self, days: float) -> None:
        """Format 1 did not store a job's, so it takes that of the first server to open it."""
        keep = _keep_ms(days)
        update = jobs.update().where(jobs.c.format_version == 1)
        with self._database.writing() as connection:
            connection.execute(
                update.values(format_version=2, keep_ms=keep, expires_ms=jobs.c.ended_ms + keep)
            )

    def _delete(self, job_ids: list[str]) -> None:
        deletion = jobs.delete().where(jobs.c.id.in_(job_ids))
        self._database.write_though_full(lambda connection: connection.execute(deletion))
        self._database.reclaim_room()

    def _insert(
        self,
        connection: sa.Connection,
        caller: str,
        request: SolveRequest,
        fingerprint: bytes,
        limits: Admission,
    ) -> Row:
        summary = Job(
            request_id=request.request_id,
            priority=request.priority,
            labels=request.labels,
            problem_name=request.problem.name,
        )
        columns = {
            "id": str(uuid.uuid4()),
            "format_version": FORMAT_VERSION,
            "caller": caller,
            "request_id": request.request_id,
            "fingerprint": fingerprint,
            "summary": summary.SerializeToString(),
            "priority": request.priority,
            "state": JOB_STATE_QUEUED,
            "sequence": 1,
            "progress": Progress(phase=PHASE_QUEUED).SerializeToString(),
        }
        row = connection.execute(
            _INSERT.values(keep_ms=_keep_ms(limits.retention_days)), columns
        ).one()
        content = SolveRequest(problem=request.problem, options=request.options).SerializeToString()
        connection.execute(payloads.insert(), {"job_number": row.number, "request": content})
        for key, value in request.labels.items():
            tag = {"job_number": row.number, "digest": _digest(caller, key, value)}
            connection.execute(labels.insert(), tag)
        return row


def _keep_ms(days: float) -> sa.ColumnElement[int]:
    return sa.cast(math.ceil(days * 86_400_000) or None, sa.BigInteger)


def _owned_by(caller: str, job_id: str) -> sa.ColumnElement[bool]:
    # PostgreSQL would refuse some text, such as a NUL, with an error of its own.
    if not (job_id.isascii() and job_id.isprintable()):
        raise errors.UnknownJobError
    return (jobs.c.id == job_id) & (jobs.c.caller == caller)


def _digest(*parts: str) -> bytes:
    return hashlib.sha256(json.dumps(parts).encode()).digest()
