"""The scheme as a line diagram: the paper's Figure 8."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from turnback_service.report.page.strips import strips
from turnback_service.report.routes import routes_of, through_routes
from turnback_service.report.subject import Subject


def draw(subject: Subject) -> Iterator[Figure]:
    return strips(subject, [*routes_of(subject, subject.scheme), *through_routes(subject)])
