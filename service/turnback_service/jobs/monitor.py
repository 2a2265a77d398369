"""Brings a process into service once its database answers, and keeps track of its health."""

import math
import threading
import time
from collections.abc import Callable

import structlog

from turnback_service.jobs import worker_registry
from turnback_service.jobs.database import Database, cause_of
from turnback_service.jobs.errors import DatabaseDownError, DatabaseFullError, UnusableDatabaseError
from turnback_service.telemetry import metrics

_SECONDS_BETWEEN_CHECKS = 0.5
# While all is well. A trial write costs more than a read.
_SECONDS_BETWEEN_WRITES = 3
# A check can hang, so an old answer counts as none.
_STALE_SECONDS = 5

log = structlog.get_logger()


class Monitor:
    def __init__(self, database: Database, starts: list[Callable[[], None]]) -> None:
        """Calls each of `starts` once the database takes writes, and until it succeeds."""
        self._database, self._starts = database, starts
        self._has_checked = threading.Event()
        self._latest: tuple[float, metrics.DatabaseHealth] | None = None
        self._written_at = -math.inf
        self._logged = ""
        # Why the process must end.
        self.failure: UnusableDatabaseError | None = None
        metrics.cluster.read = self._health

    @property
    def database_is_usable(self) -> bool:
        return (health := self._health()) is not None and health.writable

    def start(self) -> None:
        """Waits for the first check, but not so long as to keep the process from answering."""
        threading.Thread(target=self._keep_checking, daemon=True).start()
        self._has_checked.wait(_STALE_SECONDS)

    def _health(self) -> metrics.DatabaseHealth | None:
        latest = self._latest
        return latest[1] if latest and time.monotonic() < latest[0] + _STALE_SECONDS else None

    def _keep_checking(self) -> None:
        while not self.failure:
            self._check()
            self._has_checked.set()
            time.sleep(_SECONDS_BETWEEN_CHECKS)

    def _check(self) -> None:
        try:
            if not self._database.prepared:
                self._database.prepare()
            refusal = self._try_writing()
            # After the write, so that an outage is not taken for a database that only reads.
            stats = worker_registry.cluster_stats(self._database)
        except UnusableDatabaseError as error:
            self.failure = error
        except Exception as error:
            self._latest, self._written_at = None, -math.inf
            self._log_change("database down", cause_of(error))
        else:
            full = isinstance(refusal, DatabaseFullError)
            self._latest = time.monotonic(), metrics.DatabaseHealth(refusal is None, full, stats)
            if refusal is None:
                self._log_change("database up")
            elif full:
                self._log_change("database full", "its disk has no room")
            else:
                self._log_change("database refuses writes", cause_of(refusal))

    def _try_writing(self) -> DatabaseDownError | None:
        """What went wrong, if anything."""
        database = self._database
        due = time.monotonic() >= self._written_at + _SECONDS_BETWEEN_WRITES
        if not (due or database.write_has_failed):
            return None
        self._written_at, database.write_has_failed = -math.inf, False
        try:
            full = database.is_full()
            worker_registry.try_writing(database)
            while self._starts:
                self._starts[0]()
                del self._starts[0]
        except DatabaseDownError as error:
            return error
        if full:
            return DatabaseFullError()
        self._written_at = time.monotonic()
        return None

    def _log_change(self, event: str, cause: str | None = None) -> None:
        if event == self._logged:
            return
        self._logged = event
        if cause is None:
            log.info(event, database=str(self._database))
        else:
            log.error(event, database=str(self._database), cause=cause)
