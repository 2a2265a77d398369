"""A PostgreSQL and a PgBouncer of a test's own, on loopback, which it is free to break."""

import os
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg

from tests.service.harness import wait_for

# Neither program will run as root.
_USER = "postgres" if os.geteuid() == 0 else None
# The test's own sessions are spared the faults that it sets for everyone.
_EXEMPT = "-c default_transaction_read_only=off -c statement_timeout=0"


def free_address() -> str:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return f"127.0.0.1:{listener.getsockname()[1]}"


def give_to_server(folder: Path) -> None:
    if _USER:
        shutil.chown(folder, _USER)


class Postgres:
    def __init__(
        self, programs: Path, folder: Path, primary: "Postgres | None", durable: bool
    ) -> None:
        self._programs, self._folder = programs, folder
        give_to_server(folder)
        self.address = free_address()
        self.url = f"postgresql://own@{self.address}/postgres"
        self._options = f"-h 127.0.0.1 -p {self.address.partition(':')[2]} -k {folder}"
        if not durable:
            # Commits still outlive a crash of the server, though not one of the machine.
            self._options += " -c fsync=off"
        if primary:
            self._run("pg_basebackup", "-d", primary.url, "-R", "--checkpoint=fast", "--no-sync")
        else:
            self._run("initdb", "--auth=trust", "--username=own", "--no-sync")

    @property
    def pid(self) -> int:
        return int((self._folder / "data" / "postmaster.pid").read_text().split()[0])

    def control(self, action: str) -> None:
        """`start`, `stop`, `restart` or `promote`. It stops as in a crash."""
        log = self._folder / "log"
        self._run("pg_ctl", action, "-w", "--mode=immediate", f"--log={log}", "-o", self._options)

    def sql(self, statement: str) -> list[tuple]:
        with psycopg.connect(self.url, autocommit=True, options=_EXEMPT) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    @contextmanager
    def setting(self, name: str, value: str) -> Iterator[None]:
        """It also holds for the sessions that are open."""
        self.sql(f"ALTER SYSTEM SET {name} = '{value}'")
        self.sql("SELECT pg_reload_conf()")
        try:
            yield
        finally:
            self.sql(f"ALTER SYSTEM RESET {name}")
            self.sql("SELECT pg_reload_conf()")

    @contextmanager
    def paused(self) -> Iterator[None]:
        (server := psutil.Process(self.pid)).suspend()
        sessions = server.children()
        try:
            for session in sessions:
                with suppress(psutil.NoSuchProcess):
                    session.suspend()
            yield
        finally:
            for process in (*sessions, server):
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def install_errors(self) -> None:
        """Once the service has made its tables. It makes `failing` possible."""
        tables = ("turnback_jobs", "turnback_job_payloads", "turnback_workers")
        triggers = "".join(
            f"CREATE TRIGGER fail BEFORE INSERT OR UPDATE OR DELETE ON {table} "
            "EXECUTE FUNCTION fail();"
            for table in (*tables, "turnback_turns", "turnback_job_checkpoints")
        )
        self.sql(f"""
            CREATE TABLE errors (code text, share float);
            CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$
            DECLARE chosen text := (SELECT code FROM errors WHERE random() < share);
            BEGIN
                IF chosen IS NOT NULL THEN RAISE 'a planted error' USING ERRCODE = chosen; END IF;
                RETURN NULL;
            END $$;
            {triggers}
        """)

    @contextmanager
    def failing(self, sqlstate: str, share: float) -> Iterator[None]:
        """That share of the service's writes fail."""
        self.sql(f"INSERT INTO errors VALUES ('{sqlstate}', {share})")
        try:
            yield
        finally:
            self.sql("DELETE FROM errors")

    def _run(self, program: str, *arguments: str) -> None:
        command = [self._programs / program, f"--pgdata={self._folder / 'data'}", *arguments]
        # Not subprocess's `user`, with which it forks: that can crash once gRPC is running.
        switch = ["runuser", "-u", _USER, "--"] if _USER else []
        subprocess.run([*switch, *command], cwd=self._folder, check=True, capture_output=True)


@contextmanager
def own_postgres(
    standby_of: Postgres | None = None, *, durable: bool = True
) -> Iterator[Postgres | None]:
    """`None` if PostgreSQL is not installed."""
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    found += [Path(path).resolve() for path in [shutil.which("initdb")] if path]
    if not found:
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        postgres = Postgres(found[0].parent, Path(folder), standby_of, durable)
        postgres.control("start")
        try:
            yield postgres
        finally:
            # It may have been left stopped.
            with suppress(subprocess.CalledProcessError):
                postgres.control("stop")


def find_pgbouncer() -> str | None:
    return shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")


@contextmanager
def pooled(postgres: Postgres, sessions: int) -> Iterator[str]:
    """The URL of a PgBouncer in transaction mode, which hands out its sessions in rotation."""
    address = free_address()
    with tempfile.TemporaryDirectory() as name:
        give_to_server(folder := Path(name))
        (folder / "pgbouncer.ini").write_text(
            "[databases]\n"
            f"* = host=127.0.0.1 port={postgres.address.partition(':')[2]} user=own\n"
            "[pgbouncer]\n"
            f"listen_addr = 127.0.0.1\nlisten_port = {address.partition(':')[2]}\n"
            "unix_socket_dir =\nauth_type = any\npool_mode = transaction\n"
            f"default_pool_size = {sessions}\nserver_round_robin = 1\nlogfile = log\n"
        )
        command, log = [find_pgbouncer(), "--quiet", "pgbouncer.ini"], folder / "log"
        switch = ["--user", _USER] if _USER else []
        with subprocess.Popen([*command, *switch], cwd=folder) as process:
            try:
                wait_for(lambda: log.exists() and "process up" in log.read_text())
                yield f"postgresql://own@{address}/postgres"
            finally:
                process.kill()
