"""Generates small feeds. Stations are letters, on a meridian and 0.01 degrees (1.112 km) apart."""

import json
import shlex
import zipfile
from itertools import pairwise
from pathlib import Path

from tests.service.importing.importer import of_stations, sections

EVERY_WEEKDAY = (
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    "S,1,1,1,1,1,0,0,20250303,20250328"
)


def latitude(letter):
    return 50 + 0.01 * (ord(letter) - ord("A"))


def trip(stops, start="07:00", *, minutes=2, platform=1):
    """Each call is a stop's id, its minute of the day, and its shape_dist_traveled."""
    first = int(start[:2]) * 60 + int(start[3:])
    return [(f"{stop}{platform}", first + minutes * at, "") for at, stop in enumerate(stops)]


def feed(*trips, encoding="utf-8", folder="", of_routes=None, barred=(), **other_tables):
    """The flags that import it. A table given as `None` is left out.

    `of_routes` has each trip's route. `barred` has trips' numbers, each with a stop. A trip that
    repeats an earlier one's hop is put off by seconds, or it would be the same train.
    """
    hops = [set(pairwise((stop[0], minute) for stop, minute, _ in calls)) for calls in trips]
    late = [sum(bool(each & other) for other in hops[:at]) for at, each in enumerate(hops)]
    stops = sorted({call[0] for calls in trips for call in calls})
    tables = {
        "routes": "route_id,route_short_name,route_type\nR,Red,1\nBus,Bus,3"
        + "\nS,Sun,1" * bool(of_routes),
        "calendar": EVERY_WEEKDAY,
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{id_},{id_[0]} Platform {id_[1]},{latitude(id_[0])},8\n" for id_ in stops),
        "trips": "route_id,service_id,trip_id\n"
        + "".join(f"{route},S,T{n}\n" for n, route in enumerate(of_routes or "R" * len(trips))),
        "stop_times": "trip_id,departure_time,stop_id,stop_sequence,shape_dist_traveled,"
        + "pickup_type,drop_off_type\n"
        + "".join(
            f"T{number},{_clock(minute, late[number])},{stop},{5 * at},{distance}"
            + (",1,1\n" if (number, stop) in barred else "\n")
            for number, calls in enumerate(trips)
            for at, (stop, minute, distance) in reversed(list(enumerate(calls)))
        ),
    }
    with zipfile.ZipFile("feed.zip", "w") as archive:
        for name, text in (tables | other_tables).items():
            if text is not None:
                archive.writestr(f"{folder}{name}.txt", text.encode(encoding))
    return ["--gtfs", "feed.zip", "--scheme-output", "today.json"]


def placed(**elsewhere):
    """stops.txt for A to G, and for other letters by their km north and east of A, roughly."""
    places = {letter: (ord(letter) - ord("A"), 0) for letter in "ABCDEFG"} | elsewhere
    return "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
        f"{letter}{platform},{letter},{50 + 0.01 * north},{8 + 0.015 * east}\n"
        for letter, (north, east) in places.items()
        for platform in (1, 2)
    )


def order(problem):
    return "".join(of_stations(problem, "name"))


def hops(problem):
    stops = pairwise(of_stations(problem, "stop_seconds"))
    return [run + sum(ends) / 2 for (_, run), ends in zip(sections(problem), stops, strict=True)]


def saved(name):
    return json.loads(Path(name).read_text())


def today():
    routes = saved("today.json")["routes"]
    return {"".join(stop[0] for stop in route["stops"]): route["frequency"] for route in routes}


def suggested(refusal):
    """The options of each command that it offers."""
    commands = [line for line in refusal.splitlines() if "turnback import" in line]
    return [shlex.split(line.partition("turnback import")[2]) for line in commands]


def _clock(minute, second):
    return "" if minute is None else f"{minute // 60}:{minute % 60:02}:{second:02}"
