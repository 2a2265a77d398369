"""The connection to SQLite or PostgreSQL, and all that differs between the two."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs
import sqlalchemy as sa
from dbos import DBOS

from turnback_service.jobs import tables
from turnback_service.jobs.errors import DatabaseDownError

# So that a silent network looks like a refusal within seconds.
_POSTGRES_TIMEOUTS = {
    "connect_timeout": "3",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
_POSTGRES_LOCK_KEY = 0x7475726E6261636B
_DOWN = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)


class UnusableDatabaseError(Exception):
    """Waiting will not help. The message holds no password."""


class Database:
    def __init__(self, url: str | None) -> None:
        self._url = _parsed(url)
        self.is_sqlite = self._url.drivername == "sqlite"
        self.prepared = False
        self.engine = self.new_engine()

    def __str__(self) -> str:
        return self._url.set(query={}).render_as_string(hide_password=True)

    @property
    def secret_url(self) -> str:
        return self._url.render_as_string(hide_password=False)

    def new_engine(self) -> sa.Engine:
        engine = sa.create_engine(
            self._url,
            pool_size=4,
            max_overflow=8,
            pool_timeout=5,
            pool_pre_ping=not self.is_sqlite,
            hide_parameters=True,
        )
        sa.event.listen(engine, "connect", _set_up_sqlite if self.is_sqlite else _set_up_postgres)
        return engine

    def prepare(self) -> None:
        """Creates or upgrades the tables. Any number of processes may do so at once."""
        try:
            with self._connection(transaction=True) as connection:
                self.lock(connection)
                tables.formats.create(connection, checkfirst=True)
                version = connection.scalar(sa.select(sa.func.max(tables.formats.c.version)))
                if version is None:
                    tables.metadata.create_all(connection)
                    connection.execute(
                        tables.formats.insert().values(version=tables.FORMAT_VERSION)
                    )
                elif version > tables.FORMAT_VERSION:
                    raise UnusableDatabaseError(
                        f"{self} holds jobs in format {version}, from a newer release; "
                        f"this one reads up to format {tables.FORMAT_VERSION}"
                    )
            DBOS.migrate(self.secret_url)
        except DatabaseDownError as error:
            if self.is_sqlite:
                raise UnusableDatabaseError(f"cannot use {self}: {cause_of(error)}") from None
            raise
        except _DOWN as error:
            raise DatabaseDownError from error
        except sa.exc.DBAPIError as error:
            raise UnusableDatabaseError(f"cannot use {self}: {error.orig}") from None
        self.prepared = True

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        if not self.prepared:
            raise DatabaseDownError
        with self._connection(transaction=False) as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction. `DatabaseDownError` at its end leaves open whether it was committed."""
        if not self.prepared:
            raise DatabaseDownError
        with self._connection(transaction=True) as connection:
            yield connection

    def lock(self, connection: sa.Connection) -> None:
        """Keeps out others who lock, until the transaction ends. SQLite's writers all do."""
        if not self.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_POSTGRES_LOCK_KEY)))

    @property
    def now_ms(self) -> sa.ColumnElement[int]:
        if self.is_sqlite:
            return sa.literal_column("CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)")
        return sa.literal_column("CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)")

    @contextmanager
    def _connection(self, *, transaction: bool) -> Iterator[sa.Connection]:
        try:
            with self.engine.begin() as connection:
                if transaction and self.is_sqlite:
                    # The driver would begin only at the first write, after what was read.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        except _DOWN as error:
            raise DatabaseDownError from error
        except sa.exc.DBAPIError as error:
            # The second is what a former primary answers after a fail-over.
            if error.connection_invalidated or getattr(error.orig, "sqlstate", "") == "25006":
                self.engine.dispose()
                raise DatabaseDownError from error
            raise


def cause_of(error: DatabaseDownError) -> str:
    """The driver's own words, for operators."""
    cause = error.__cause__
    return str(getattr(cause, "orig", cause) or "it has not yet been reached").splitlines()[0]


def _parsed(text: str | None) -> sa.URL:
    if not text:
        path = platformdirs.user_data_path("turnback") / "jobs.sqlite"
    else:
        try:
            url = sa.make_url(text)
        except (sa.exc.ArgumentError, ValueError):
            url = sa.URL.create("unreadable")
        if url.get_backend_name() in ("postgres", "postgresql"):
            if "@" in (url.host or ""):
                raise UnusableDatabaseError("--database: write an @ in the password as %40")
            query: dict[str, Any] = {**_POSTGRES_TIMEOUTS, **url.query}
            return url.set(drivername="postgresql+psycopg", query=query)
        if url.drivername != "sqlite" or url.database in (None, "", ":memory:"):
            raise UnusableDatabaseError(
                "--database must be postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE"
            )
        path = Path(str(url.database)).absolute()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    return sa.URL.create("sqlite", database=str(path))


def _set_up_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = "IMMEDIATE"
    # With a write-ahead log, readers never wait for a writer.
    for pragma in ("busy_timeout=30000", "journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")


def _set_up_postgres(connection: Any, _: object) -> None:
    # A frozen process must not hold its locks for longer than it takes to lose its jobs.
    connection.execute("SET idle_in_transaction_session_timeout = '10s'")
    connection.commit()
