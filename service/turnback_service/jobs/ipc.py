"""What passes between the server and a solver process, besides the contract's messages."""

from dataclasses import dataclass
from enum import Enum, auto

from turnback.v1.service_pb2 import EvaluateSchemeRequest, SolveRequest, ValidateProblemRequest
from turnback.v1.solve_pb2 import Progress, Result


class Notice(Enum):
    COMPILING = auto()
    READY = auto()
    STOP = auto()
    # In place of the answer to a query.
    STOPPED = auto()


@dataclass(frozen=True)
class Failure:
    traceback: str


@dataclass(frozen=True)
class Check:
    """Asks only whether the request is valid. An empty message says that it is."""

    request: SolveRequest


@dataclass(frozen=True)
class Work:
    """A job's request, and for a plan the best result of its earlier attempts."""

    request: SolveRequest
    checkpoint: Result | None


@dataclass(frozen=True)
class Report:
    progress: Progress
    # With a plan's new cost: the `Result` that has it, serialised.
    checkpoint: bytes | None = None


# Each is answered with a message, or with an `InvalidInputError`.
Query = EvaluateSchemeRequest | ValidateProblemRequest | Check
