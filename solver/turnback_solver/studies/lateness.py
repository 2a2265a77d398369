"""How late the trips of a given schedule run."""

from turnback_solver.arrays.demand import build_demand
from turnback_solver.lateness import Hold, LateTrip
from turnback_solver.problem import Problem
from turnback_solver.runtime.threads import Halt
from turnback_solver.schedule import Schedule
from turnback_solver.timetable_model.day.model import build_day_model
from turnback_solver.timetable_model.day.today import linked_day
from turnback_solver.timetable_model.delays.spread import after_hold, on_average
from turnback_solver.timetable_model.hour.given import price_hour
from turnback_solver.timetable_model.routes import RouteTable


def late_trips(
    problem: Problem, schedule: Schedule, whole_day: bool, hold: Hold | None
) -> list[LateTrip]:
    """Trains work the trips as they do when the schedule is priced."""
    if whole_day:
        model = build_day_model(problem)
        links = linked_day(model, RouteTable(model.railway), schedule, Halt())[0]
    else:
        links = price_hour(problem, build_demand(problem), schedule).priced
    return after_hold(links, hold) if hold else on_average(links)
