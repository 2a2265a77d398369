"""Each section's time, with its stop, in each direction."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

from turnback_service.files.importing.gtfs.hops import Hop
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.line import FASTEST_KMH, LONGEST_STOP_SHARE
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed

# By section, and by whether it is outbound.
Times = dict[tuple[int, bool], float]

_BOTH_WAYS = True, False
# Over all the line, directions that differ by more than this share do not do so by rounding.
_MOST_DIFFERENCE = 0.05


def mean_times(hops: Iterable[Hop]) -> Times:
    """Of the trains that call at both ends. A mean evens out times rounded to the minute."""
    samples = defaultdict(list)
    for hop in hops:
        if len(hop.sections) == 1:
            samples[hop.sections[0], hop.outbound].append(hop.seconds)
    return {key: fmean(values) for key, values in samples.items()}


def completed_times(
    timed: Times,
    day: Sequence[Hop],
    stop_seconds: float,
    lengths: Sequence[float],
    layout: Layout,
    reading: Reading,
) -> Times:
    """For every section, both ways, unless the feed times none."""
    times: Times = {}
    shared = []
    for section in range(len(lengths)):
        known = {way: timed[section, way] for way in _BOTH_WAYS if (section, way) in timed}
        if not known and (known := _shares_of_longer_hops(section, day, lengths, stop_seconds)):
            shared.append(section)
        if known:
            times |= {(section, way): known.get(way, fmean(known.values())) for way in _BOTH_WAYS}
    untimed = [section for section in range(len(lengths)) if (section, True) not in times]
    if untimed and (km := sum(lengths[section] for section, _ in times)):
        pace = sum(times.values()) / km
        times |= {(at, way): pace * lengths[at] for at in untimed for way in _BOTH_WAYS}
        where = listed(map(layout.section_label, untimed))
        reading.assume(f"No train is timed on {where}. It is estimated at the line's mean speed.")
    if shared := sorted({*shared, *_lend_to_instant_sections(times, lengths, layout)}):
        where = listed(map(layout.section_label, shared))
        reading.assume(f"Times are shared out by distance where none is given: {where}.")
    return times


def folded_if_alike(times: Times, precision: float, layout: Layout, reading: Reading) -> Times:
    """A row of stations that is alike both ways is the paper's line, which `solve` can prove."""
    pairs = {at: (times[at, True], times[at, False]) for at, way in times if way}
    out, back = (sum(seconds for key, seconds in times.items() if key[1] is w) for w in _BOTH_WAYS)
    uneven = [at for at, (there, again) in pairs.items() if abs(there - again) > precision]
    uneven.sort(key=lambda at: -abs(pairs[at][0] - pairs[at][1]))
    differ = uneven or abs(out - back) > max(precision, _MOST_DIFFERENCE * max(out, back))
    if layout.is_chain and not differ:
        reading.assume(
            f"The directions take the same time, to within {precision:g} s a section, so a run "
            "time is their mean, less the time of a stop."
        )
        return {(at, way): fmean(pairs[at]) for at, way in times}
    where = listed(
        f"{layout.section_label(at)} ({pairs[at][0]:.0f} s out, {pairs[at][1]:.0f} s back)"
        for at in uneven
    )
    reading.assume(
        f"Each direction keeps its own run times: {out / 60:.1f} min out and {back / 60:.1f} back"
        + f". They differ by over {precision:g} s on {where}" * bool(uneven)
        + ". So `solve` searches, but proves nothing" * layout.is_chain
        + "."
    )
    return times


def _shares_of_longer_hops(
    section: int, hops: Sequence[Hop], lengths: Sequence[float], stop_seconds: float
) -> dict[bool, float]:
    """By direction, as a train that stopped at both ends of the section would take."""
    shares: dict[bool, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    for hop in hops:
        if section in hop.sections and (km := sum(lengths[at] for at in hop.sections)):
            stops = len(hop.stops) - 1
            stop = min(stop_seconds, LONGEST_STOP_SHARE * hop.seconds / stops) if hop.passed else 0
            seconds = (hop.seconds - stops * stop) * lengths[section] / km + stop
            shares[hop.outbound][len(hop.sections)].append(seconds)
    return {way: fmean(by_span[min(by_span)]) for way, by_span in shares.items()}


def _lend_to_instant_sections(times: Times, lengths: Sequence[float], layout: Layout) -> list[int]:
    """Times to the minute can leave a short section none, so it shares its neighbour's."""
    lent, ends = [], layout.track.ends
    for section, way in times:
        own, km = times[section, way], lengths[section]
        if own * FASTEST_KMH >= 3600 * km:
            continue
        start, end = ends[section]
        beside = [at for at, each in enumerate(ends) if each[0] == end or each[1] == start]
        if timed := [(times[at, way], at) for at in beside if times.get((at, way))]:
            time, other = max(timed)
            share = (own + time) * km / (km + lengths[other])
            times[section, way], times[other, way] = share, own + time - share
            lent.append(section)
    return lent
