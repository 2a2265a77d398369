"""Today's scheme. Its routes run both ways alike, which real timetables do not."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import named
from turnback_solver import Route, Scheme

Stops = frozenset[int]


def todays_scheme(
    runs: Sequence[Run], ids: Sequence[str], names: Sequence[str], reading: Reading
) -> Scheme:
    out = Counter(frozenset(run.positions) for run in runs if run.outbound)
    back = Counter(frozenset(run.positions) for run in runs if not run.outbound)
    alike = out & back
    merged, one_way = _paired(out - alike, back - alike)
    if out != back:
        reading.assume(
            f"The directions differ: {out.total()} trains run out and {back.total()} back, and "
            f"{alike.total() or 'no'} pairs stop alike. Today's scheme pairs each other train "
            "with its closest opposite and takes the stops of both; one left over runs both ways."
        )
    if one_way:
        where = named(names[position] for position in sorted(one_way))
        reading.assume(f"Today's scheme adds stops that a pair makes only one way, at {where}.")
    routes = sorted((sorted(stops), count) for stops, count in (alike + merged).items())
    return Scheme(
        routes=tuple(
            Route(stops=tuple(ids[position] for position in stops), frequency=count)
            for stops, count in routes
        )
    )


def _paired(out: Counter[Stops], back: Counter[Stops]) -> tuple[Counter[Stops], set[int]]:
    """Pairs the most alike first. Also gives the stations that a pair served only one way."""
    routes: Counter[Stops] = Counter()
    one_way: set[int] = set()
    while out and back:
        first, second = min(product(out, back), key=lambda pair: len(pair[0] ^ pair[1]))
        count = min(out[first], back[second])
        routes[first | second] += count
        one_way |= first ^ second
        out, back = out - Counter({first: count}), back - Counter({second: count})
    return routes + out + back, one_way
