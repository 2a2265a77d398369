"""Today's scheme, which sums up the hour's trains as routes that run both ways alike."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise, product

from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.gtfs.turnbacks import Turns
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import named

# Positions on the line, in outbound order.
Stops = tuple[int, ...]
# The one or two trains that make one train an hour of a route.
Pair = tuple[Run, ...]


def paired(runs: Sequence[Run]) -> dict[Stops, list[Pair]]:
    """Pairs the most alike first. A route has the stops of both trains."""
    out: dict[Stops, list[Run]] = defaultdict(list)
    back: dict[Stops, list[Run]] = defaultdict(list)
    for run in runs:
        (out if run.outbound else back)[run.positions[:: 1 if run.outbound else -1]].append(run)
    routes: dict[Stops, list[Pair]] = defaultdict(list)
    for first, second in sorted(product(out, back), key=lambda p: len(set(p[0]) ^ set(p[1]))):
        while out[first] and back[second] and (path := _joint(out[first][0], back[second][0])):
            stops = tuple(at for at in path if at in first or at in second)
            routes[stops].append((out[first].pop(), back[second].pop()))
    for first, second in product(out, back):
        # Trains that share a trunk, each to its own branch, take turns to give the route.
        while out[first] and back[second] and _overlap(out[first][0], back[second][0]):
            stops = min(first, second, key=lambda each: len(routes.get(each, ())))
            routes[stops].append((out[first].pop(), back[second].pop()))
    for stops, left_over in (*out.items(), *back.items()):
        for run in left_over:
            routes[stops].append((run,))
    return dict(sorted(routes.items()))


def _overlap(first: Run, second: Run) -> bool:
    return not set(first.sections).isdisjoint(second.sections)


def _joint(out: Run, back: Run) -> list[int]:
    """The one path that covers both. Trains on different branches, or apart, have none."""
    hops = {*pairwise(out.path), *pairwise(back.path[::-1])}
    onward = dict(hops)
    if len(set(onward.values())) < len(hops) or not _overlap(out, back):
        return []
    path = [min(onward.keys() - onward.values(), default=out.path[0])]
    for _ in hops:
        path.append(onward[path[-1]])
    return path


def todays_routes(
    runs: Sequence[Run], turns: Turns, layout: Layout, reading: Reading
) -> dict[Stops, int]:
    """With their trains an hour."""
    routes: Counter[Stops] = Counter()
    pairs, short = paired(runs), set[int]()
    for stops, each in pairs.items():
        whole = _to_turning_places(stops, turns, layout)
        short |= {stops[end] for end in (0, -1) if whole[end] != stops[end]}
        # Circuits that begin at different stations are one route.
        alike = (r for r in routes if r[0] == r[-1] and set(r) == set(whole))
        routes[next(alike, whole) if whole[0] == whole[-1] else whole] += len(each)
    labels = [station.label for station in layout.stations]
    if any(set(p[0].positions) != set(p[-1].positions) or len(p) < 2 for p in _all(pairs)):
        out = sum(run.outbound for run in runs)
        reading.assume(
            f"The directions differ: {out} {'train runs' if out == 1 else 'trains run'} out and "
            f"{len(runs) - out} back. Today's routes pair each train with its closest opposite and "
            "take the stops of both; one left over runs both ways. `plan` prices the trains "
            "themselves."
        )
    if short:
        reading.assume(
            f"Trains begin or end at {named(labels[at] for at in sorted(short))}, but none turns "
            "there, so today's routes run on to where trains do (turnbacks)."
        )
    if unserved := sorted(set(range(len(labels))).difference(*routes)):
        reading.assume(
            f"No train of the hour calls at {named(labels[at] for at in unserved)}. "
            "Today's scheme breaks the rule that every station is served, unless other lines' "
            "trains call there (see --hour, --from and --to)."
        )
    return dict(sorted(routes.items()))


def _all(routes: dict[Stops, list[Pair]]) -> list[Pair]:
    return [pair for pairs in routes.values() for pair in pairs]


def _to_turning_places(stops: Stops, turns: Turns, layout: Layout) -> Stops:
    """Carries each end on by the busiest track, until it can turn or has gone round a ring."""
    ids, trains = [station.id for station in layout.stations], layout.links.trains
    for ahead, is_first in zip(layout.track.neighbours, (False, True), strict=True):
        while ahead[end := stops[-1]] and end != stops[0] and (end, is_first) not in turns:
            _, onward = max((trains[ids[end], ids[at]], at) for at in ahead[end])
            if onward in stops[1:]:
                break
            stops += (onward,)
        stops = stops[::-1]
    return stops
