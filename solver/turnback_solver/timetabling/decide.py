"""Finds any timetable for a track, or proves that there is none."""

from contextlib import suppress
from itertools import count

from turnback_solver.timetabling.attempts import Strategy, Verdict, attempt
from turnback_solver.timetabling.capacity import find_overload
from turnback_solver.timetabling.clock import Clock, OutOfTimeError
from turnback_solver.timetabling.model import TimetableModel, row_count
from turnback_solver.timetabling.track import Track

# A model of this many takes about a gigabyte.
MOST_ROWS = 500_000
_FIRST_TURN_SECONDS = 0.4
_TURN_GROWTH = 1.6


def decide(track: Track, seed: int, clock: Clock) -> Verdict:
    with suppress(OutOfTimeError):
        if find_overload(track, clock):
            return Verdict(proven=True)
        return _in_turns(track, seed, clock)
    return Verdict()


def _in_turns(track: Track, seed: int, clock: Clock) -> Verdict:
    """The two models take turns with each strategy, for longer each time."""
    hopeful = [each for each in (True, False) if row_count(track, uniform=each) <= MOST_ROWS]
    models: dict[bool, TimetableModel] = {}
    turns = count()
    while hopeful:
        turn = next(turns)
        for uniform in hopeful.copy():
            if uniform not in models:
                models[uniform] = TimetableModel(track, uniform=uniform, clock=clock)
            for strategy in (Strategy.LOCAL_SEARCH, Strategy.TREE):
                clock.check()
                seconds = _FIRST_TURN_SECONDS * _TURN_GROWTH**turn
                verdict = attempt(models[uniform], strategy, seed + turn, clock.part(seconds))
                if verdict.impossible and uniform:
                    hopeful.remove(uniform)
                    break
                if verdict.times or verdict.proven:
                    return verdict
    return Verdict()
