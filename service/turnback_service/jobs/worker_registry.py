"""Which workers are alive, and how much there is for them to do."""

import uuid

import sqlalchemy as sa

from turnback.v1.job_pb2 import JOB_STATE_QUEUED, JOB_STATE_RUNNING
from turnback_service.jobs.database import Database
from turnback_service.jobs.records import UNFINISHED
from turnback_service.jobs.tables import NOW_MS, jobs, workers
from turnback_service.telemetry.metrics import Backlog, ClusterStats

_unexpired, _queued = workers.c.expires_ms >= NOW_MS, jobs.c.state == JOB_STATE_QUEUED
_BACKLOGS = (
    sa.select(
        jobs.c.caller,
        sa.func.count().filter(_queued),
        sa.func.count().filter(jobs.c.state == JOB_STATE_RUNNING),
        NOW_MS - sa.func.min(jobs.c.created_ms).filter(_queued),
    )
    .where(jobs.c.state.in_(UNFINISHED))
    .group_by(jobs.c.caller)
)
_SLOTS = sa.select(sa.func.sum(workers.c.slots)).where(_unexpired)


def heartbeat(database: Database, worker_id: str, slots: int, seconds: float) -> None:
    """Counts the worker as alive for that long."""
    expiry = {"expires_ms": NOW_MS + int(seconds * 1000)}
    with database.writing() as connection:
        own = workers.update().where(workers.c.id == worker_id)
        if not connection.execute(own.values(expiry)).rowcount:
            connection.execute(workers.insert().values(id=worker_id, slots=slots, **expiry))


def try_writing(database: Database) -> None:
    """Commits a real change that leaves nothing behind, and waits for no other writer's rows."""
    id_ = str(uuid.uuid4())
    with database.writing() as connection:
        connection.execute(workers.insert().values(id=id_, slots=0, expires_ms=0))
        connection.execute(workers.delete().where(workers.c.id == id_))


def deregister(database: Database, worker_id: str) -> None:
    with database.writing() as connection:
        connection.execute(workers.delete().where(workers.c.id == worker_id))


def forget_expired(database: Database) -> None:
    with database.writing() as connection:
        connection.execute(workers.delete().where(~_unexpired))


def cluster_stats(database: Database) -> ClusterStats:
    with database.reading() as connection:
        backlogs = {
            caller: Backlog(queued, running, (oldest_ms or 0) / 1000)
            for caller, queued, running, oldest_ms in connection.execute(_BACKLOGS)
        }
        return ClusterStats(backlogs, connection.scalar(_SLOTS) or 0)
