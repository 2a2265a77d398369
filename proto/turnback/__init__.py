"""Plans the local, short-turn and express routes of an urban rail line.

```python
import turnback

problem = turnback.build_problem("stations.csv", "demand.csv")
answer = turnback.plan(problem, time_limit_seconds=10)
answer.save_report("report.html")
```

The gRPC contract is in `turnback.v1`. The names here are imported on first use, so that a program
that needs only the contract loads nothing else.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from turnback_service.client import ServiceError, Tls
    from turnback_service.library.answer import Answer
    from turnback_service.library.building import build_problem, with_rules
    from turnback_service.library.feeds import build_schedule
    from turnback_service.library.server import Server
    from turnback_service.library.storing import load_problem, load_result, save_problem
    from turnback_service.library.studies import (
        compare,
        evaluate,
        plan,
        plan_day,
        solve,
        sweep,
        timetable,
    )
    from turnback_solver import (
        Conditions,
        Demand,
        DemandPeriod,
        Flow,
        InvalidInputError,
        Line,
        PassengerCosts,
        PinnedRoute,
        PlanRules,
        Problem,
        Progress,
        Route,
        Rules,
        Schedule,
        ScheduledStop,
        ScheduledTrip,
        Scheme,
        Section,
        SolveStatus,
        Station,
        ThroughRoute,
        TimetableRules,
        TrainType,
        Turnback,
    )
    from turnback_solver.service_api import add_stop, add_trip, remove_trip, shift_trip, skip_stop

__all__ = [
    "Answer",
    "Conditions",
    "Demand",
    "DemandPeriod",
    "Flow",
    "InvalidInputError",
    "Line",
    "PassengerCosts",
    "PinnedRoute",
    "PlanRules",
    "Problem",
    "Progress",
    "Route",
    "Rules",
    "Schedule",
    "ScheduledStop",
    "ScheduledTrip",
    "Scheme",
    "Section",
    "Server",
    "ServiceError",
    "SolveStatus",
    "Station",
    "ThroughRoute",
    "TimetableRules",
    "Tls",
    "TrainType",
    "Turnback",
    "add_stop",
    "add_trip",
    "build_problem",
    "build_schedule",
    "compare",
    "evaluate",
    "load_problem",
    "load_result",
    "plan",
    "plan_day",
    "remove_trip",
    "save_problem",
    "shift_trip",
    "skip_stop",
    "solve",
    "sweep",
    "timetable",
    "with_rules",
]

# Where each name is defined. Any other in `__all__` is the solver's.
_MODULES = {
    "ServiceError": "turnback_service.client",
    "Tls": "turnback_service.client",
    "Answer": "turnback_service.library.answer",
    "build_problem": "turnback_service.library.building",
    "with_rules": "turnback_service.library.building",
    "build_schedule": "turnback_service.library.feeds",
    "Server": "turnback_service.library.server",
    "load_problem": "turnback_service.library.storing",
    "load_result": "turnback_service.library.storing",
    "save_problem": "turnback_service.library.storing",
    "compare": "turnback_service.library.studies",
    "evaluate": "turnback_service.library.studies",
    "plan": "turnback_service.library.studies",
    "plan_day": "turnback_service.library.studies",
    "solve": "turnback_service.library.studies",
    "sweep": "turnback_service.library.studies",
    "timetable": "turnback_service.library.studies",
    **dict.fromkeys(
        ("add_stop", "add_trip", "remove_trip", "shift_trip", "skip_stop"),
        "turnback_solver.service_api",
    ),
}

# Hidden from type checkers, which would otherwise accept any name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(_MODULES.get(name, "turnback_solver")), name)

    def __dir__() -> list[str]:
        return list(__all__)
