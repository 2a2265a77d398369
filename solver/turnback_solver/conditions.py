"""How a real railway differs from one that keeps time and seats everybody."""

from dataclasses import dataclass
from typing import Annotated

from turnback_solver._fields import Input, Setting

# A trip is punctual if it ends at most this late.
PUNCTUAL_SECONDS = 180


@dataclass(frozen=True, kw_only=True)
class Conditions(Input):
    """Time to change, standing and everyday delays, which every timetable is priced with."""

    change_seconds: Annotated[
        float, Setting("Least time to change trains, in seconds", most=1800)
    ] = 60
    crowding_factor: Annotated[
        float, Setting("Share that a full train adds to the cost of riding", most=100)
    ] = 0.7
    delay_probability: Annotated[float, Setting("Chance that a stop overruns", most=1)] = 0.1
    mean_delay_seconds: Annotated[float, Setting("Mean overrun, in seconds", most=1800)] = 30
    recovery_share: Annotated[
        float, Setting("Share of a run time that a late train makes up", most=0.5)
    ] = 0.05
    seconds_per_passenger: Annotated[
        float, Setting("Seconds that each further boarder adds to a stop", most=10)
    ] = 0.04

    @property
    def has_delays(self) -> bool:
        """Whether any stop ever overruns."""
        return self.delay_probability > 0 and self.mean_delay_seconds > 0
