"""Sizes that are refused before any work is spent on them."""

from functools import cache
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from turnback.v1 import service_pb2
from turnback_solver import AlternativeKind
from turnback_solver.service_api import (
    MAX_ASSUMPTIONS,
    MAX_DEMAND_PERIODS,
    MAX_FLOWS,
    MAX_ROUTES,
    MAX_SCHEDULED_TRIPS,
    MAX_SCHEME_ROUTES,
    MAX_STATIONS,
    MAX_STOPS,
    MAX_STUDY_ENTRIES,
    MAX_THROUGH_ROUTES,
    MAX_TRAIN_TYPES,
)

MAX_PRIORITY = 1000
MAX_MESSAGE_BYTES = 16 * 2**20
# Whatever a request of this size holds, it is parsed and checked in some tens of milliseconds.
SMALL_REQUEST_BYTES = 100_000
# In all of a request's lists. The largest request has no room for more that are valid.
MAX_REQUEST_ENTRIES = 1_200_000
# Far above the limit of any one field, so that no field need be known to refuse a text.
MAX_TEXT_BYTES = 100_000
MAX_LIST_ENTRIES = MAX_FLOWS
# The largest problem has its flows for an hour and for a day, and a flow is four values.
MAX_JSON_VALUES = 9 * MAX_FLOWS

# For the lists of a result that is read back from a file.
_MOST_RESULT_ENTRIES = 100_000
_KINDS = len(AlternativeKind)
_MOST_ENTRIES = {
    "turnback.v1.ComparisonStudy.schemes": MAX_STUDY_ENTRIES,
    "turnback.v1.SweepStudy.demand_levels": MAX_STUDY_ENTRIES,
    "turnback.v1.SweepStudy.demands": MAX_STUDY_ENTRIES,
    "turnback.v1.SweepStudy.fleet_sizes": MAX_STUDY_ENTRIES,
    "turnback.v1.SweepStudy.passenger_weights": MAX_STUDY_ENTRIES,
    "turnback.v1.Plan.alternatives": _KINDS,
    "turnback.v1.Plan.omitted": _KINDS,
    "turnback.v1.DayPlan.alternatives": _KINDS,
    "turnback.v1.DayPlan.omitted": _KINDS,
    "turnback.v1.Line.stations": MAX_STATIONS,
    "turnback.v1.Line.sections": MAX_STOPS,
    "turnback.v1.FeedDetails.stops": MAX_STATIONS,
    "turnback.v1.FeedDetails.shapes": MAX_STATIONS,
    "turnback.v1.Demand.flows": MAX_FLOWS,
    "turnback.v1.Problem.demand_periods": MAX_DEMAND_PERIODS,
    "turnback.v1.Schedule.trips": MAX_SCHEDULED_TRIPS,
    "turnback.v1.ScheduledTrip.stops": MAX_STOPS,
    "turnback.v1.Problem.train_types": MAX_TRAIN_TYPES,
    "turnback.v1.Problem.assumptions": MAX_ASSUMPTIONS,
    "turnback.v1.Problem.pinned_routes": MAX_ROUTES,
    "turnback.v1.PinnedRoute.stops": MAX_STOPS,
    "turnback.v1.Problem.through_routes": MAX_THROUGH_ROUTES,
    "turnback.v1.ThroughRoute.stops": MAX_STOPS,
    "turnback.v1.Scheme.routes": MAX_SCHEME_ROUTES,
    "turnback.v1.Route.stops": MAX_STOPS,
}
# For the entries of all the lists within a list.
MOST_INNER_ENTRIES = {"turnback.v1.Problem.demand_periods": MAX_FLOWS}


def most_entries(field: FieldDescriptor) -> int:
    return _MOST_ENTRIES.get(field.full_name, _MOST_RESULT_ENTRIES)


def most_entries_under(outer_key: str, key: str) -> int:
    """For a list in JSON, of which only the keys are known: the most that any such field takes."""
    limits = _limits_by_keys()
    return limits.get((outer_key, key)) or limits.get(("", key), MAX_LIST_ENTRIES)


@cache
def _limits_by_keys() -> dict[tuple[str, str], int]:
    limits: dict[tuple[str, str], int] = {}
    due: list[tuple[str, Any]] = [
        ("", message) for message in service_pb2.DESCRIPTOR.message_types_by_name.values()
    ]
    seen = set(due)
    while due:
        outer_key, message = due.pop()
        for field in message.fields:
            for key in {field.name, field.json_name}:
                for keys in {(outer_key, key), ("", key)} if field.is_repeated else ():
                    limits[keys] = max(limits.get(keys, 0), most_entries(field))
                if field.message_type and (inner := (key, field.message_type)) not in seen:
                    seen.add(inner)
                    due.append(inner)
    return limits


def excess(field: FieldDescriptor, entries: int) -> str | None:
    """What is wrong with a repeated field of this length, if anything."""
    most = most_entries(field)
    return f"has {entries:,} entries; the limit is {most:,}" if entries > most else None
