"""Fills the gaps in trains, costs and rules, and says with what."""

from collections.abc import Mapping
from typing import Any

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_solver import PassengerCosts, Rules, TrainType
from turnback_solver.service_api import PAPER_PASSENGER_COSTS, PAPER_TRAIN_COSTS, quoted

# From the case study of Feng, Tao and Li (2020). Costs are in yuan.
_PAPER_TRAIN = {"capacity": 1520, **PAPER_TRAIN_COSTS}
_PAPER_COSTS = {**PAPER_PASSENGER_COSTS, "wait_factor": 1}
_PAPER_RULES = {"min_route_frequency": 6, "capacity_surplus": 0.263}
_MIN_SECTION_FREQUENCY = 6
# By setting: the defaults that an import adds to those of the solver's own types.
IMPORT_DEFAULTS: dict[str, float] = {
    **{f"train.{key}": value for key, value in _PAPER_TRAIN.items()},
    **{f"passenger_costs.{key}": value for key, value in _PAPER_COSTS.items()},
    **{f"rules.{key}": value for key, value in _PAPER_RULES.items()},
    "rules.min_section_frequency": _MIN_SECTION_FREQUENCY,
    "rules.max_route_frequency": Rules.max_section_frequency,
}
_PAPER_CURRENCY = "CNY"
_PAPER = "As in the paper"
_PAPER_IN_YUAN = "As in the paper, whose costs are in yuan"


def train_type(settings: Settings, reading: Reading) -> TrainType:
    values = _completed("train", _PAPER_TRAIN, _PAPER_IN_YUAN, settings, reading)
    return TrainType(**{"id": "standard", **values})


def passenger_costs(settings: Settings, reading: Reading) -> PassengerCosts:
    values = _completed("passenger_costs", _PAPER_COSTS, _PAPER_IN_YUAN, settings, reading)
    return PassengerCosts(**values)


def currency(settings: Settings) -> str:
    """Nothing is converted, so the default costs go only with their own money."""
    costs = [f"train.{key}" for key in PAPER_TRAIN_COSTS]
    costs += [f"passenger_costs.{key}" for key in PAPER_PASSENGER_COSTS]
    missing = [key for key in costs if settings.get(key) is None]
    name: str = settings.get("currency") or _PAPER_CURRENCY * bool(missing)
    if missing and name.strip().upper() != _PAPER_CURRENCY:
        raise UnusableInputError(
            f"{settings.places['currency']}: the default costs are in {_PAPER_CURRENCY}, not "
            f"{quoted(name)}; set these too: {', '.join(missing)}"
        )
    return name


def rules(settings: Settings, reading: Reading) -> Rules:
    top = settings.get("rules.max_section_frequency", Rules.max_section_frequency)
    usual = {
        "max_routes": Rules.max_routes,
        "max_route_frequency": top,
        "min_section_frequency": _MIN_SECTION_FREQUENCY,
        "max_section_frequency": top,
    }
    return Rules(
        **_completed("rules", _PAPER_RULES, _PAPER, settings, reading)
        | _completed("rules", usual, "By default", settings, reading)
    )


def _completed(
    group: str, defaults: Mapping[str, float], remark: str, settings: Settings, reading: Reading
) -> dict[str, Any]:
    given = settings.group(group)
    if gaps := [
        f"{group}.{key} is {value:g}" for key, value in defaults.items() if key not in given
    ]:
        reading.assume(f"{remark}: {', '.join(gaps)}.")
    return {**defaults, **given}
