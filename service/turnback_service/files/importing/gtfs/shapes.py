"""The course of each section on the ground, from shapes.txt."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.geometry import (
    Point,
    Polyline,
    km_along,
    point_of,
    position_of,
)
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run


def section_shapes(feed: Feed, layout: Layout, runs: Sequence[Run]) -> dict[int, list[Point]]:
    """Outbound. Of the shapes of a section's trains, each has the one of middling length."""
    sections: dict[str, set[int]] = defaultdict(set)
    for shapes, covered in Counter((run.train.shapes, run.sections) for run in runs):
        for shape in shapes:
            sections[shape].update(covered)
    points = defaultdict(list)
    for row in feed.records("shapes.txt", "shape_id", optional=True, among=sections):
        point = point_of(row, "shape_pt_lat", "shape_pt_lon")
        points[row["shape_id"]].append((row.number("shape_pt_sequence"), point))
    found = defaultdict(list)
    for shape, each in points.items():
        if len(each) > 1:
            line = Polyline([point for _, point in sorted(each)])
            for section in sections[shape]:
                start, end = (position_of(layout.stations[at]) for at in layout.track.ends[section])
                if part := line.between(start, end):
                    found[section].append(part)
    return {at: sorted(parts, key=km_along)[(len(parts) - 1) // 2] for at, parts in found.items()}
