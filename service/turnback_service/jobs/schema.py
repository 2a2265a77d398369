"""Creates the tables, and brings those of an earlier format up to date."""

import sqlalchemy as sa

from turnback.v1.job_pb2 import JOB_STATE_QUEUED, JOB_STATE_RUNNING, Job
from turnback.v1.solve_pb2 import Result
from turnback_service.jobs import database_url, tables
from turnback_service.jobs.errors import UnusableDatabaseError
from turnback_service.jobs.records import final_report
from turnback_service.jobs.tables import FORMAT_VERSION, formats, jobs, payloads


def stored_format(connection: sa.Connection) -> int:
    """0 for an empty database."""
    if not sa.inspect(connection).has_table(formats.name):
        return 0
    version: int = connection.scalar(sa.select(sa.func.max(formats.c.version))) or 0
    if version > FORMAT_VERSION:
        raise UnusableDatabaseError(
            f"{database_url.describe(connection.engine.url)} holds jobs in format {version}, "
            f"from a newer release; this one reads up to format {FORMAT_VERSION}"
        )
    return version


def upgrade(connection: sa.Connection) -> None:
    """In one transaction, which must keep out any other process that upgrades."""
    version = stored_format(connection)
    tables.metadata.create_all(connection)
    if version == 1:
        _from_format_1(connection)
    connection.execute(formats.delete())
    connection.execute(formats.insert().values(version=FORMAT_VERSION))


def _from_format_1(connection: sa.Connection) -> None:
    """Its queue was in other tables, which are left as they are."""
    # Without this table, a worker of that format that is still running can claim no job.
    connection.exec_driver_sql("DROP TABLE IF EXISTS turnback_callers")
    for column in (jobs.c.priority, jobs.c.worker_id, jobs.c.keep_ms, jobs.c.expires_ms):
        definition = sa.schema.CreateColumn(column).compile(connection)
        connection.exec_driver_sql(f"ALTER TABLE {jobs.name} ADD COLUMN {definition}")
    connection.exec_driver_sql("DROP INDEX turnback_jobs_by_end")
    for index in jobs.indexes:
        index.create(connection, checkfirst=True)
    running = jobs.update().where(jobs.c.state == JOB_STATE_RUNNING)
    connection.execute(running.values(state=JOB_STATE_QUEUED))
    # One at a time, since results can be large.
    for number in connection.scalars(sa.select(jobs.c.number)).all():
        this = jobs.c.number == number
        query = sa.select(jobs.c.summary, jobs.c.progress, payloads.c.result)
        summary, progress, result = connection.execute(
            query.join_from(jobs, payloads).where(this)
        ).one()
        if result is not None:
            progress = final_report(progress, Result.FromString(result)).SerializeToString()
        priority = Job.FromString(summary).priority
        connection.execute(jobs.update().where(this).values(priority=priority, progress=progress))
