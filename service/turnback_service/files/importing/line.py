"""Completes a raw line with settings and defaults."""

import math
from collections.abc import Sequence
from dataclasses import replace

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import StationFinder
from turnback_service.files.importing.raw_line import RawLine, RawSection, RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.files.importing.wording import listed, named
from turnback_solver import Line, Section, Station, Turnback
from turnback_solver.service_api import TURNBACK_CAPACITY, TURNBACK_SECONDS, quoted

STOP_SECONDS = 50
# An assumed stop takes no more than this of a published time from departure to departure.
LONGEST_STOP_SHARE = 0.75
# Outside these speeds, a unit was misread.
_SLOWEST_KMH, FASTEST_KMH = 2, 400


def completed_line(
    raw_line: RawLine, settings: Settings, top_frequency: float, reading: Reading
) -> Line:
    raw_stations = _with_listed_roles(raw_line.stations, settings)
    stop_seconds = _stop_seconds(raw_line, settings, reading)
    turnbacks = _turnbacks(raw_stations, raw_line.ends, settings, top_frequency, reading)
    overtaking, depots = (_listed(key, raw_stations, settings) for key in ("overtaking", "depots"))
    stations = tuple(
        Station(
            id=station.id,
            name=station.name,
            stop_seconds=seconds,
            priority=station.priority,
            turnback=turnback,
            latitude=station.latitude,
            longitude=station.longitude,
            allows_overtaking=station.id in overtaking,
            depot=station.id in depots,
        )
        for station, seconds, turnback in zip(raw_stations, stop_seconds, turnbacks, strict=True)
    )
    sections = tuple(
        _section(
            section,
            (stations[start], stations[end]),
            settings,
            includes_stop=raw_line.times_include_stops,
        )
        for section, (start, end) in zip(raw_line.sections, raw_line.ends, strict=True)
    )
    return Line(stations=stations, sections=sections)


def _listed(key: str, stations: Sequence[RawStation], settings: Settings) -> set[str]:
    finder = StationFinder(stations)
    return {finder.require(str(label), settings.places[key]) for label in settings.get(key, ())}


def _with_listed_roles(stations: Sequence[RawStation], settings: Settings) -> list[RawStation]:
    turning, priority = (_listed(key, stations, settings) for key in ("turnbacks", "priority"))
    return [
        replace(
            station,
            priority=station.priority or station.id in priority,
            starts_routes=station.starts_routes or station.id in turning,
            ends_routes=station.ends_routes or station.id in turning,
        )
        for station in stations
    ]


def _stop_seconds(raw_line: RawLine, settings: Settings, reading: Reading) -> list[float]:
    stations, is_assumed = raw_line.stations, settings.get("stop_seconds") is None
    usual = settings.get("stop_seconds", raw_line.fitted_stop_seconds or STOP_SECONDS)
    silent = [station.label for station in stations if station.stop_seconds is None]
    if silent and is_assumed and not raw_line.fitted_stop_seconds:
        where = "" if len(silent) == len(stations) else f" at {named(silent)}"
        reading.assume(f"A stop{where} costs {usual} s, with braking and starting (stop_seconds).")
    if is_assumed and raw_line.times_are_published:
        return _within_sections(usual, raw_line, reading)
    return [usual if each.stop_seconds is None else each.stop_seconds for each in stations]


def _within_sections(usual: float, raw_line: RawLine, reading: Reading) -> list[float]:
    """Shortens the stops at both ends of a section that has no time for them."""
    seconds = [usual] * len(raw_line.stations)
    for section, ends in zip(raw_line.sections, raw_line.ends, strict=True):
        for time in filter(None, (section.seconds, section.inbound_seconds)):
            for at in ends:
                seconds[at] = min(seconds[at], math.floor(LONGEST_STOP_SHARE * time))
    pairs = zip(raw_line.stations, seconds, strict=True)
    if shorter := [f"{quoted(each.label)} ({time:g} s)" for each, time in pairs if time < usual]:
        reading.assume(
            f"The feed's times leave no room for {usual:g} s, so a stop costs less at "
            f"{listed(shorter)}."
        )
    return seconds


def _turnbacks(
    stations: Sequence[RawStation],
    ends: Sequence[tuple[int, int]],
    settings: Settings,
    top_frequency: float,
    reading: Reading,
) -> list[Turnback | None]:
    def setting(key: str, default: float, sentence: str) -> float:
        if settings.get(key) is None:
            reading.assume(f"{sentence.format(f'{default:g}')} ({key}).")
        return float(settings.get(key, default))

    seconds = setting("turnback_seconds", TURNBACK_SECONDS, "Turning a train takes {} s")
    terminus = setting("terminus_capacity", top_frequency, "A terminus turns {} trains an hour")

    def inner(station: RawStation) -> Turnback | None:
        if not (station.starts_routes or station.ends_routes):
            return None
        sentence = "A turn-back along the line turns {} trains an hour"
        capacity = setting("turnback_capacity", TURNBACK_CAPACITY, sentence)
        return Turnback(
            start_capacity=capacity if station.starts_routes else 0,
            end_capacity=capacity if station.ends_routes else 0,
            seconds=seconds,
        )

    leaving, reached = ({each[side] for each in ends} for side in (0, 1))
    along = {at: inner(stations[at]) for at in sorted(leaving & reached)}
    if not any(along.values()):
        where = "nowhere" if leaving == reached else "only at the termini"
        reading.assume(f"Trains turn {where}, so none can turn short (turnbacks).")
    first = Turnback(start_capacity=terminus, seconds=seconds)
    last = Turnback(end_capacity=terminus, seconds=seconds)
    return [along.get(at, first if at in leaving else last) for at in range(len(stations))]


def _section(
    section: RawSection,
    ends: tuple[Station, Station],
    settings: Settings,
    *,
    includes_stop: bool,
) -> Section:
    length_km = round(section.length_km, 6)
    stop = (ends[0].stop_seconds + ends[1].stop_seconds) / 2 if includes_stop else 0
    out, back = (
        f"{section.place}: {quoted(start.label)} to {quoted(end.label)}"
        for start, end in (ends, ends[::-1])
    )
    if section.seconds is not None:
        run_seconds = _run_seconds(out, length_km, section.seconds, stop)
    elif (speed := settings.get("speed_kmh")) is not None:
        run_seconds = round(3600 * length_km / speed, 3)
    else:
        raise UnusableInputError(
            f"{out} has no run time; name its column with --column run_s=HEADING, "
            "or give a speed, as in --set speed_kmh=60"
        )
    inbound = None
    if section.inbound_seconds is not None and section.inbound_seconds != section.seconds:
        inbound = _run_seconds(back, length_km, section.inbound_seconds, stop)
    return Section(
        length_km=length_km,
        run_seconds=run_seconds,
        from_station=section.from_station,
        to_station=section.to_station,
        inbound_run_seconds=inbound,
    )


def _run_seconds(subject: str, length_km: float, seconds: float, stop: float) -> float:
    if not _SLOWEST_KMH * seconds <= 3600 * length_km <= FASTEST_KMH * seconds:
        raise UnusableInputError(
            f"{subject} is {length_km:g} km in {seconds:g} s, which is no train's speed; "
            "check both figures and their units"
        )
    if seconds <= stop:
        raise UnusableInputError(
            f"{subject} takes {seconds:g} s, but the stop alone would take {stop:g} s; "
            "shorten the stop, as in --set stop_seconds=30"
        )
    return round(seconds - stop, 3)
