"""Routes, in a planner's words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from turnback.v1.evaluation_pb2 import Evaluation
from turnback.v1.scheme_pb2 import Scheme
from turnback_service.report.subject import Subject, displayable
from turnback_service.report.text import counted, route_label, shortened

_MOST_LISTED = 6
# For a through route that has no name.
OTHER_LINE = "other line"


@dataclass(frozen=True)
class ShownRoute:
    number: int
    kind: str
    frequency: int
    # Empty if the problem has only one.
    train_type: str
    stops: list[int]
    path: list[int]
    # Whether it is another line's. Its kind is then its name.
    through: bool = False

    @property
    def label(self) -> str:
        return route_label(self.number - 1, through=self.through)

    @property
    def passes(self) -> list[int]:
        return [station for station in self.path if station not in self.stops]

    @property
    def caption(self) -> str:
        kind, train = shortened(self.kind, 16), shortened(self.train_type, 10)
        return f"{self.label} · {kind}, {self.frequency}/h {train}".rstrip()


def route_kind(*, express: bool, short_turn: bool) -> str:
    if express:
        return "short express" if short_turn else "express"
    return "short-turn" if short_turn else "local"


def routes_of(subject: Subject, scheme: Scheme) -> Iterator[ShownRoute]:
    several_types = len(subject.problem.train_types) > 1
    for number, route in enumerate(scheme.routes, 1):
        stops, path = _stops_and_path(subject, route.stops)
        outbound, inbound = subject.track.neighbours
        short = path[0] != path[-1] and bool(inbound[path[0]] or outbound[path[-1]])
        kind = route_kind(express=len(stops) < len(path), short_turn=short)
        train_type = displayable(route.train_type) if several_types else ""
        yield ShownRoute(number, kind, int(route.frequency), train_type, stops, path)


def through_routes(subject: Subject) -> Iterator[ShownRoute]:
    for number, route in enumerate(subject.problem.through_routes, 1):
        name = displayable(route.name.strip()) or OTHER_LINE
        stops, path = _stops_and_path(subject, route.stops)
        yield ShownRoute(number, name, int(route.frequency), "", stops, path, through=True)


def through_sentences(subject: Subject) -> Iterator[str]:
    for route in through_routes(subject):
        yield f"Through route {route.label}, {route.kind}: {instruction(subject, route)}"


def left_to_other_lines(subject: Subject, evaluation: Evaluation) -> Iterator[str]:
    """The rules count other lines' trains, so a scheme may leave them a stretch to themselves."""
    only_theirs = [
        0 < each.through_frequency == each.frequency for each in evaluation.sections[::2]
    ]
    for path in subject.layout.branches if any(only_theirs) else ():
        for is_theirs, (*ends,) in groupby(
            pairwise(path), lambda e: only_theirs[subject.track.section_between[e]]
        ):
            if is_theirs:
                first, last = subject.names[ends[0][0]], subject.names[ends[-1][1]]
                yield f"Only other lines' trains run between {first} and {last}."


def _stops_and_path(subject: Subject, ids: Sequence[str]) -> tuple[list[int], list[int]]:
    return [subject.track.position[stop] for stop in ids], subject.track.path(ids)


def path_name(subject: Subject, path: list[int]) -> str:
    first, last = subject.names[path[0]], subject.names[path[-1]]
    return "Round the ring" if path[0] == path[-1] else f"{first} to {last}{_via(subject, path)}"


def _via(subject: Subject, path: list[int]) -> str:
    """Its busiest station that a train between the same ends could avoid, if there is any."""

    def can_avoid(station: int) -> bool:
        reached = [path[0]]
        for each in reached:
            reached += set(subject.track.neighbours[0][each]) - {station, *reached}
        return path[-1] in reached

    busiest_first = sorted(path[1:-1], key=lambda station: -sum(subject.trips[station]))
    choices = filter(can_avoid, busiest_first if subject.track.has_choice_of_way else [])
    return next((f" via {subject.names[station]}" for station in choices), "")


def instruction(subject: Subject, route: ShownRoute) -> str:
    """What to run. An express is told by its stops or by what it passes, whichever are fewer."""

    def listed(stations: list[int]) -> str:
        return "; ".join(subject.names[station] for station in stations)

    first, *between, last = route.stops
    trains = counted(route.frequency, f"{route.train_type} train".lstrip())
    trains = "up to " * subject.is_day + trains
    text = f"{trains} an hour between {subject.names[first]} and {subject.names[last]}"
    text += _via(subject, route.path)
    if first == last:
        text = f"{trains} an hour each way round the ring, from {subject.names[first]}"
    if not route.passes:
        return f"{text}, stopping everywhere."
    if not between:
        return f"{text}, non-stop."
    if min(len(between), len(route.passes)) > _MOST_LISTED:
        return f"{text}, with {len(between)} stops on the way and {len(route.passes)} passed."
    if len(between) <= len(route.passes):
        return f"{text}, stopping only at {listed(between)}."
    return f"{text}, passing {listed(route.passes)}."


def alternatives(subject: Subject) -> list[tuple[str, Scheme]]:
    """The schemes that a study sets side by side, with their names."""
    result = subject.result
    return [
        *((each.name, each.scheme) for each in result.comparison.schemes if each.scheme.routes),
        *((f"For {each.name}", each.scheme) for each in result.sweep.candidates),
    ]
