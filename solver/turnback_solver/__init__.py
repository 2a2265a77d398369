"""Plans one urban rail line. The names here are the public ones; submodules may change."""

from turnback_solver.api import best_all_stop, evaluate, export_mps, solve, warm_up
from turnback_solver.evaluation import (
    Baseline,
    Cost,
    Direction,
    Evaluation,
    RouteFigures,
    Rule,
    SectionFigures,
    StationFigures,
    Violation,
)
from turnback_solver.explanation import Change, ConflictingRule, Cure, Explanation
from turnback_solver.faults import Fault, InvalidInputError
from turnback_solver.options import Backend, Method, SolveOptions
from turnback_solver.problem import (
    Demand,
    Flow,
    Line,
    PassengerCosts,
    Problem,
    Rules,
    Section,
    Station,
    TrainType,
    Turnback,
)
from turnback_solver.result import Phase, Progress, Result, SolveStatus, StopReason
from turnback_solver.scheme import Route, Scheme

__all__ = [
    "Backend",
    "Baseline",
    "Change",
    "ConflictingRule",
    "Cost",
    "Cure",
    "Demand",
    "Direction",
    "Evaluation",
    "Explanation",
    "Fault",
    "Flow",
    "InvalidInputError",
    "Line",
    "Method",
    "PassengerCosts",
    "Phase",
    "Problem",
    "Progress",
    "Result",
    "Route",
    "RouteFigures",
    "Rule",
    "Rules",
    "Scheme",
    "Section",
    "SectionFigures",
    "SolveOptions",
    "SolveStatus",
    "Station",
    "StationFigures",
    "StopReason",
    "TrainType",
    "Turnback",
    "Violation",
    "best_all_stop",
    "evaluate",
    "export_mps",
    "solve",
    "warm_up",
]
