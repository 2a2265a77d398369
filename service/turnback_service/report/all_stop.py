"""The baseline by section and station, which a result leaves out."""

from dataclasses import dataclass

from turnback_service.report.subject import Subject


@dataclass(frozen=True)
class AllStop:
    # [section]: of its own trains.
    capacity_per_hour: list[float]
    # Only where one route gives passengers no choice.
    mean_wait_seconds: float | None


def all_stop(subject: Subject) -> AllStop | None:
    if subject.baseline is None:
        return None
    problem, routes, track = subject.problem, subject.baseline.scheme.routes, subject.track
    capacity = [0.0] * len(track.ends)
    for route in routes:
        train = next(each for each in problem.train_types if route.train_type in ("", each.id))
        for section in track.sections_along(track.path(route.stops)):
            capacity[section] += route.frequency * train.capacity
    has_choice = routes[1:] or problem.through_routes or track.ring
    return AllStop(
        capacity, None if has_choice else 3600 * subject.wait_factor / routes[0].frequency
    )
