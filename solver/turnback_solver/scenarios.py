"""A problem with some settings changed, as in "demand_scale=1.2;train.fleet_size=24"."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NoReturn, TypeVar

from turnback_solver._fields import fields_of
from turnback_solver.conditions import Conditions
from turnback_solver.costs import PassengerCosts, TrainType
from turnback_solver.demand import Demand, Flow
from turnback_solver.faults import Fault, InvalidInputError
from turnback_solver.limits import MAX_ASSUMPTION_LENGTH, MAX_WHAT_IFS
from turnback_solver.line import Line, Section, Station, Turnback
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem, has_paper_costs_in, varied
from turnback_solver.rules import PlanRules, Rules, TimetableRules
from turnback_solver.scheme import PinnedRoute, Route, ThroughRoute
from turnback_solver.track import INBOUND, OUTBOUND, track_of
from turnback_solver.validation.values import (
    Speller,
    number_faults,
    quoted,
    raise_if_any,
    text_faults,
    under,
)

R = TypeVar("R", Route, PinnedRoute, ThroughRoute)

# For a station that is made a turn-back.
TURNBACK_SECONDS, TURNBACK_CAPACITY = 180, 15
_GROUPS = {
    "train": TrainType,
    "passenger_costs": PassengerCosts,
    "rules": Rules,
    "timetable_rules": TimetableRules,
    "plan_rules": PlanRules,
    "conditions": Conditions,
}
# By key, such as "train.fleet_size".
SETTING_FIELDS = {f"{name}.{f.name}": f for name, kind in _GROUPS.items() for f in fields_of(kind)}
_FLAGS = {"priority": "priority", "overtaking": "allows_overtaking", "depots": "depot"}
_LISTS = "turnbacks", *_FLAGS, "closed"
_NUMBERS = (
    "stop_seconds",
    "speed_kmh",
    "turnback_seconds",
    "turnback_capacity",
    "terminus_capacity",
    "demand_scale",
)
_KEYS = "name", "currency", *_LISTS, *_NUMBERS, *SETTING_FIELDS
TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Changed:
    problem: Problem
    # The closed stations, which its line lacks, each with the open one that its passengers use.
    moved_to: dict[str, str]
    demand_scale: float


def settings_in(text: str) -> list[str]:
    return [each.strip() for each in text.split(";") if each.strip()]


def what_if_faults(options: SolveOptions, problem: Problem) -> Iterator[Fault]:
    for name in ("plan", "day_plan"):
        texts = getattr(getattr(options.study, name, None), "what_ifs", ())
        if len(texts) > MAX_WHAT_IFS:
            yield Fault(
                f"study.{name}.what_ifs", f"has {len(texts):,} entries; the limit is {MAX_WHAT_IFS}"
            )
            return
        for index, text in enumerate(texts):
            try:
                with_settings(varied(problem, demand=Demand(), demand_periods=()), text)
            except InvalidInputError as error:
                faults = (Fault("", str(each)) for each in error.faults)
                yield from under(f"study.{name}.what_ifs[{index}]", faults)


def with_settings(problem: Problem, text: str) -> Changed:
    """Raises `InvalidInputError`."""
    raise_if_any(text_faults("", text, most=MAX_ASSUMPTION_LENGTH))
    values = _values(text, problem.line)
    groups: dict[str, dict[str, Any]] = {name: {} for name in _GROUPS}
    for key in values.keys() & SETTING_FIELDS:
        groups[key.partition(".")[0]][SETTING_FIELDS[key].name] = values[key]
    if (train := groups.pop("train")) and len(problem.train_types) > 1:
        _refuse("train", "needs a problem with one train type, but this has several")
    line, moved_to = _without(_changed_line(problem, values), values.get("closed", ()))
    # The demand is not checked again, which can take a second.
    changed = replace(
        varied(problem, demand=Demand(), demand_periods=()),
        **{key: values[key] for key in ("name", "currency") if key in values},
        **{name: replace(getattr(problem, name), **own) for name, own in groups.items()},
        line=line,
        train_types=tuple(replace(each, **train) for each in problem.train_types),
        pinned_routes=tuple(passing(each, moved_to) for each in problem.pinned_routes),
        through_routes=tuple(passing(each, moved_to) for each in problem.through_routes),
    )
    if values.get("currency", "CNY") not in ("CNY", problem.currency) and has_paper_costs_in(
        changed
    ):
        _refuse(
            "currency", "converts nothing, and some costs are the paper's, in yuan; set them too"
        )
    demand_of = _demand_changer(scale := values.get("demand_scale", 1), moved_to)
    periods = tuple(replace(each, demand=demand_of(each.demand)) for each in problem.demand_periods)
    return Changed(
        varied(changed, demand=demand_of(problem.demand), demand_periods=periods), moved_to, scale
    )


def passing(route: R, closed: Collection[str]) -> R:
    return replace(route, stops=tuple(each for each in route.stops if each not in closed))


def _refuse(key: str, message: str) -> NoReturn:
    raise InvalidInputError([Fault(key, message)])


def _values(text: str, line: Line) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for setting in settings_in(text) or [""]:
        key, equals, value = (each.strip() for each in setting.partition("="))
        if not equals:
            _refuse("", f'{quoted(setting)} needs "=" between name and value')
        if key not in _KEYS:
            _refuse("", f"{quoted(key)} is not a setting{Speller(_KEYS).hint(key)}")
        if key in _LISTS:
            values[key] = values.get(key, set()) | _stations(key, value, line)
        else:
            values[key] = _value(key, value)
    return values


def _value(key: str, text: str) -> Any:
    field = SETTING_FIELDS.get(key)
    if not (field or key in _NUMBERS) or (field and field.kind is str):
        return text
    if field and field.optional and text.lower() == "none":
        return None
    try:
        value = TRUTHS[text.lower()] if field and field.kind is bool else float(text)
    except (KeyError, ValueError):
        wanted = "true or false" if field and field.kind is bool else "a number such as 12.5"
        _refuse(key, f"must be {wanted}, not {quoted(text)}")
    most = {"demand_scale": 100.0}.get(key, 1e12)
    raise_if_any(number_faults(key, value, least=key == "speed_kmh", most=most))
    return value


def _stations(key: str, text: str, line: Line) -> set[str]:
    """By id or name. A name may hold commas, so the longest that fits is taken."""
    ids = {
        name.casefold().replace(", ", ","): each.id
        for each in line.stations
        for name in (each.label, each.id)
    }
    ids |= {each.id: each.id for each in line.stations}
    parts, found = [each.strip() for each in text.split(",")], set()
    while parts:
        for length in range(len(parts), 0, -1):
            if id_ := ids.get(name := ",".join(parts[:length])) or ids.get(name.casefold()):
                break
        else:
            hint = Speller([each.label for each in line.stations]).hint(parts[0])
            _refuse(key, f"{quoted(parts[0])} is not on the line{hint}")
        found.add(id_)
        del parts[:length]
    return found


def _changed_line(problem: Problem, values: dict[str, Any]) -> Line:
    line, track = problem.line, track_of(problem.line)

    def changed(index: int, station: Station) -> Station:
        turnback, is_terminus = station.turnback, track.is_terminus(index)
        capacity = values.get("terminus_capacity" if is_terminus else "turnback_capacity")
        if is_terminus and not turnback and (capacity is not None or "turnback_seconds" in values):
            most = problem.rules.max_section_frequency
            turnback = Turnback(start_capacity=most, end_capacity=most)
        elif station.id in values.get("turnbacks", ()) and not is_terminus:
            most = max(turnback.start_capacity, turnback.end_capacity) if turnback else 0
            most, seconds = (
                most or TURNBACK_CAPACITY,
                turnback.seconds if turnback else TURNBACK_SECONDS,
            )
            turnback = Turnback(start_capacity=most, end_capacity=most, seconds=seconds)
        if turnback:
            start, end = (
                old and (old if capacity is None else capacity)
                for old in (turnback.start_capacity, turnback.end_capacity)
            )
            seconds = values.get("turnback_seconds", turnback.seconds)
            turnback = Turnback(start_capacity=start, end_capacity=end, seconds=seconds)
        flags: dict[str, Any] = {
            name: True for key, name in _FLAGS.items() if station.id in values.get(key, ())
        }
        if "depots" in values and index in track.depots:
            flags["depot"] = True
        stop_seconds = values.get("stop_seconds", station.stop_seconds)
        return replace(station, turnback=turnback, stop_seconds=stop_seconds, **flags)

    sections = line.sections
    if speed := values.get("speed_kmh"):
        sections = tuple(
            replace(each, run_seconds=3600 * each.length_km / speed, inbound_run_seconds=None)
            for each in sections
        )
    return replace(line, stations=tuple(map(changed, count(), line.stations)), sections=sections)


def _without(line: Line, closed: Collection[str]) -> tuple[Line, dict[str, str]]:
    """The two sections at each closed station become one."""
    if not closed:
        return line, {}
    track, ids = track_of(line), [each.id for each in line.stations]
    for station in (track.position[each] for each in sorted(closed)):
        if any(len(way[station]) != 1 for way in track.neighbours):
            what = "a terminus" if track.is_terminus(station) else "a junction"
            _refuse(
                "closed",
                f"{quoted(line.stations[station].label)} is {what}, which trains cannot just pass",
            )
    sections, moved_to = [], {}
    for start, end in (ends for ends in track.ends if ids[ends[0]] not in closed):
        path = [start, end]
        while ids[path[-1]] in closed:
            path += track.neighbours[OUTBOUND][path[-1]]
        numbers = track.sections_along(path)
        lengths = [line.sections[at].length_km for at in numbers]
        for position, station in enumerate(path[1:-1], 1):
            moved_to[ids[station]] = ids[
                start if sum(lengths[:position]) <= sum(lengths[position:]) else path[-1]
            ]
        outbound, inbound = (
            sum(track.run_seconds(at, way) for at in numbers) for way in (OUTBOUND, INBOUND)
        )
        is_named = bool(line.sections[0].from_station)
        sections.append(
            Section(
                length_km=sum(lengths),
                run_seconds=outbound,
                inbound_run_seconds=None if inbound == outbound else inbound,
                from_station=ids[start] * is_named,
                to_station=ids[path[-1]] * is_named,
            )
        )
    stations = tuple(each for each in line.stations if each.id not in closed)
    return replace(line, stations=stations, sections=tuple(sections)), moved_to


def _demand_changer(scale: float, moved_to: dict[str, str]) -> Callable[[Demand], Demand]:
    def changed(demand: Demand) -> Demand:
        flows = (
            Flow(
                origin=moved_to.get(each.origin, each.origin),
                destination=moved_to.get(each.destination, each.destination),
                trips_per_hour=scale * each.trips_per_hour,
            )
            for each in demand.flows
        )
        # Those who would start and end at one station walk.
        return Demand(flows=tuple(each for each in flows if each.origin != each.destination))

    return changed if scale != 1 or moved_to else lambda demand: demand
