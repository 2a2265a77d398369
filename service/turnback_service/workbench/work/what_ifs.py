"""The changes that a what-if can make, by the keys of `--what-if`."""

from turnback_service.library.arguments import refuse
from turnback_service.report.subject import displayable
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.settings import LABELS
from turnback_solver import Problem
from turnback_solver.service_api import MAX_WHAT_IFS, settings_in, with_settings

OF_STATIONS = {
    "closed": "Close a station",
    "turnbacks": "Add a turn-back",
    "overtaking": "Add a passing track",
    "depots": "Add a depot",
    "priority": "Stop every train",
}
CHANGES = {
    "demand_scale": "Demand, as a multiple of today's",
    **OF_STATIONS,
    "stop_seconds": "Time of every stop, in seconds",
    "speed_kmh": "Speed, in km/h",
    "turnback_seconds": "Time to turn, in seconds",
    "turnback_capacity": "Trains an hour at a turn-back",
    "terminus_capacity": "Trains an hour at a terminus",
    **LABELS,
}


def add_change(project: Project, index: int | None, key: str, value: str) -> None:
    """To the what-if at `index`, or as a new one. Raises `InvalidInputError`."""
    texts, change = project.what_ifs, f"{key}={value.strip()}"
    if not value.strip():
        refuse("", "Choose a station." if key in OF_STATIONS else "Give a value.")
    if index is None and len(texts) == MAX_WHAT_IFS:
        refuse("", f"There may be up to {MAX_WHAT_IFS} what-ifs.")
    if index is None:
        texts.append(change)
    else:
        texts[index] = change = f"{texts[index]};{change}"
    with_settings(project.to_plan, change)
    project.note(what_ifs=texts)


def described(problem: Problem, what_if: str) -> str:
    names = {each.id: each.label for each in problem.line.stations}
    changes = (each.partition("=")[::2] for each in settings_in(what_if))
    return displayable(
        "; ".join(
            f"{CHANGES.get(key, key)}: {names.get(value, value) if key in OF_STATIONS else value}"
            for key, value in changes
        )
    )
