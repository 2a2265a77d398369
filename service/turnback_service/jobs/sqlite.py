"""Connections to SQLite, and the room that it needs to delete jobs from a full disk."""

import os
import shutil
import sqlite3
import stat
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from turnback_service.jobs.errors import UnusableDatabaseError

# The first with RETURNING.
_OLDEST_VERSION = (3, 35)
# Twice what the write-ahead log holds before SQLite empties it into the database.
_RESERVE_BYTES = 8 * 2**20


def new_engine(url: sa.URL, **options: Any) -> sa.Engine:
    if sqlite3.sqlite_version_info < _OLDEST_VERSION:
        raise UnusableDatabaseError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and the service needs 3.35 or "
            "later; use a newer one, or PostgreSQL with --database"
        )
    _keep_private(Path(str(url.database)))
    engine = sa.create_engine(url, **options)
    sa.event.listen(engine, "connect", _set_up)
    return engine


def _keep_private(database: Path) -> None:
    """SQLite gives its other files the database's permissions. A file that is shared only with a
    group is taken to be so on purpose."""
    try:
        database.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        database.touch(0o600)
        for suffix in ("", "-wal", "-shm"):
            with suppress(FileNotFoundError, PermissionError):
                file = Path(f"{database.resolve()}{suffix}")
                if file.is_file() and file.stat().st_mode & stat.S_IRWXO:
                    file.chmod(0o600)
    except OSError as error:
        raise UnusableDatabaseError(f"cannot use {database}: {error.strerror}") from None


def _set_up(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = "IMMEDIATE"
    # With a write-ahead log, readers never wait for a writer.
    for pragma in ("busy_timeout=30000", "journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON"):
        connection.execute(f"PRAGMA {pragma}")


def is_disk_full(error: BaseException | None) -> bool:
    code = getattr(error, "sqlite_errorcode", None)
    return code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE)


class Reserve:
    """An empty file beside the database. A deletion is a write too, and borrows its room."""

    def __init__(self, database: Path) -> None:
        self._database, self._file = database, database.with_name(f"{database.name}-reserve")
        self._lock = threading.RLock()

    def has_room(self, wanted_bytes: int) -> bool:
        """Whether the disk has that much besides the reserve, which this makes or restores."""
        with self._lock:
            self._restore()
            if self._free_bytes() < wanted_bytes:
                self._empty_log()
            return self._free_bytes() >= wanted_bytes

    @contextmanager
    def borrowed(self) -> Iterator[None]:
        with self._lock:
            self._file.unlink(missing_ok=True)
            try:
                yield
            finally:
                self._empty_log()
                self._restore()

    def _restore(self) -> None:
        """Deleted jobs leave their pages in the database, to be used again by way of the log. So
        the reserve yields as much to the log, up to half of itself."""
        reusable_bytes = self._ask(
            "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
        )
        with suppress(OSError), self._file.open("ab") as file:
            whole = min(_RESERVE_BYTES, shutil.disk_usage(self._file).total // 8)
            size = min(max(whole - reusable_bytes, whole // 2), file.tell() + self._free_bytes())
            if size < file.tell():
                file.truncate(size)
            elif size > file.tell():
                os.posix_fallocate(file.fileno(), 0, size)

    def _empty_log(self) -> None:
        self._ask("PRAGMA wal_checkpoint(TRUNCATE)")

    def _ask(self, statement: str) -> int:
        """0 if the database cannot answer."""
        with suppress(sqlite3.Error), closing(sqlite3.connect(self._database, timeout=1)) as own:
            return int(own.execute(statement).fetchone()[0])
        return 0

    def _free_bytes(self) -> int:
        return shutil.disk_usage(self._database.parent).free
