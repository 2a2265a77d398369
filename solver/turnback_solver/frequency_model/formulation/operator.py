"""The operator's problem: any scheme, its rules and its cost, with no passengers."""

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.frequency_model.formulation.linear import Model, at_most, total
from turnback_solver.frequency_model.formulation.requirements import requirements
from turnback_solver.frequency_model.formulation.routes import operator_cost
from turnback_solver.frequency_model.formulation.slots import open_slots
from turnback_solver.problem import Problem
from turnback_solver.runtime.threads import Halt


class OperatorModel:
    """The `requirements` are not yet imposed. By default it holds just what they could allow."""

    def __init__(
        self,
        problem: Problem,
        railway: Railway,
        demand: HourlyDemand,
        halt: Halt | None = None,
        *,
        slots: int | None = None,
        frequencies: range | None = None,
    ) -> None:
        halt, terms = Halt() if halt is None else halt, railway.terms[0]
        self.frequencies = frequencies or range(
            terms["min_route_frequency"], terms["max_route_frequency"] + 1
        )
        self.model = model = Model()
        routes = open_slots(model, railway, slots or int(terms["max_routes"]), self.frequencies)
        self.routes = list(halt.checked(routes))
        if len(railway.through):
            # They might keep every rule alone, but a scheme has a route.
            model.require(at_most(1, total([route.runs for route in self.routes])))
        self.requirements = list(
            halt.checked(requirements(model, problem, railway, demand, self.routes))
        )
        self.cost = operator_cost(railway, self.routes)
