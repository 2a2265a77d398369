"""Transactions on SQLite or PostgreSQL. `sqlite.py` and `postgres.py` have what is peculiar."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa
import structlog

from turnback_service.jobs import database_url, postgres, schema, sqlite, tables
from turnback_service.jobs.errors import (
    DatabaseDownError,
    DatabaseFullError,
    UnusableDatabaseError,
)

# With less than this, the disk counts as full.
_LEAST_ROOM_BYTES = 2**20
_LOCK = sa.select(sa.func.pg_advisory_xact_lock(0x7475726E6261636B))

T = TypeVar("T")
log = structlog.get_logger()


class Database:
    def __init__(self, url: str | None) -> None:
        self._url = database_url.parse(url)
        self.is_sqlite = self._url.drivername == "sqlite"
        self.prepared = False
        # Set by any write that fails, so that the monitor looks into it at once.
        self.write_has_failed = False
        self._was_full = False
        self._reserve = sqlite.Reserve(Path(str(self._url.database))) if self.is_sqlite else None
        self.engine = (sqlite if self.is_sqlite else postgres).new_engine(
            self._url, pool_size=6, max_overflow=10, pool_timeout=5, hide_parameters=True
        )

    def __str__(self) -> str:
        return database_url.describe(self._url)

    def prepare(self) -> None:
        """Creates or upgrades the tables. Any number of processes may do so at once."""

        def upgrade() -> None:
            with translating_errors(), self.engine.connect() as connection:
                if schema.stored_format(connection) == tables.FORMAT_VERSION:
                    return
            log.info("preparing the tables", database=str(self))
            engine = self.engine if self.is_sqlite else postgres.patient_engine(self._url)
            with translating_errors(), engine.begin() as connection:
                if self.is_sqlite:
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                self.lock(connection)
                schema.upgrade(connection)

        try:
            self._with_reserve_if_full(upgrade)
        except DatabaseDownError as error:
            # Such as a missing privilege.
            if self.is_sqlite or isinstance(error.__cause__, sa.exc.ProgrammingError):
                raise UnusableDatabaseError(f"cannot use {self}: {cause_of(error)}") from None
            raise
        self.prepared = True

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        if not self.prepared:
            raise DatabaseDownError
        with translating_errors(), self.engine.begin() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction. `DatabaseDownError` at its end leaves open whether it was committed."""
        try:
            with self.reading() as connection:
                if self.is_sqlite:
                    # The driver would begin only at the first write, after what was read.
                    connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        except DatabaseDownError:
            self.write_has_failed = True
            raise

    def write_though_full(self, write: Callable[[sa.Connection], T]) -> T:
        """A transaction that leads to more room: a job's cancelling or its deletion."""

        def transaction() -> T:
            with self.writing() as connection:
                if self.is_sqlite:
                    # Some builds would write zeros over a deleted job, which takes as much room.
                    connection.exec_driver_sql("PRAGMA secure_delete=FAST")
                return write(connection)

        return self._with_reserve_if_full(transaction)

    def reclaim_room(self) -> None:
        """After a deletion from a full disk, so that new jobs need not wait for its room."""
        if self._was_full and not self.is_sqlite:
            postgres.reclaim_room(self._url)

    def is_full(self) -> bool:
        """While there is room, this also sets some aside for deleting jobs when there is none."""
        if self._reserve:
            return not self._reserve.has_room(_LEAST_ROOM_BYTES)
        try:
            with self.reading() as connection:
                postgres.check_room(connection, _LEAST_ROOM_BYTES)
        except DatabaseFullError:
            self._was_full = True
        else:
            self._was_full = False
            with self.writing() as connection:
                postgres.restore_reserve(connection)
        return self._was_full

    def lock(self, connection: sa.Connection) -> None:
        """Keeps out others who lock, until the transaction ends. SQLite's writers all do."""
        if not self.is_sqlite:
            connection.execute(_LOCK)

    def _with_reserve_if_full(self, action: Callable[[], T]) -> T:
        try:
            return action()
        except DatabaseFullError:
            if not self._reserve:
                raise
        with self._reserve.borrowed():
            return action()


def cause_of(error: Exception) -> str:
    """The driver's own words, for operators."""
    if not isinstance(error, DatabaseDownError):
        return repr(error)
    cause: Any = error.__cause__
    return str(getattr(cause, "orig", cause) or "it has not yet been reached").splitlines()[0]


@contextmanager
def translating_errors() -> Iterator[None]:
    """Any error may pass, as a timeout or a revoked privilege does, unless it is about our data."""
    try:
        yield
    except (sa.exc.IntegrityError, sa.exc.DataError):
        raise
    except sa.exc.DBAPIError as error:
        full = postgres.is_disk_full(error.orig) or sqlite.is_disk_full(error.orig)
        raise (DatabaseFullError if full else DatabaseDownError) from error
    except (sa.exc.TimeoutError, sa.exc.InvalidRequestError) as error:
        # The pool had no connection to give, or none that worked.
        raise DatabaseDownError from error
