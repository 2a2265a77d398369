"""What the service asks of a database, and how long it keeps jobs there."""

import os
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psycopg
import pytest

from tests.service.harness import (
    PATIENCE_SECONDS,
    job,
    running,
    serving,
    solve_request,
    submit,
    tiny,
    watch,
    working,
)
from turnback_service.jobs.database import Database
from turnback_service.jobs.errors import UnusableDatabaseError

ON_POSTGRESQL = pytest.mark.parametrize("database_kind", ["postgresql"], indirect=True)


@pytest.mark.exhaustive
def test_a_job_is_kept_as_long_as_its_own_server_was_told(database, tmp_path):
    idle = *database, "--workers", 0
    with (
        serving(tmp_path, *idle, "--retention-days", 0) as keeping,
        serving(tmp_path, *idle, "--retention-days", 1e-6) as forgetting,
        working(tmp_path, *database, "--retention-days", 1e-5) as worker,
    ):
        kept, deleted = (submit(each, solve_request(tiny())) for each in (keeping, forgetting))
        assert worker.await_entry("old jobs deleted")["job_ids"] == [deleted]
        assert job(keeping, kept).result.scheme.routes


@pytest.mark.parametrize(("before", "after"), [(None, 0o600), (0o644, 0o600), (0o660, 0o660)])
def test_other_users_cannot_read_a_sqlite_database(tmp_path, before, after):
    if before:
        (tmp_path / "jobs.sqlite").touch()
        (tmp_path / "jobs.sqlite").chmod(before)
    umask = os.umask(0o022)
    try:
        (database := Database(f"sqlite:///{tmp_path}/jobs.sqlite")).prepare()
    finally:
        os.umask(umask)
    modes = {file.name: file.stat().st_mode & 0o777 for file in tmp_path.iterdir()}
    assert modes == {f"jobs.sqlite{suffix}": after for suffix in ("", "-wal", "-shm")}
    database.engine.dispose()


def test_an_old_sqlite_is_named_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(UnusableDatabaseError, match=r"needs 3\.35"):
        Database(f"sqlite:///{tmp_path}/jobs.sqlite")


@ON_POSTGRESQL
@pytest.mark.parametrize(
    "level", ["repeatable read", pytest.param("serializable", marks=pytest.mark.exhaustive)]
)
def test_the_servers_default_isolation_does_not_matter(database, tmp_path, level):
    with psycopg.connect(database[1], autocommit=True) as connection:
        name = connection.info.dbname
        connection.execute(f"ALTER DATABASE {name} SET default_transaction_isolation = '{level}'")
    with serving(tmp_path, *database) as server, ThreadPoolExecutor(8) as threads:
        ids = threads.map(
            lambda number: submit(server, solve_request(tiny()), request_id=str(number // 8)),
            range(40),
        )
        assert len(ids := set(ids)) == 5
        assert all(list(watch(server, each))[-1].result.scheme.routes for each in ids)


@ON_POSTGRESQL
@pytest.mark.exhaustive
def test_a_process_that_waits_for_its_tables_says_so_and_can_be_stopped(database, tmp_path):
    with ExitStack() as stack:
        other = stack.enter_context(psycopg.connect(database[1]))
        other.execute("CREATE TABLE turnback_format (version integer)")
        service = stack.enter_context(running("serve", tmp_path, *database))
        service.await_entry("preparing the tables")
        service.process.terminate()
        assert service.process.wait(PATIENCE_SECONDS) == 0
