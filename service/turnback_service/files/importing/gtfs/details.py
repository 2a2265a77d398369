"""What a problem keeps of its feed, so that a plan can be published in the same terms."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from turnback_service.files.importing.gtfs.feed import Feed, Record
from turnback_service.files.importing.gtfs.geometry import Point, thinned
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run
from turnback_solver import FeedDetails, FeedShape, FeedStop
from turnback_solver.service_api import MAX_TEXT_LENGTH

# A shape keeps the points without which it would move by more than this.
_TOLERANCE_KM = 0.003


def details_of(
    feed: Feed, layout: Layout, runs: Sequence[Run], shapes: Mapping[int, Sequence[Point]]
) -> FeedDetails:
    """The agency is that of the route with the most trains."""
    [(busiest, _)] = Counter(run.train.route for run in runs).most_common(1)
    route = next(feed.records("routes.txt", "route_id", among={busiest}))
    agencies = list(feed.records("agency.txt", optional=True)) or [Record()]
    agency = next((a for a in agencies if a["agency_id"] == route["agency_id"]), agencies[0])
    platforms: dict[tuple[int, bool], Counter[str]] = defaultdict(Counter)
    for run in runs:
        for at, call in zip(run.positions, run.calls, strict=True):
            platforms[at, run.outbound][call.platform] += 1
    stops = []
    for at, station in enumerate(layout.stations):
        used = [platforms[at, way] or platforms[at, not way] for way in (True, False)]
        out, back = (max(each, key=each.__getitem__, default=station.id) for each in used)
        if {out, back} != {station.id}:
            stops.append(FeedStop(station=station.id, outbound_id=out, inbound_id=back))
    return FeedDetails(
        agency_id=agency["agency_id"][:MAX_TEXT_LENGTH],
        agency_name=agency["agency_name"][:MAX_TEXT_LENGTH],
        agency_url=agency["agency_url"] * (len(agency["agency_url"]) <= MAX_TEXT_LENGTH),
        timezone=agency["agency_timezone"][:MAX_TEXT_LENGTH],
        language=agency["agency_lang"][:MAX_TEXT_LENGTH],
        route_type=round(route.number("route_type")),
        stops=tuple(stops),
        shapes=tuple(_shape(layout, section, shapes[section]) for section in sorted(shapes)),
    )


def _shape(layout: Layout, section: int, points: Sequence[Point]) -> FeedShape:
    start, end = (layout.stations[at].id for at in layout.track.ends[section])
    points = thinned(points, _TOLERANCE_KM)
    return FeedShape(
        from_station=start,
        to_station=end,
        latitudes=tuple(round(point.latitude, 6) for point in points),
        longitudes=tuple(round(point.longitude, 6) for point in points),
    )
