"""Where transfers.txt lets passengers walk between stations, and where it forbids a change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.network.lines import NoChange, Transfer

_WALKS, _FORBIDDEN = ("", "0", "1", "2"), "3"


def transfers_of(
    feed: Feed, trains: Iterable[Train], line_of_route: Mapping[str, str]
) -> tuple[tuple[Transfer, ...], tuple[NoChange, ...]]:
    """Each walk has its least time. Only a stop_id names a stop here, and never a stop_code."""
    parents = {r["stop_id"]: r["parent_station"] for r in feed.records("stops.txt", "stop_id")}
    station_of, routes_at = {}, defaultdict(set)
    for route, calls in {(train.route, train.calls) for train in trains}:
        for call in calls:
            for stop in filter(None, (call.platform, parents[call.platform])):
                station_of[stop] = call.stop
                routes_at[stop].add(route)
    times: dict[tuple[str, str], list[float]] = defaultdict(list)
    forbidden = []
    for row in feed.records("transfers.txt", optional=True):
        start, end = (station_of.get(row[f"{side}_stop_id"]) for side in ("from", "to"))
        if start is None or end is None:
            continue
        if row["transfer_type"] in _WALKS and start != end:
            stated = [row.number("min_transfer_time")] if row["min_transfer_time"] else []
            times[min(start, end), max(start, end)] += stated
        # A rule for one trip says nothing of the hour's other trains.
        elif row["transfer_type"] == _FORBIDDEN and not (row["from_trip_id"] or row["to_trip_id"]):
            arriving, leaving = (
                frozenset(
                    line_of_route[route]
                    for route in routes_at[row[f"{side}_stop_id"]]
                    if row[f"{side}_route_id"] in ("", route)
                )
                for side in ("from", "to")
            )
            forbidden.append(NoChange(start=start, end=end, arriving=arriving, leaving=leaving))
    walks = tuple(
        Transfer(first=first, second=second, seconds=min(seconds, default=None))
        for (first, second), seconds in times.items()
    )
    return walks, tuple(forbidden)
