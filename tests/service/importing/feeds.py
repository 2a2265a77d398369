"""Generates small feeds. Stations are letters, on a meridian and 0.01 degrees (1.112 km) apart."""

import zipfile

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


def feed(*trips, encoding="utf-8", folder="", **other_tables):
    """The flags that import it. A table given as `None` is left out."""
    stops = sorted({call[0] for calls in trips for call in calls})
    tables = {
        "routes": "route_id,route_short_name,route_type\nR,Red,1\nBus,Bus,3",
        "calendar": EVERY_WEEKDAY,
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{id_},{id_[0]} Platform {id_[1]},{latitude(id_[0])},8\n" for id_ in stops),
        "trips": "route_id,service_id,trip_id\n"
        + "".join(f"R,S,T{number}\n" for number in range(len(trips))),
        "stop_times": "trip_id,departure_time,stop_id,stop_sequence,shape_dist_traveled\n"
        + "".join(
            f"T{number},{_clock(minute)},{stop},{5 * at},{distance}\n"
            for number, calls in enumerate(trips)
            for at, (stop, minute, distance) in reversed(list(enumerate(calls)))
        ),
    }
    with zipfile.ZipFile("feed.zip", "w") as archive:
        for name, text in (tables | other_tables).items():
            if text is not None:
                archive.writestr(f"{folder}{name}.txt", text.encode(encoding))
    return ["--gtfs", "feed.zip", "--scheme-output", "today.json"]


def _clock(minute):
    return "" if minute is None else f"{minute // 60}:{minute % 60:02}:00"
