"""What the files say of the other lines, over which passengers reach the planned one."""

from dataclasses import dataclass

from turnback_service.files.importing.raw_line import RawStation

# The name of the planned line, and of its trains where they leave it.
OWN_LINE = ""


@dataclass(frozen=True, kw_only=True)
class OtherLine:
    """Stations that one train calls at, in order. A line with branches is several of these.

    A station is that of another line, or of the planned one, if it has the same id and name, or
    the same name and no position far from it. So platforms that share a parent station should be
    given as that station, with their own ids in `other_ids`. A ring ends with its first station.
    """

    name: str
    stations: tuple[RawStation, ...]
    # From each departure to the next, so one fewer than the stations.
    seconds: tuple[float, ...]
    one_way: bool = False
    # Each way. It sets this line's share of the passengers where it runs beside another.
    trains_per_hour: float | None = None
    # The hops, from 0, on which its trains are among the problem's own or through routes. Its
    # passengers count as demand there.
    shared_hops: frozenset[int] = frozenset()


@dataclass(frozen=True, kw_only=True)
class Transfer:
    """A walk, either way, between two stations, by their ids. `None` is the usual time."""

    first: str
    second: str
    seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class NoChange:
    """Nobody may change from the lines `arriving` at one station to those `leaving` the other.

    The two stations may be the same.
    """

    start: str
    end: str
    arriving: frozenset[str]
    leaving: frozenset[str]


@dataclass(frozen=True, kw_only=True)
class Network:
    """`own_trains_per_hour` is what the planned line runs today, each way, if that is known."""

    lines: tuple[OtherLine, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    no_changes: tuple[NoChange, ...] = ()
    own_trains_per_hour: float | None = None
