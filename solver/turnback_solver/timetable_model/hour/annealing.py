"""The search's inner loops: give a scheme its first times, and anneal times and stops."""

import math
from typing import NamedTuple

from turnback_solver.compiled.arrays import Flags, Records
from turnback_solver.compiled.draws import uniform
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.timetable_model.hour.cycle import (
    Cycle,
    copy_cycle,
    list_trips,
    repeats_and_trips,
    trips_in,
)
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.moves import (
    NO_CHANGE,
    change_stops_and_starts,
    change_times,
)
from turnback_solver.timetable_model.hour.scoring import (
    DISPATCH_ROUNDS,
    MOST_DISPATCH_ROUNDS,
    Workspace,
    score_as_planned,
    score_cycle,
)
from turnback_solver.timetable_model.hour.starts import draw_starts, space_for_fleet
from turnback_solver.timetable_model.journeys.labels import BOTH_WAYS
from turnback_solver.track import INBOUND, OUTBOUND

# What breaking a limit at all adds to a score, and what each share of excess adds, as shares of the
# cost. They are high, so that a plan that keeps the limits nearly always ranks first.
_ANY_EXCESS_PENALTY, _EXCESS_PENALTY = 0.05, 10.0
# A scheme with no timetable after this many draws most likely has none.
_DRAWS_WITHOUT_TIMETABLE = 10
# Among other lines' trains: of the draws, and of the steps while other times might save a train.
_SPACED_DRAWS, _SPACING_SHARE = 8, 0.02


class Cooling(NamedTuple):
    steps: int
    # As shares of the cost for each station. It falls geometrically from the first to the last.
    first_temperature: float
    last_temperature: float
    # Of the moves; the rest change times. Of those, this share move all inbound trips.
    stop_share: float
    phase_share: float
    # While annealing, excess costs only this, so that the search can cross it.
    excess_penalty: float
    # At turn-backs, if times are drawn anew.
    first_slack: float


@kernel
def score_of(summary: Records) -> float:
    penalty = _ANY_EXCESS_PENALTY + _EXCESS_PENALTY * summary.excess if summary.excess else 0.0
    return float(summary.cost + (summary.cost + 1) * penalty)


@kernel
def anneal_cycle(
    model: PlanModel,
    best: Cycle,
    draws: int,
    cooling: Cooling,
    current: Cycle,
    trial: Cycle,
    space: Workspace,
    halt: Flags,
) -> bool:
    """Improves `best`, from its own times or from the best of some `draws` of new ones.

    Tells whether it has a timetable on which everyone can travel.
    """
    if draws and not _draw_times(model, best, draws, cooling, trial, space, halt):
        return False
    if not score_cycle(model, best, BOTH_WAYS, math.inf, MOST_DISPATCH_ROUNDS, space):
        return False
    copy_cycle(best, current)
    weight = cooling.excess_penalty * (best.summary[0].cost + 1)
    temperature = cooling.first_temperature * best.summary[0].cost / len(model.railway.stations)
    factor = (cooling.last_temperature / cooling.first_temperature) ** (1 / max(1, cooling.steps))
    for _ in range(cooling.steps):
        if halt[0]:
            break
        temperature *= factor
        copy_cycle(current, trial)
        may_space = current.summary[0].needs_other_times and len(model.railway.through)
        if may_space and uniform() < _SPACING_SHARE:
            changed = space_for_fleet(model, trial, space)
        elif uniform() < cooling.stop_share:
            changed = change_stops_and_starts(model, current, trial)
        else:
            changed = change_times(model, current, trial, cooling.phase_share)
        now, new = current.summary[0], trial.summary[0]
        most = now.cost + weight * now.excess - temperature * math.log(1 - uniform())
        if changed == NO_CHANGE:
            continue
        if score_cycle(model, trial, changed, most, DISPATCH_ROUNDS, space):
            if score_of(new) < score_of(best.summary[0]):
                copy_cycle(trial, best)
            if new.cost + weight * new.excess <= most:
                copy_cycle(trial, current)
                continue
        for way in range(2):
            space.are_stale[way] |= changed != 1 - way and not space.accuracy
    return True


@inlined
def _draw_times(
    model: PlanModel,
    best: Cycle,
    draws: int,
    cooling: Cooling,
    trial: Cycle,
    space: Workspace,
    halt: Flags,
) -> bool:
    """Each direction keeps the draw that suits it best."""
    list_trips(model.railway, best, repeats_and_trips(best.scheme)[0])
    for trip in best.trips:
        trip.least_slack = round(cooling.first_slack)
    copy_cycle(best, trial)
    least_outbound = least_inbound = math.inf
    for draw in range(draws):
        none_yet = least_outbound == math.inf
        if draw and (halt[0] or (none_yet and draw >= _DRAWS_WITHOUT_TIMETABLE + draws // 8)):
            break
        # Not every draw, since a train that must be overtaken has nearly the other's phase.
        is_spaced = len(model.railway.through) > 0 and draw % 4 == 0 and draw < 4 * _SPACED_DRAWS
        draw_starts(model, trial, draw % 3 < 2, is_spaced, space)
        rounds = DISPATCH_ROUNDS if draw else MOST_DISPATCH_ROUNDS // 4
        if score_as_planned(model, trial, BOTH_WAYS, math.inf, rounds, space):
            summary = trial.summary[0]
            outbound = summary.passenger_cost_by_way[0] + summary.cost * summary.excess_by_way[0]
            inbound = summary.passenger_cost_by_way[1] + summary.cost * summary.excess_by_way[1]
            # Only the quick cost is split by direction.
            inbound = outbound if space.accuracy else inbound
            if outbound < least_outbound:
                _copy_starts(trial, OUTBOUND, best)
            if inbound < least_inbound:
                _copy_starts(trial, INBOUND, best)
            least_outbound, least_inbound = (
                min(least_outbound, outbound),
                min(least_inbound, inbound),
            )
    return least_outbound < math.inf


@inlined
def _copy_starts(source: Cycle, direction: int, target: Cycle) -> None:
    for index in range(source.summary[0].trip_count):
        trips_in(target, direction)[index] = trips_in(source, direction)[index]
