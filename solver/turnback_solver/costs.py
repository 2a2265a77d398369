"""What trains cost the operator, and what time costs the passengers, in one currency."""

from dataclasses import dataclass

from turnback_solver._fields import Input

SEATED_SHARE, _HOURS_IN_A_DAILY_COST = 0.2, 6
# From the case study of Feng, Tao and Li (2020), in yuan. An import that is given none takes these.
PAPER_TRAIN_COSTS = {"cost_per_hour": 467, "cost_per_km": 185.44}
PAPER_PASSENGER_COSTS = {"wait_per_hour": 31, "ride_per_hour": 31, "per_transfer": 5}


@dataclass(frozen=True, kw_only=True)
class TrainType(Input):
    """A kind of train: its passengers, its costs, and how many exist (`None` is no limit).

    By default it seats a fifth of its capacity, and owning one for a day costs six hours' running.
    """

    id: str
    capacity: float
    cost_per_hour: float
    cost_per_km: float
    fleet_size: int | None = None
    seats: float | None = None
    cost_per_day: float | None = None

    @property
    def seating(self) -> float:
        """Its `seats`, or their default."""
        return SEATED_SHARE * self.capacity if self.seats is None else self.seats

    @property
    def daily_cost(self) -> float:
        """Its `cost_per_day`, or the default."""
        default = _HOURS_IN_A_DAILY_COST * self.cost_per_hour
        return default if self.cost_per_day is None else self.cost_per_day


@dataclass(frozen=True, kw_only=True)
class PassengerCosts(Input):
    """What passengers' waiting, riding and changes of train are worth, in money."""

    wait_per_hour: float
    ride_per_hour: float
    per_transfer: float
    wait_factor: float = 1


def has_paper_costs(part: TrainType | PassengerCosts) -> bool:
    """Whether all its prices are the paper's, and so most likely not this railway's."""
    prices = PAPER_TRAIN_COSTS if isinstance(part, TrainType) else PAPER_PASSENGER_COSTS
    return all(getattr(part, name) == price for name, price in prices.items())
