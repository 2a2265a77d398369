"""What the feed forbids passengers and the model cannot, so that the user is told of it."""

from collections import Counter
from collections.abc import Sequence

from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed, named
from turnback_solver.service_api import quoted


def report_restrictions(day: Sequence[Run], layout: Layout, reading: Reading) -> None:
    bars: Counter[tuple[int, str]] = Counter()
    for run in day:
        way = "outbound" if run.outbound else "inbound"
        for at, call in zip(run.positions[1:-1], run.calls[1:-1], strict=True):
            if call.boards != call.alights:
                bars[at, f"{'alighting' if call.boards else 'boarding'} {way}"] += 1
    if bars:
        where = listed(
            f"{what} at {quoted(layout.stations[at].label)} ({count:,} trains)"
            for (at, what), count in sorted(bars.items())
        )
        reading.assume(
            f"Passengers may board and alight at any stop, though the feed bars {where}."
        )
    served = {(at, run.outbound) for run in day for at in run.positions}
    passed = {(at, run.outbound) for run in day for at in run.path} - served
    if passed:
        where = named(layout.stations[at].label for at, _ in sorted(passed))
        reading.assume(f"A route stops both ways, though the feed serves {where} only one way.")
