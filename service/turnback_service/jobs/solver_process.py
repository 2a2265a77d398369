"""The server's handle on one solver process."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from threading import Event, Lock

import structlog

from turnback.v1.service_pb2 import EvaluateSchemeRequest, EvaluateSchemeResponse, SolveRequest
from turnback.v1.solve_pb2 import PHASE_COMPILING, Progress, Result
from turnback_service.jobs.interface import ShuttingDownError, SolverFailedError
from turnback_service.jobs.wire import Failure, Notice
from turnback_service.messages.answers import OnProgress, never_started

_POLL_SECONDS = 0.02

log = structlog.get_logger()


class SolverProcess:
    """A process that stays warm between requests, and is replaced if it dies.

    Calls block, and one thread at a time may make them. Any thread may `close`.
    """

    _connection: Connection

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._state: Notice | None = None
        self._closed = False
        self._lock = Lock()

    def start(self) -> None:
        """Starts the process warming up, unless it is running."""
        with self._lock:
            if self._closed:
                raise ShuttingDownError
            if self._process is None or self._process.poll() is not None:
                self._spawn()

    def solve(self, request: SolveRequest, on_progress: OnProgress, stop: Event) -> Result:
        """Calls `on_progress` on this thread. Raises `SolverFailedError` on a crash."""
        with self._replaced_on_failure():
            if not self._await_ready(stop, lambda: on_progress(Progress(phase=PHASE_COMPILING))):
                return never_started(request)
            self._connection.send(request)
            told_to_stop = False
            while not isinstance(reply := self._receive(), Result):
                if isinstance(reply, Progress):
                    on_progress(reply)
                if stop.is_set() and not told_to_stop:
                    self._connection.send(Notice.STOP)
                    told_to_stop = True
            return reply

    def evaluate(
        self, request: EvaluateSchemeRequest, abandoned: Event
    ) -> EvaluateSchemeResponse | None:
        """`None` if abandoned."""
        with self._replaced_on_failure():
            if not self._await_ready(abandoned, lambda: None):
                return None
            self._connection.send(request)
            while not isinstance(reply := self._receive(), EvaluateSchemeResponse):
                if abandoned.is_set():
                    self._replace()  # An evaluation cannot be interrupted.
                    return None
            return reply

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._kill()

    def _await_ready(self, stop: Event, on_compiling: Callable[[], None]) -> bool:
        reported = False
        while self._state is not Notice.READY and not stop.is_set():
            if isinstance(notice := self._receive(), Notice):
                self._state = notice
            # Only once the pipe is drained: READY may have been waiting behind it for hours.
            elif self._state is Notice.COMPILING and not reported:
                on_compiling()
                reported = True
        return not stop.is_set()

    def _receive(self) -> object:
        """What the process says next, or `None` if it stays silent for a moment."""
        reply = self._connection.recv() if self._connection.poll(_POLL_SECONDS) else None
        if isinstance(reply, Failure):
            log.error("solver raised an error", traceback=reply.traceback)
            raise SolverFailedError("the solver raised an error; the server's log has the details")
        return reply

    @contextmanager
    def _replaced_on_failure(self) -> Iterator[None]:
        self.start()
        try:
            yield
        except (EOFError, ConnectionError) as error:
            code = self._replace()
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            raise SolverFailedError(f"the solver process died ({cause})") from error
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
        self._connection, theirs = Pipe()
        self._state = None
        # A fresh interpreter, since forking is unsafe once gRPC is loaded. A session of its own
        # keeps the terminal's Ctrl-C from it.
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.solver_main", str(theirs.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        log.info("solver process started", pid=self._process.pid)
