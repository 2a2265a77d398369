"""Other lines' trains on the line's own track."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from turnback_service.files.importing.gtfs.even_paths import with_even_paths
from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.geometry import km_between, point_of
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run, Way, runs_on
from turnback_service.files.importing.gtfs.scheme import Pair, paired
from turnback_service.files.importing.gtfs.trains import Call, Train
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed
from turnback_solver import ThroughRoute
from turnback_solver.service_api import MAX_TEXT_LENGTH, MAX_THROUGH_ROUTES

_SAME_PLATFORM_KM = 0.02


def same_platforms(feed: Feed, own: Collection[str]) -> set[str]:
    """The ids of those stops, and of their copies: some feeds list a stop again for each route."""
    stops = list(feed.records("stops.txt", "stop_id"))
    ours = [stop for stop in stops if stop["stop_id"] in own]
    labels = {(stop["stop_name"], stop["platform_code"]) for stop in ours}
    points = [point_of(stop, "stop_lat", "stop_lon") for stop in ours]
    return {
        stop["stop_id"]
        for stop in stops
        if (stop["stop_name"], stop["platform_code"]) in labels and stop["stop_lat"]
        for place in [point_of(stop, "stop_lat", "stop_lon")]
        if any(km_between(place, point) <= _SAME_PLATFORM_KM for point in points)
    }


def runs_on_own_track(
    layout: Layout, trains: Iterable[Train], platforms: Collection[str]
) -> list[Run]:
    """A train that uses none of the line's platforms has tracks of its own beside them.

    So may one that calls at just two of its stations, with others between.
    """

    def way_of(here: Call, there: Call) -> Way:
        way = layout.way(here.stop, there.stop)
        if len(way) <= 2:
            return way
        is_timed = here.departure is not None and there.departure is not None
        seconds = (there.departure or 0) - (here.departure or 0) if is_timed else None
        stations = [layout.stations[at].id for at in way]
        return () if layout.links.signs_of_short_cut(stations, seconds) else way

    return [
        run
        for run in runs_on(layout, trains, way_of)
        if (len(run.calls) > 2 or len(run.sections) == 1)
        and any(call.platform in platforms for call in run.calls)
    ]


def through_routes(
    hour: Sequence[Run],
    day: Sequence[Run],
    own_frequency: int,
    layout: Layout,
    names: Mapping[str, str],
    reading: Reading,
) -> list[tuple[ThroughRoute, list[Run]]]:
    """The routes that the hour's trains make, each with the trains of `day` that are most like it.

    `day` includes `hour`. `own_frequency` is that of today's busiest route.
    """
    every = sorted(paired(hour).items(), key=lambda item: len(item[1]), reverse=True)
    kept = sorted(every[:MAX_THROUGH_ROUTES], key=lambda item: item[0])
    if not kept:
        if day:
            reading.assume("Other lines' trains share the track, but not in the hour (see --hour).")
        return []
    phrases = (
        f"{len(pairs)} an hour from {layout.stations[stops[0]].label} to "
        f"{layout.stations[stops[-1]].label} ({_name(pairs, names)})"
        for stops, pairs in kept
    )
    reading.assume(
        f"Other lines' trains share the track, as through routes that hold as many as our "
        f"own: {listed(phrases)}."
    )
    if rest := sum(len(pairs) for _, pairs in every[MAX_THROUGH_ROUTES:]):
        reading.assume(
            f"A problem may have {MAX_THROUGH_ROUTES} through routes, so plans leave out {rest} "
            "more trains an hour."
        )
    routes = [
        (
            ThroughRoute(
                stops=tuple(layout.stations[at].id for at in stops),
                frequency=len(pairs),
                name=_name(pairs, names),
            ),
            [run for pair in pairs for run in pair],
        )
        for stops, pairs in with_even_paths(kept, own_frequency, reading)
    ]
    placed = {id(run) for _, runs in routes for run in runs}
    for run in (run for run in day if id(run) not in placed):
        calls = {call.stop for call in run.calls}
        min(routes, key=lambda each: len(calls ^ set(each[0].stops)))[1].append(run)
    return routes


def _name(pairs: Sequence[Pair], names: Mapping[str, str]) -> str:
    ids = sorted({run.train.route for pair in pairs for run in pair})
    return ", ".join(dict.fromkeys(names[id_] or id_ for id_ in ids))[:MAX_TEXT_LENGTH]
