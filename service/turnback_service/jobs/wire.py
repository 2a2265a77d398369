"""What passes between the server and a solver process, besides the contract's messages."""

from dataclasses import dataclass
from enum import Enum, auto


class Notice(Enum):
    COMPILING = auto()
    READY = auto()
    STOP = auto()


@dataclass(frozen=True)
class Failure:
    traceback: str
