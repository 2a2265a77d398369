"""The single integrated model, for solvers other than ours."""

from ortools.math_opt.io.python import mps_converter

from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.frequency_model.formulation.linear import (
    Expression,
    Model,
    at_most,
    equal,
    is_fixed,
    total,
)
from turnback_solver.frequency_model.formulation.operator import OperatorModel
from turnback_solver.frequency_model.formulation.passengers import (
    STEPS,
    Commodity,
    add_commodities,
    limit_fixed_boarding,
)
from turnback_solver.frequency_model.formulation.routes import OpenRoute
from turnback_solver.frequency_model.formulation.rows import scaled_row
from turnback_solver.problem import Problem


def integrated_mps(problem: Problem) -> str:
    railway, demand = build_railway(problem), build_demand(problem)
    operator = OperatorModel(problem, railway, demand)
    model, routes = operator.model, operator.routes
    model.require(*(scaled_row(each.excess) for each in operator.requirements))
    digits = [_binary_digits(model, route, operator.frequencies.stop - 1) for route in routes]
    longest_wait = 1 / operator.frequencies.start
    costs, through = [operator.cost], railway.through["frequency"].tolist()
    for commodity in add_commodities(model, railway, demand, routes):
        _limit_boarding(model, commodity, digits, longest_wait)
        limit_fixed_boarding(model, commodity, dict(enumerate(through, len(routes))))
        costs.append(commodity.cost)

    proto = model.to_proto(total(costs))
    proto.name = "turnback"
    proto.variables.names[:] = [
        name or f"x{index}" for index, name in enumerate(proto.variables.names)
    ]
    proto.linear_constraints.names.extend(f"c{index}" for index in proto.linear_constraints.ids)
    return str(mps_converter.model_proto_to_mps(proto))


def _binary_digits(model: Model, route: OpenRoute, top_frequency: int) -> list[Expression]:
    digits = [model.whole() for _ in range(top_frequency.bit_length())]
    model.require(equal(route.frequency, _number(digits)))
    return digits


def _limit_boarding(
    model: Model, commodity: Commodity, digits: list[list[Expression]], longest_wait: float
) -> None:
    """Boarding is at most frequency times headways: a product, made linear digit by digit."""
    for at, headways in enumerate(commodity.headways):
        if is_fixed(headways):
            continue
        for index, route_digits in enumerate(digits):
            products = [model.share() for _ in route_digits]
            for product, digit in zip(products, route_digits, strict=True):
                model.require(at_most(product, headways), at_most(product, longest_wait * digit))
            for step in STEPS:
                model.require(at_most(commodity.calls[index, step, at].boarding, _number(products)))


def _number(digits: list[Expression]) -> Expression:
    return total(2**power * digit for power, digit in enumerate(digits))
