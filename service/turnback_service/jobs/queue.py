"""The queue, which is the jobs whose state is QUEUED: whose turn it is, and who goes back in.

Every call blocks, and may raise `DatabaseDownError`.
"""

from collections.abc import Collection

import sqlalchemy as sa

from turnback.v1.job_pb2 import JOB_STATE_QUEUED, JOB_STATE_RUNNING
from turnback_service.jobs.database import Database
from turnback_service.jobs.lease import Lease
from turnback_service.jobs.records import UNFINISHED
from turnback_service.jobs.tables import NOW_MS, jobs, turns, workers

_is_queued, _is_running = jobs.c.state == JOB_STATE_QUEUED, jobs.c.state == JOB_STATE_RUNNING
_live_workers = sa.select(workers.c.id).where(workers.c.expires_ms >= NOW_MS)

_backlogs = (
    sa.select(
        jobs.c.caller,
        sa.func.count().filter(_is_running).label("running"),
        sa.func.min(jobs.c.number).filter(_is_queued).label("oldest"),
    )
    .where(jobs.c.state.in_(UNFINISHED))
    .group_by(jobs.c.caller)
    .subquery()
)
# First whoever has the fewest jobs running, then whoever has gone longest without a start.
_CALLERS_IN_TURN = (
    sa.select(_backlogs.c.caller)
    .outerjoin(turns, turns.c.caller == _backlogs.c.caller)
    .where(_backlogs.c.oldest.is_not(None))
    .order_by(_backlogs.c.running, sa.func.coalesce(turns.c.served_ms, 0), _backlogs.c.oldest)
)
_first_of_caller = (
    sa.select(jobs.c.number)
    .where(_is_queued, jobs.c.caller == sa.bindparam("name"))
    .order_by(jobs.c.priority.desc(), jobs.c.number)
    .limit(1)
    .with_for_update(skip_locked=True)
    .correlate(None)
    .scalar_subquery()
)
# A worker that counts as dead claims nothing, since the job would be taken from it at once.
_CLAIM = (
    jobs.update()
    .where(jobs.c.number == _first_of_caller, sa.bindparam("worker").in_(_live_workers))
    .values(
        state=JOB_STATE_RUNNING,
        worker_id=sa.bindparam("worker"),
        attempts=jobs.c.attempts + 1,
        started_ms=sa.func.coalesce(jobs.c.started_ms, NOW_MS),
    )
    .returning(jobs, NOW_MS.label("now_ms"))
)
# Text, since SQLAlchemy has a form of this for each database.
_NOTE_TURN = sa.text(
    f"INSERT INTO {turns.name} (caller, served_ms) VALUES (:caller, :now_ms) "
    "ON CONFLICT (caller) DO UPDATE SET served_ms = excluded.served_ms"
)


def claim_next(database: Database, worker_id: str) -> Lease | None:
    """Gives the worker the job whose turn it is, if any is waiting."""
    with database.reading() as connection:
        callers = connection.scalars(_CALLERS_IN_TURN).all()
    for caller in callers:
        with database.writing() as connection:
            if row := connection.execute(_CLAIM, {"name": caller, "worker": worker_id}).first():
                connection.execute(_NOTE_TURN, {"caller": caller, "now_ms": row.now_ms})
                return Lease(database, row)
    return None


def requeue_lost(database: Database) -> list[str]:
    """The jobs of workers that have fallen silent. Gives their ids."""
    lost = jobs.c.worker_id.not_in(_live_workers)
    return _requeue(database, lost, lost_workers=jobs.c.lost_workers + 1)


def requeue_stranded(database: Database, worker_id: str, in_hand: Collection[str]) -> list[str]:
    """The worker's jobs that it is not working on, as when the answer to a claim never came."""
    return _requeue(database, (jobs.c.worker_id == worker_id) & jobs.c.id.not_in(in_hand))


def _requeue(database: Database, which: sa.ColumnElement[bool], **values: object) -> list[str]:
    # There is seldom any, and on SQLite even a write that changes nothing holds up the others.
    with database.reading() as connection:
        if not connection.scalar(sa.select(sa.exists().where(_is_running, which))):
            return []
    update = jobs.update().where(_is_running, which).values(state=JOB_STATE_QUEUED, **values)
    with database.writing() as connection:
        return list(connection.scalars(update.returning(jobs.c.id)))
