"""The search's inner loops: anneal a scheme within its layout, and perturb it into others."""

import math
from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Flags
from turnback_solver.compiled.draws import uniform
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.frequency_model.estimate import Scratch, overload_estimate, uncapacitated_cost
from turnback_solver.schemes.moves import change_frequencies, change_stops
from turnback_solver.schemes.mutations import cover_the_line, mutate
from turnback_solver.schemes.pinning import impose_pins
from turnback_solver.schemes.rule_excess import rule_excess
from turnback_solver.schemes.slots import copy_scheme

QUICK_REPAIRS = 60
_LASTING_OVERLOAD_SHARE = 0.75
_SAMPLED_SHARE = 0.2


class Cooling(NamedTuple):
    steps: int
    # In money per hour; it falls geometrically from the first to the last.
    first_temperature: float
    last_temperature: float
    # Of the moves; the rest change stops.
    frequency_share: float
    # What to multiply `overload_estimate` by.
    overload_weight: float


@kernel
def anneal(
    railway: Railway,
    demand: HourlyDemand,
    best: SchemeArray,
    cooling: Cooling,
    current: SchemeArray,
    trial: SchemeArray,
    scratch: Scratch,
    halt: Flags,
) -> tuple[float, float]:
    """Improves `best`, which keeps the rules. Gives its uncapacitated cost and its overload."""
    copy_scheme(best, current)
    best_cost = best_overload = best_score = score = math.inf
    penalty, temperature = 0.0, cooling.first_temperature
    factor = (cooling.last_temperature / temperature) ** (1 / max(1, cooling.steps))
    for step in range(cooling.steps + 1):
        copy_scheme(current, trial)
        if step:
            if halt[0]:
                break
            temperature *= factor
            if not _move_within_rules(railway, demand, trial, cooling.frequency_share):
                continue
        # Drawing the threshold first spares most schemes the dearer look at their loads.
        threshold = score - temperature * math.log(1 - uniform())
        cost = uncapacitated_cost(railway, demand, trial, scratch)
        if cost > threshold:
            continue
        # Few moves relieve much overload, so those that would have to are only sampled.
        if cost + _LASTING_OVERLOAD_SHARE * penalty > threshold and uniform() > _SAMPLED_SHARE:
            continue
        overload = overload_estimate(railway, demand, trial, scratch)
        if cost + cooling.overload_weight * overload > threshold:
            continue
        penalty = cooling.overload_weight * overload
        score = cost + penalty
        copy_scheme(trial, current)
        if score < best_score:
            best_cost, best_overload, best_score = cost, overload, score
            copy_scheme(trial, best)
    return best_cost, best_overload


@kernel
def perturb_and_repair(
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    mutations: int,
    frequency_changes: int,
    repairs: int,
    trial: SchemeArray,
    spare: SchemeArray,
    halt: Flags,
) -> bool:
    """Mutates `scheme` and changes its frequencies, then tries to make it keep the rules again."""
    for _ in range(mutations):
        mutate(railway, demand, scheme, trial)
    if mutations:
        cover_the_line(railway, scheme)
    for _ in range(frequency_changes):
        copy_scheme(scheme, trial)
        if change_frequencies(railway, trial):
            copy_scheme(trial, scheme)
    impose_pins(railway, scheme)
    excess = rule_excess(railway, demand, scheme)
    for step in range(repairs):
        if excess == 0 or halt[0]:
            break
        copy_scheme(scheme, trial)
        # A repair that drags on needs more than other frequencies, and a way out of dead ends.
        stuck = step >= QUICK_REPAIRS
        if stuck and uniform() < 0.3:
            mutate(railway, demand, trial, spare)
            impose_pins(railway, trial)
        elif not _move(railway, trial, 0.1 if frequency_changes and not stuck else 0.7):
            continue
        trial_excess = rule_excess(railway, demand, trial)
        if trial_excess < excess - stuck * 0.15 * math.log(1 - uniform()):
            excess = trial_excess
            copy_scheme(trial, scheme)
    return excess == 0


@inlined
def _move_within_rules(
    railway: Railway, demand: HourlyDemand, scheme: SchemeArray, frequency_share: float
) -> bool:
    """At a limit such as the fleet's, a move is often possible only with one that offsets it."""
    for _ in range(2):
        if not _move(railway, scheme, frequency_share):
            return False
        if rule_excess(railway, demand, scheme) == 0:
            return True
    return False


@inlined
def _move(railway: Railway, scheme: SchemeArray, frequency_share: float) -> bool:
    if uniform() < frequency_share:
        moved = change_frequencies(railway, scheme)
    else:
        moved = change_stops(railway, scheme)
    return moved and not impose_pins(railway, scheme)
