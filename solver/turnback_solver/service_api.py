"""All that `turnback_service` may use of the solver beyond its public names.

The service checks input before a solver sees it, and words its own faults as the solver does.
These names are not public: the two packages are released together.
"""

from turnback_solver._fields import fields_of
from turnback_solver.api import pricer_for, quickest_paths_on, resume, warm_for_evaluating
from turnback_solver.conditions import PUNCTUAL_SECONDS
from turnback_solver.costs import PAPER_PASSENGER_COSTS, PAPER_TRAIN_COSTS, has_paper_costs
from turnback_solver.demand import clock_time
from turnback_solver.digest import changed_parts
from turnback_solver.edits import (
    add_stop,
    add_trip,
    remove_trip,
    schedule_of,
    shift_trip,
    skip_stop,
)
from turnback_solver.limits import (
    LONGEST_HOUR_SECONDS,
    MAX_ASSUMPTION_LENGTH,
    MAX_ASSUMPTIONS,
    MAX_DEMAND_PERIODS,
    MAX_FLOWS,
    MAX_FREQUENCY,
    MAX_NUMBER,
    MAX_ROUTES,
    MAX_SCHEDULE_SECONDS,
    MAX_SCHEDULED_TRIPS,
    MAX_SCHEME_ROUTES,
    MAX_STATIONS,
    MAX_STOPS,
    MAX_STUDY_ENTRIES,
    MAX_TEXT_LENGTH,
    MAX_THROUGH_ROUTES,
    MAX_TIME_LIMIT_SECONDS,
    MAX_TRAIN_TYPES,
    MIN_TIME_LIMIT_SECONDS,
)
from turnback_solver.options import OPTIMAL_GAP
from turnback_solver.performance import STANDARD_ERRORS
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.runtime.cores import share_of_cores
from turnback_solver.scenarios import (
    SETTING_FIELDS,
    TRUTHS,
    TURNBACK_CAPACITY,
    TURNBACK_SECONDS,
    settings_in,
    what_if_faults,
    with_settings,
)
from turnback_solver.track import Track, track_of
from turnback_solver.validation.field_types import type_faults
from turnback_solver.validation.milp_size import model_faults
from turnback_solver.validation.options import option_faults
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.timetable import day_faults, timetable_faults
from turnback_solver.validation.values import (
    MAX_FAULTS,
    Speller,
    number_faults,
    quoted,
    raise_if_any,
    text_faults,
    under,
)

__all__ = [
    "LONGEST_HOUR_SECONDS",
    "MAX_ASSUMPTIONS",
    "MAX_ASSUMPTION_LENGTH",
    "MAX_DEMAND_PERIODS",
    "MAX_FAULTS",
    "MAX_FLOWS",
    "MAX_FREQUENCY",
    "MAX_NUMBER",
    "MAX_ROUTES",
    "MAX_SCHEDULED_TRIPS",
    "MAX_SCHEDULE_SECONDS",
    "MAX_SCHEME_ROUTES",
    "MAX_STATIONS",
    "MAX_STOPS",
    "MAX_STUDY_ENTRIES",
    "MAX_TEXT_LENGTH",
    "MAX_THROUGH_ROUTES",
    "MAX_TIME_LIMIT_SECONDS",
    "MAX_TRAIN_TYPES",
    "MIN_TIME_LIMIT_SECONDS",
    "OPTIMAL_GAP",
    "PAPER_PASSENGER_COSTS",
    "PAPER_TRAIN_COSTS",
    "PUNCTUAL_SECONDS",
    "SETTING_FIELDS",
    "STANDARD_ERRORS",
    "TRUTHS",
    "TURNBACK_CAPACITY",
    "TURNBACK_SECONDS",
    "Checkpoints",
    "Speller",
    "Track",
    "add_stop",
    "add_trip",
    "changed_parts",
    "clock_time",
    "day_faults",
    "fields_of",
    "has_paper_costs",
    "model_faults",
    "number_faults",
    "option_faults",
    "pricer_for",
    "quickest_paths_on",
    "quoted",
    "raise_if_any",
    "remove_trip",
    "resume",
    "schedule_of",
    "scheme_faults",
    "settings_in",
    "share_of_cores",
    "shift_trip",
    "skip_stop",
    "text_faults",
    "timetable_faults",
    "track_of",
    "type_faults",
    "under",
    "warm_for_evaluating",
    "what_if_faults",
    "with_settings",
]
