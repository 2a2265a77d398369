"""The server's handle on one solver process."""

import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from threading import Event, Lock

import structlog
from google.protobuf.message import Message

from turnback.v1.solve_pb2 import PHASE_COMPILING, Progress, Result
from turnback_service.jobs.errors import ShuttingDownError, SolverFailedError
from turnback_service.jobs.ipc import Failure, Notice, Query, Report, Work
from turnback_service.jobs.settings import WorkerSettings
from turnback_service.jobs.watchdog import Watchdog
from turnback_service.messages.responses import never_started
from turnback_solver import InvalidInputError

_POLL_SECONDS = 0.02
_SECONDS_TO_STOP = 3

log = structlog.get_logger()


class SolverProcess:
    """A process that stays warm between requests, and is replaced if it dies.

    Calls block, and one thread at a time may make them. Any thread may `close`.
    """

    _connection: Connection

    def __init__(self, limits: WorkerSettings, *, needs_kernels: bool = True) -> None:
        self._limits, self._needs_kernels = limits, needs_kernels
        self._process: subprocess.Popen[bytes] | None = None
        self._state: Notice | None = None
        self._closed = self.has_been_ready = False
        self._lock = Lock()

    def start(self) -> None:
        """Starts the process warming up, unless it is running."""
        with self._lock:
            if self._closed:
                raise ShuttingDownError
            if self._process is None or self._process.poll() is not None:
                self._spawn()

    def solve(self, work: Work, on_report: Callable[[Report], None], stop: Event) -> Result:
        """Calls `on_report` on this thread. Raises `SolverFailedError` on a crash or a kill."""
        request, compiling = work.request, Report(Progress(phase=PHASE_COMPILING))
        # Only a solver can price a starting scheme, so such a solve cannot be cut short before it.
        cut_short = Event() if request.options.HasField("starting_scheme") else stop
        with self._replaced_on_failure() as watchdog:
            if not self._await_ready(cut_short, lambda: on_report(compiling)):
                return never_started(request)
            self._connection.send(work)
            watchdog.allow(request.options.time_limit_seconds, "its time limit")
            told_to_stop = False
            while not isinstance(reply := self._receive(), Result):
                if isinstance(reply, Report):
                    on_report(reply)
                if stop.is_set() and not told_to_stop:
                    self._connection.send(Notice.STOP)
                    watchdog.allow(0, "being told to stop")
                    told_to_stop = True
                # What it has sent is read first, in case it is this process that was held up.
                watchdog.check(on_time=reply is not None and self._connection.poll())
            return reply

    def answer(
        self, query: Query, abandoned: Event, cpu_seconds: float
    ) -> Message | InvalidInputError | None:
        """`None` if it is abandoned, or needs more of the processor's time than that."""
        with self._replaced_on_failure() as watchdog:
            if not self._await_ready(abandoned, lambda: None):
                return None
            self._connection.send(query)
            while (reply := self._receive()) is None:
                watchdog.check(on_time=True)
                if abandoned.is_set() or watchdog.cpu_seconds() > cpu_seconds:
                    reply = self._interrupt()
                    break
            return reply if isinstance(reply, Message | InvalidInputError) else None

    def await_ready(self) -> None:
        with self._replaced_on_failure():
            self._await_ready(Event(), lambda: None)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._kill()

    def read_notices(self) -> None:
        """Takes in what the process has said so far about warming up."""
        with self._replaced_on_failure():
            self._read_notices()

    def _interrupt(self) -> object:
        """Its last word on a query. A new process takes seconds to start, so it is asked first."""
        self._connection.send(Notice.STOP)
        if self._connection.poll(_SECONDS_TO_STOP):
            return self._receive()
        self._replace()
        return None

    def _read_notices(self) -> None:
        while self._state is not Notice.READY and isinstance(notice := self._receive(), Notice):
            self._state = notice
        self.has_been_ready |= self._state is Notice.READY

    def _await_ready(self, stop: Event, on_compiling: Callable[[], None]) -> bool:
        reported = False
        while self._state is not Notice.READY and not stop.is_set():
            self._read_notices()
            if self._state is Notice.COMPILING and not reported:
                on_compiling()
                reported = True
        return not stop.is_set()

    def _receive(self) -> object:
        """What the process says next, or `None` if it stays silent for a moment."""
        reply = self._connection.recv() if self._connection.poll(_POLL_SECONDS) else None
        if isinstance(reply, Failure):
            log.error("solver raised an error", traceback=reply.traceback)
            raise SolverFailedError("it raised an error, which the worker has logged")
        return reply

    @contextmanager
    def _replaced_on_failure(self) -> Iterator[Watchdog]:
        self.start()
        assert self._process
        try:
            yield Watchdog(self._process.pid, self._limits)
        except (EOFError, ConnectionError) as error:
            code = self._replace()
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            hint = ", perhaps for lack of memory" if code == -signal.SIGKILL else ""
            raise SolverFailedError(f"its process died ({cause}){hint}") from error
        except BaseException:
            self._replace()  # It may be midway through the request.
            raise

    def _replace(self) -> int:
        """Returns the old process's exit code."""
        with self._lock:
            code = self._kill()
        self.start()
        return code

    def _kill(self) -> int:
        if self._process is None:
            return 0
        with self._process:
            self._process.kill()
        return self._process.returncode

    def _spawn(self) -> None:
        self._kill()
        self._connection, child_end = Pipe()
        self._state = None
        # A fresh interpreter, since forking is unsafe once gRPC is loaded. A session of its own
        # keeps the terminal's Ctrl-C from it.
        with child_end:
            arguments = map(str, (child_end.fileno(), self._limits.slots, int(self._needs_kernels)))
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.solver_main", *arguments],
                stdin=subprocess.PIPE,
                pass_fds=[child_end.fileno()],
                start_new_session=True,
            )
        log.info("solver process started", pid=self._process.pid)
