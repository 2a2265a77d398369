"""What can be wrong with what a problem keeps of its feed."""

from collections.abc import Iterator
from itertools import islice

from turnback_solver.faults import Fault
from turnback_solver.feed_details import FeedDetails, FeedShape
from turnback_solver.limits import MAX_STATIONS
from turnback_solver.validation.values import number_faults, text_faults, under

_MAX_SHAPE_POINTS = 10_000


def feed_faults(feed: FeedDetails) -> Iterator[Fault]:
    yield from _text_faults(feed)
    yield from number_faults("route_type", feed.route_type, whole=True)
    for name, entries in (("stops", feed.stops), ("shapes", feed.shapes)):
        if len(entries) > MAX_STATIONS:
            yield Fault(name, f"has {len(entries):,} entries; the limit is {MAX_STATIONS}")
            return
        for index, entry in enumerate(entries):
            yield from under(f"{name}[{index}]", _text_faults(entry))
    for index, shape in enumerate(feed.shapes):
        yield from under(f"shapes[{index}]", islice(_point_faults(shape), 1))


def _text_faults(part: object) -> Iterator[Fault]:
    for name, value in vars(part).items():
        if isinstance(value, str):
            yield from text_faults(name, value)


def _point_faults(shape: FeedShape) -> Iterator[Fault]:
    if not 2 <= (count := len(shape.latitudes)) <= _MAX_SHAPE_POINTS:
        yield Fault("latitudes", f"needs 2 to {_MAX_SHAPE_POINTS:,} entries, but has {count:,}")
    if len(shape.longitudes) != count:
        yield Fault("longitudes", f"needs one for each latitude, but has {len(shape.longitudes):,}")
    for name, most in (("latitudes", 90), ("longitudes", 180)):
        for index, degrees in enumerate(getattr(shape, name)):
            if not -most <= degrees <= most:
                yield from number_faults(f"{name}[{index}]", degrees, least=-most, most=most)
