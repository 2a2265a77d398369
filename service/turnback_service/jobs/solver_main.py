"""The program that a solver process runs: warm up, then answer one request after another."""

import fcntl
import os
import sys
import traceback
from contextlib import ExitStack, suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread

from google.protobuf.message import Message

from turnback.v1 import solve_pb2
from turnback_service.jobs.interrupting import Interrupted, run_until
from turnback_service.jobs.ipc import Failure, Notice, Query, Report, Work
from turnback_service.jobs.queries import answer_query
from turnback_service.messages.encode import encode
from turnback_service.messages.requests import read_solve_request
from turnback_service.messages.restore import restored
from turnback_solver import InvalidInputError, Progress, Result, warm_up
from turnback_solver.service_api import Checkpoints, resume, share_of_cores

Request = Work | Query


def main(server: Connection, slots: int, needs_kernels: bool) -> None:
    _exit_when_stdin_closes()
    _raise_oom_score()
    requests: SimpleQueue[tuple[Request, Event]] = SimpleQueue()
    Thread(target=_listen, args=(server, requests), daemon=True).start()
    if needs_kernels:
        _warm_up_in_turn(server)
    server.send(Notice.READY)
    while True:
        request, stop = requests.get()
        try:
            server.send(_answer(request, stop, server, share_of_cores(slots)))
        except Exception:
            server.send(Failure(traceback.format_exc()))


def _warm_up_in_turn(server: Connection) -> None:
    """A server's processes compile one at a time, so that the rest find the cache filled."""

    def await_turn() -> None:
        server.send(Notice.COMPILING)
        with suppress(OSError):
            # A folder that they all share and no other user can open. It takes no writable disk.
            lock = os.open(f"/proc/{os.getppid()}/fd", os.O_RDONLY)
            turn.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)

    with ExitStack() as turn:
        warm_up(await_turn)


def _answer(
    request: Request, stop: Event, server: Connection, cores: int
) -> Message | InvalidInputError | Notice:
    if isinstance(request, Work):
        return _solve(request, stop, server, cores)
    try:
        return run_until(stop, lambda: answer_query(request))
    except Interrupted:
        return Notice.STOPPED
    except InvalidInputError as error:
        return error


def _solve(work: Work, stop: Event, server: Connection, cores: int) -> solve_pb2.Result:
    def send(progress: Progress, checkpoint: Result | None = None) -> None:
        stored = encode(solve_pb2.Result, checkpoint).SerializeToString() if checkpoint else None
        server.send(Report(encode(solve_pb2.Progress, progress), stored))

    problem, options = read_solve_request(work.request)
    # More threads than cores would only take time and memory from other callers' jobs.
    options = replace(options, threads=min(options.threads or cores, cores))
    earlier = restored(Result, work.checkpoint) if work.checkpoint else None
    return encode(solve_pb2.Result, resume(problem, options, Checkpoints(send, earlier), stop))


def _raise_oom_score() -> None:
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _listen(server: Connection, requests: SimpleQueue[tuple[Request, Event]]) -> None:
    # Each request has its own event, so a STOP that comes too late cannot stop the next one.
    stop = Event()
    try:
        while True:
            received = server.recv()
            if received is Notice.STOP:
                stop.set()
            else:
                stop = Event()
                requests.put((received, stop))
    finally:
        os._exit(0)  # The server has gone.


def _exit_when_stdin_closes() -> None:
    """Has Linux kill this process when the server dies, even if native code holds the GIL.

    Only the server holds the other end of stdin. Closing it raises SIGIO, which is fatal.
    PR_SET_PDEATHSIG would fire as soon as the thread that started this process ended.
    """
    fcntl.fcntl(sys.stdin, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(sys.stdin, fcntl.F_SETFL, os.O_ASYNC)


if __name__ == "__main__":
    main(Connection(int(sys.argv[1])), int(sys.argv[2]), sys.argv[3] == "1")
