"""Small random changes to a day. Each keeps every band to the rules of its scheme."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of
from turnback_solver.timetable_model.day.patterns import Pattern
from turnback_solver.timetable_model.day.pool import Outline, PatternPool
from turnback_solver.timetable_model.day.slots import MINUTE
from turnback_solver.timetable_model.day.timetable import Day, Extra, OneWay, Span
from turnback_solver.timetable_model.trips import THROUGH
from turnback_solver.track import INBOUND, OUTBOUND

_BOTH = (OUTBOUND, INBOUND)
_PATTERNS_CONSIDERED = 8
_MOST_EXTRAS_AN_HOUR = 4


class Moves:
    def __init__(self, pool: PatternPool, patterns: Sequence[Pattern], draw: random.Random) -> None:
        self._model, self._slots, self._draw = pool.model, pool.slots, draw
        self._patterns = patterns
        self._costs = np.array([each.costs for each in patterns])
        self._room_for_extras = cache(self._count_room)
        self._weights = {
            self._move_limit: 30,
            self._shift_band: 22,
            self._rejoin_band: 12,
            self._change_pattern: 12,
            self._move_ends: 18,
            self._add_extras: 3,
            self._change_extra: 3,
        }

    def first_day(self, outline: Outline) -> Day:
        """It opens early and closes late, so that everyone has a journey."""
        edges, ways = self._slots.edges, []
        for direction in _BOTH:
            spans = [Span(p, 0, int(edges[s.start]), int(edges[s.stop])) for p, s in outline.bands]
            lags, last = self._model.lags[direction], spans[-1]
            spans[-1] = last._replace(
                end=int(last.end - lags.min() + 2 * last.pattern.cycle_seconds)
            )
            spans[0] = spans[0]._replace(start=int(spans[0].start - lags.max()))
            ways.append(OneWay(tuple(spans)))
        day = tuple(ways)
        for band in range(1, len(outline.bands)):
            day = self._rejoined(day, band, at_start=True)
        return day

    def choose(self) -> Callable[[Day], Day]:
        return self._draw.choices(list(self._weights), list(self._weights.values()))[0]

    def keeps_rules(self, day: Day) -> bool:
        edges = self._slots.edges
        for way in day:
            if way.spans[0].start > edges[0] or way.spans[-1].end < edges[-1]:
                return False
            if any(span.end <= span.start for span in way.spans):
                return False
        for band, span in enumerate(day[OUTBOUND].spans):
            if not span.pattern.keeps_rules[self._slots.between(span.start, span.end)].all():
                return False
            if band and not edges[0] < span.start < edges[-1]:
                return False
        return all(self._has_room(way, extra) for way in day for extra in way.extras)

    def evened_out(self, day: Day) -> Day:
        """One more trip or one fewer, at either end of the day, may bring the trains back."""
        return self._with_end_moved(day, self._draw.choice(_BOTH), self._draw.choice((-1, 1)))

    def _move_limit(self, day: Day) -> Day:
        draw, count = self._draw, len(day[OUTBOUND].spans)
        if count == 1:
            return self._move_ends(day)
        band = draw.randrange(1, count)
        minutes = draw.choice((-1, 1)) * math.ceil(draw.expovariate(1 / draw.choice((3, 8, 25))))
        limit = day[OUTBOUND].spans[band].start + MINUTE * minutes
        day = _changed(_changed(day, band, _BOTH, start=limit), band - 1, _BOTH, end=limit)
        if draw.random() < 0.5:
            at_start = draw.random() < 0.5
            day = self._rejoined(day, band - (not at_start), at_start=at_start)
        return day

    def _shift_band(self, day: Day) -> Day:
        """Or a run of bands, which keeps the gaps between them."""
        draw, count = self._draw, len(day[OUTBOUND].spans)
        first = draw.randrange(count)
        last = draw.randrange(first, count) if draw.random() < 0.3 else first
        seconds = round(draw.gauss(0, draw.choice((15, 60, 200))))
        for direction in _BOTH if draw.random() < 0.5 else [draw.choice(_BOTH)]:
            for band in range(first, last + 1):
                phase = day[direction].spans[band].phase + seconds
                day = _changed(day, band, [direction], phase=phase)
        return day

    def _rejoin_band(self, day: Day) -> Day:
        band = self._draw.randrange(len(day[OUTBOUND].spans))
        return self._rejoined(day, band, at_start=self._draw.random() < 0.5)

    def _change_pattern(self, day: Day) -> Day:
        band = self._draw.randrange(len(day[OUTBOUND].spans))
        span = day[OUTBOUND].spans[band]
        costs = self._costs[:, self._slots.between(span.start, span.end)]
        if not (span.pattern.frequencies and costs.size):
            return day
        # One that overfills a few slots may still do, once the band's limits have moved.
        dear = 1.1 * np.where(np.isfinite(costs), costs, 0).max(axis=0)
        ranked = np.minimum(costs, dear).sum(axis=1).argsort(kind="stable")
        pattern = self._patterns[self._draw.choice(ranked[:_PATTERNS_CONSIDERED].tolist())]
        day = _changed(day, band, _BOTH, pattern=pattern)
        return self._rejoined(day, band, at_start=self._draw.random() < 0.5)

    def _move_ends(self, day: Day) -> Day:
        """A trip more or fewer each way; or one moved between dawn and night."""
        direction, trips = self._draw.choice(_BOTH), self._draw.choice((-1, 1))
        day = self._with_end_moved(day, direction, trips)
        if self._draw.random() < 0.6:
            return self._with_end_moved(day, 1 - direction, trips)
        return self._with_end_moved(day, direction, -trips)

    def _add_extras(self, day: Day) -> Day:
        """One each way, at times of their own, so that the train comes back."""
        ways = []
        for direction, way in enumerate(day):
            flows = self._slots.peak_flows[:, direction] ** 2 + 1e-9
            slot = self._draw.choices(range(len(flows)), flows.tolist())[0]
            seconds = self._draw.uniform(*self._slots.edges[slot : slot + 2])
            span = next(each for each in way.spans if seconds <= each.end)
            if not span.pattern.frequencies:
                return day
            hour = span.pattern.hours[direction]
            number = hour.first_from(seconds - span.phase)
            between = (hour.seconds_of(number - 1) + hour.seconds_of(number)) / 2 + span.phase
            trip = self._draw.choice(np.flatnonzero(hour.trips.records["role"] != THROUGH).tolist())
            extra = Extra(span.pattern, trip, round(between))
            ways.append(way._replace(extras=(*way.extras, extra)))
        return tuple(ways)

    def _change_extra(self, day: Day) -> Day:
        """Shifts one, or drops one each way."""
        direction, drops = self._draw.choice(_BOTH), self._draw.random() < 0.5
        ways = list(day)
        for each in _BOTH if drops else [direction]:
            if extras := list(day[each].extras):
                extra = extras.pop(self._draw.randrange(len(extras)))
                moved = extra._replace(seconds=extra.seconds + round(self._draw.gauss(0, 40)))
                ways[each] = day[each]._replace(extras=(*extras, *[moved] * (not drops)))
        return tuple(ways)

    def _with_end_moved(self, day: Day, direction: int, trips: int) -> Day:
        band = self._draw.choice((0, -1))
        span = day[direction].spans[band]
        seconds = round(trips * span.pattern.interval_seconds)
        change = {"end": span.end + seconds} if band else {"start": span.start - seconds}
        return _changed(day, band, [direction], **change)

    def _rejoined(self, day: Day, band: int, *, at_start: bool) -> Day:
        """Phases the band so that the gap to its neighbour is about the usual one.

        Equal phases in both directions keep the pattern's short layovers.
        """
        phases = [self._joining_phase(day[each], each, band, at_start) for each in _BOTH]
        if self._draw.random() < 0.6:
            phases = [self._draw.choice(phases)] * 2
        for direction, phase in enumerate(phases):
            day = _changed(day, band, [direction], phase=phase)
        return day

    def _joining_phase(self, way: OneWay, direction: int, band: int, at_start: bool) -> int:
        span, beside = way.spans[band], band - 1 if at_start else band + 1
        other = way.spans[beside] if 0 <= beside < len(way.spans) else None
        if not (other and other.pattern.frequencies and span.pattern.frequencies):
            return self._draw.randrange(SECONDS_PER_HOUR)
        intervals = span.pattern.interval_seconds, other.pattern.interval_seconds
        gap = self._draw.uniform(0.8 * min(intervals), 1.1 * max(intervals))
        theirs, limit = other.pattern.hours[direction], span.start if at_start else span.end
        nearest = theirs.seconds_of(theirs.first_from(limit - other.phase) - at_start) + other.phase
        seconds = max(limit, nearest + gap) if at_start else min(limit - 1, nearest - gap)
        return round(seconds - self._draw.choice(span.pattern.hours[direction].band_seconds))

    def _has_room(self, way: OneWay, extra: Extra) -> bool:
        spans = (each for each in way.spans if each.start <= extra.seconds < each.end)
        near = sum(abs(each.seconds - extra.seconds) < SECONDS_PER_HOUR for each in way.extras)
        in_its_band = any(span.pattern is extra.pattern for span in spans)
        return in_its_band and near <= self._room_for_extras(extra.pattern)

    def _count_room(self, pattern: Pattern) -> int:
        """How many more trains an hour every one of its routes could run within the rules."""
        problem, plan = self._model.problem, self._model.plan
        for more in range(1, _MOST_EXTRAS_AN_HOUR + 1):
            scheme = pattern.scheme.copy()
            scheme["frequency"] += more
            supply = supply_of(plan.railway, scheme)
            if broken_rules(problem, plan.railway, plan.demand, scheme, supply):
                return more - 1
        return _MOST_EXTRAS_AN_HOUR


def _changed(day: Day, band: int, directions: Sequence[int], **fields: Any) -> Day:
    ways = list(day)
    for direction in directions:
        spans = list(day[direction].spans)
        spans[band] = spans[band]._replace(**fields)
        ways[direction] = day[direction]._replace(spans=tuple(spans))
    return tuple(ways)
