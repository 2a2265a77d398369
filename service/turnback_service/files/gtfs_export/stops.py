"""The stops of a feed: the imported feed's own where the problem has them."""

import re
from collections.abc import Iterator, Set

from turnback_solver import FeedDetails, Problem

# GTFS allows no tab or line break in a field, and readers drop the spaces around one.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]")
_PLATFORM, _STATION = 0, 1


def as_field(value: object) -> str:
    return _CONTROLS.sub(" ", str(value)).strip()


class Stops:
    """No two stations share a stop_id, though their ids differ only in what a feed cannot hold."""

    def __init__(self, problem: Problem) -> None:
        self._stations = problem.line.stations
        given = {each.station: each for each in (problem.feed or FeedDetails()).stops}
        wanted = {}
        for station in self._stations:
            each = given.get(station.id)
            platforms = (each.outbound_id, each.inbound_id) if each else ("", "")
            wanted[station.id] = [station.id, *(id_ or station.id for id_ in platforms)]
        # An id that needs no change has the first claim to itself.
        claims = dict.fromkeys((station, id_) for station, ids in wanted.items() for id_ in ids)
        unique: dict[tuple[str, str], str] = {}
        for owner, id_ in sorted(claims, key=lambda c: (as_field(c[1]) != c[1], c[0] != c[1])):
            free, number = as_field(id_), 1
            while not free or free in unique.values():
                number += 1
                free = f"{as_field(id_)}-{number}"
            unique[owner, id_] = free
        # [station]: its own id, then those of its outbound and inbound platforms.
        self._ids = {key: [unique[key, id_] for id_ in ids] for key, ids in wanted.items()}

    def id_of(self, station: str, *, inbound: bool) -> str:
        return self._ids[station][1 + inbound]

    def rows(self, used: Set[str]) -> Iterator[dict[str, object]]:
        """Those that are used. A station whose id is that of neither platform is their parent."""
        has_parents = any(own not in platforms for own, *platforms in self._ids.values())
        for station in self._stations:
            own, *platforms = ids = self._ids[station.id]
            parent = "" if own in platforms else own
            wanted = used | {parent} if not used.isdisjoint(platforms) else used
            for id_ in filter(wanted.__contains__, dict.fromkeys(ids)):
                hierarchy = {
                    "location_type": _STATION if id_ == parent else _PLATFORM,
                    "parent_station": "" if id_ == parent else parent,
                }
                yield {
                    "stop_id": id_,
                    "stop_name": as_field(station.label) or own,
                    "stop_lat": f"{station.latitude:.6f}",
                    "stop_lon": f"{station.longitude:.6f}",
                    **(hierarchy if has_parents else {}),
                }
