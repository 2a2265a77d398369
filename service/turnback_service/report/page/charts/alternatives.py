"""The line diagrams of a study's schemes."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from turnback_service.report.page.strips import strips
from turnback_service.report.routes import ShownRoute, alternatives, routes_of
from turnback_service.report.subject import Subject, displayable

_MOST_ROWS = 24


def draw(subject: Subject) -> Iterator[Figure]:
    rows: list[ShownRoute | str] = []
    for name, scheme in alternatives(subject):
        if rows and len(rows) + 1 + len(scheme.routes) > _MOST_ROWS:
            yield from strips(subject, rows)
            rows = []
        rows += [displayable(name), *routes_of(subject, scheme)]
    yield from strips(subject, rows)
