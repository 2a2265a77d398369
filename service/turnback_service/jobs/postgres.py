"""Connections to PostgreSQL that outlast a fail-over, a hang, and a pooler in transaction mode."""

import os
import socket
import threading
import time
from contextlib import suppress
from typing import Any

import psycopg
import sqlalchemy as sa

from turnback_service.jobs import tables

_ANSWERS_WITHIN_SECONDS = 10
# For each transaction, since a pooler gives each another session. A frozen process must not hold
# its locks for long, and the server must not go on waiting for a lock after we have given up.
_LIMITS = "SET LOCAL idle_in_transaction_session_timeout = '10s'; SET LOCAL lock_timeout = '8s'"
# About half a megabyte.
_RESERVE_ROWS = 14_000


class _Deadlines:
    """Shuts the socket of a connection in use whose server has gone quiet.

    A proxy or a frozen server can keep a connection open and never answer, which TCP does not
    notice, and libpq has no limit for.
    """

    def __init__(self, engine: sa.Engine) -> None:
        # Each with a socket of our own, since libpq may close its one and the number be reused.
        self._in_use: dict[object, tuple[socket.socket, float]] = {}
        self._lock = threading.Lock()
        sa.event.listen(engine, "connect", self._extend, insert=True)
        sa.event.listen(engine, "checkout", self._extend)
        sa.event.listen(
            engine,
            "before_cursor_execute",
            lambda connection, *_: self._extend(connection.connection.dbapi_connection),
        )
        for event in ("checkin", "close"):
            sa.event.listen(engine, event, self._end)
        threading.Thread(target=self._watch, daemon=True).start()

    def _extend(self, connection: psycopg.Connection[Any], *_: object) -> None:
        with self._lock:
            known = self._in_use.get(connection)
            own = known[0] if known else socket.socket(fileno=os.dup(connection.fileno()))
            self._in_use[connection] = own, time.monotonic() + _ANSWERS_WITHIN_SECONDS

    def _end(self, connection: object, *_: object) -> None:
        with self._lock:
            if known := self._in_use.pop(connection, None):
                known[0].close()

    def _watch(self) -> None:
        while True:
            time.sleep(0.25)
            with self._lock:
                for connection, (own, deadline) in list(self._in_use.items()):
                    if time.monotonic() > deadline:
                        del self._in_use[connection]
                        with own, suppress(OSError):
                            own.shutdown(socket.SHUT_RDWR)


def new_engine(url: sa.URL, **options: Any) -> sa.Engine:
    engine = _engine(url, **options)
    _Deadlines(engine)
    sa.event.listen(engine, "checkout", _begin)
    sa.event.listen(engine, "handle_error", _leave_read_only_server)
    return engine


def patient_engine(url: sa.URL) -> sa.Engine:
    """Without limits on time, for work that is rare and may be long."""
    return _engine(url, poolclass=sa.NullPool)


def _engine(url: sa.URL, **options: Any) -> sa.Engine:
    return sa.create_engine(
        url,
        # Whatever the server's default: a statement after a lock must see what its holder wrote.
        isolation_level="READ COMMITTED",
        # A prepared statement would belong to one session.
        connect_args={"prepare_threshold": None},
        **options,
    )


def _begin(connection: psycopg.Connection[Any], *_: object) -> None:
    """This also finds out a connection that died in the pool, which then makes new ones."""
    try:
        connection.execute(_LIMITS)
    except psycopg.Error as error:
        raise sa.exc.InvalidatePoolError(str(error)) from error


def _leave_read_only_server(context: sa.engine.ExceptionContext) -> None:
    """Drops every pooled connection, since new ones may lead to the new primary."""
    if isinstance(context.original_exception, psycopg.errors.ReadOnlySqlTransaction):
        context.is_disconnect = True


def is_disk_full(error: BaseException | None) -> bool:
    return isinstance(error, psycopg.errors.DiskFull)


def check_room(connection: sa.Connection, wanted_bytes: int) -> None:
    """Fails for a full disk unless that much can be written beside the tables.

    SQL cannot ask for a disk's free space, and a write to a table may fit in a page that it has
    already. So this makes a list too long for its memory, which goes to a temporary file.
    """
    connection.exec_driver_sql("SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = ''")
    rows = f"unnest(array_fill(repeat('x', 1000), ARRAY[{wanted_bytes // 1000}]))"
    try:
        connection.exec_driver_sql(f"SELECT count(*) FROM {rows}")
    except sa.exc.DBAPIError as error:
        # An operator's limit on temporary files says nothing about the disk.
        if not isinstance(error.orig, psycopg.errors.ConfigurationLimitExceeded):
            raise


def restore_reserve(connection: sa.Connection) -> None:
    name = tables.reserve.name
    connection.exec_driver_sql(
        f"INSERT INTO {name} SELECT generate_series(1, {_RESERVE_ROWS}) "
        f"WHERE NOT EXISTS (SELECT FROM {name})"
    )


def reclaim_room(url: sa.URL) -> None:
    """Lets new jobs use the room of deleted ones. A vacuum takes some itself, from the reserve."""
    engine = patient_engine(url)
    with suppress(sa.exc.SQLAlchemyError), engine.begin() as connection:
        connection.exec_driver_sql(f"LOCK {tables.reserve.name} NOWAIT")
        connection.exec_driver_sql(f"TRUNCATE {tables.reserve.name}")
    with suppress(sa.exc.SQLAlchemyError), engine.connect() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        names = (table.name for table in (tables.payloads, tables.checkpoints, tables.jobs))
        connection.exec_driver_sql(f"VACUUM (SKIP_LOCKED) {', '.join(names)}")
