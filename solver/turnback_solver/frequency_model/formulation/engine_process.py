"""Solvers in processes of their own, so that they can be stopped at once.

In OR-Tools 9.15 HiGHS ignores MathOpt's interrupter, and SCIP prints errors when given one.
"""

import os
import subprocess
import sys
import threading
from multiprocessing.connection import Connection, Pipe
from queue import SimpleQueue
from typing import Any, Self

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from turnback_solver.frequency_model.formulation.engines import Effort, Outcome, run_engine
from turnback_solver.runtime.threads import POLL_SECONDS, Halt, HaltedError


class Engines:
    """Runs SCIP or HiGHS for any number of threads, each with its own process."""

    def __init__(self, engine: mathopt.SolverType) -> None:
        self._engine = engine
        self._by_thread: dict[int, tuple[subprocess.Popen[bytes], Connection]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process, connection in self._by_thread.values():
            process.kill()
            process.wait()
            connection.close()

    def run(self, model: Any, effort: Effort, halt: Halt) -> Outcome:
        if (thread := threading.get_ident()) not in self._by_thread:
            self._by_thread[thread] = _start()
        _, connection = self._by_thread[thread]
        connection.send((model.SerializeToString(), self._engine, effort))
        while not connection.poll(POLL_SECONDS):
            if halt:
                raise HaltedError
        try:
            outcome: Outcome = connection.recv()
        except (EOFError, ConnectionError) as error:
            raise RuntimeError("the MILP solver's process died") from error
        return outcome


def _start() -> tuple[subprocess.Popen[bytes], Connection]:
    ours, theirs = Pipe()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            # Ctrl-C is for the parent, which still has a result to give.
            start_new_session=True,
        )
    return process, ours


def _serve(parent: Connection) -> None:
    requests: SimpleQueue[tuple[bytes, mathopt.SolverType, Effort]] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(parent.recv())
        finally:
            os._exit(0)  # The parent has gone.

    threading.Thread(target=listen, daemon=True).start()
    while True:
        model, engine, effort = requests.get()
        parent.send(run_engine(model_pb2.ModelProto.FromString(model), engine, effort))


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
