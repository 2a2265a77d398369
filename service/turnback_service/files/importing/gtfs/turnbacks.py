"""The turn-backs that a timetable shows to be in use."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import named

# A station, and whether it is a route's first stop outbound.
Turn = tuple[int, bool]
Turns = Collection[Turn]

# Trains that finish and begin further apart than this are using a depot.
_LONGEST_TURN_SECONDS = 3600


def turns_of(
    day: Sequence[Run], hour: Sequence[Run], layout: Layout, reading: Reading, *, is_cut: bool
) -> Turns:
    """Where trains finish and others begin the other way: at about one time, or one in the hour.

    `is_cut` says that the user chose the line's ends.
    """
    begins: dict[Turn, list[float]] = defaultdict(list)
    finishes: dict[Turn, list[float]] = defaultdict(list)
    for run in (run for run in day if not run.is_circuit):
        if run.begins_on_line:
            begins[run.path[0], run.outbound].append(run.start)
        if run.finishes_on_line:
            arrival = max(call.arrival or 0 for call in run.calls)
            finishes[run.path[-1], not run.outbound].append(run.train.start + arrival)
    turns = {
        turn
        for turn, starts in begins.items()
        if any(abs(a - b) <= _LONGEST_TURN_SECONDS for a in starts for b in finishes[turn])
    }
    # An extract of one direction shows no turn, but its trains must come back.
    is_extract = len({run.outbound for run in day}) == 1
    leaving = set[Turn]()
    for run in (run for run in hour if not run.is_circuit):
        for turn, is_own_end in (
            ((run.path[0], run.outbound), run.begins_on_line),
            ((run.path[-1], not run.outbound), run.finishes_on_line),
        ):
            if not is_own_end and (is_cut or turn[0] in layout.track.ring):
                leaving.add(turn)
            elif (is_extract and is_own_end) or (begins[turn] and finishes[turn]):
                turns.add(turn)
    if inner := _inner(turns, layout):
        reading.assume(f"Trains can turn where the timetable turns them: {inner}.")
    if inner := _inner(leaving - turns, layout):
        move = "leave the line" if is_cut else "go on round the ring"
        reading.assume(
            f"Some trains {move} at {inner}. Today's scheme ends them there, so trains are taken "
            "to be able to turn there."
        )
    return turns | leaving


def with_turnbacks(stations: Sequence[RawStation], turns: Turns) -> tuple[RawStation, ...]:
    return tuple(
        replace(station, starts_routes=(at, True) in turns, ends_routes=(at, False) in turns)
        for at, station in enumerate(stations)
    )


def _inner(turns: Turns, layout: Layout) -> str:
    places = sorted({at for at, _ in turns if not layout.track.is_terminus(at)})
    return named(layout.stations[at].label for at in places)
