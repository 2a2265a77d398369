"""Turns a study's files and flags into its part of a request."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from turnback.v1.study_pb2 import Study
from turnback_service.files.json_message import fill
from turnback_service.files.read import read_demand, read_schedule, read_scheme, read_today
from turnback_service.messages.findings import Findings
from turnback_solver.service_api import number_faults

_SCHEME = "options.study.comparison.schemes[{}].scheme"
_TIMETABLED = "options.study.timetable.scheme"
_TODAY = "options.study.plan.today"
_TODAYS_TRIPS = "options.study.day_plan.today"
_SWEEP = "options.study.sweep"
_DEMAND = _SWEEP + ".demands[{}].demand"


@dataclass(frozen=True)
class ComparisonInput:
    scheme_files: list[str]

    @property
    def files(self) -> dict[str, str]:
        """By where each one's content goes in the request."""
        return {_SCHEME.format(index): file for index, file in enumerate(self.scheme_files)}

    def read_into(self, study: Study, findings: Findings) -> None:
        study.comparison.SetInParent()
        for (path, file), name in zip(self.files.items(), _names(self.scheme_files), strict=True):
            study.comparison.schemes.add(name=name, scheme=read_scheme(file, path, findings))


@dataclass(frozen=True)
class SweepInput:
    percentages: list[float]
    demand_files: list[str]
    fleet_sizes: list[int]
    weights: list[float]

    @property
    def files(self) -> dict[str, str]:
        """By where each one's content goes in the request."""
        return {_DEMAND.format(index): file for index, file in enumerate(self.demand_files)}

    def read_into(self, study: Study, findings: Findings) -> None:
        fields = {"fleet_sizes": self.fleet_sizes, "passenger_weights": self.weights}
        fill(study.sweep, fields, _SWEEP, findings)
        for percentage in self.percentages:
            # Checked here, so that a complaint speaks of percentages too.
            if faults := list(number_faults("--level", percentage, most=10_000)):
                findings.add(faults)
            else:
                study.sweep.demand_levels.append(percentage / 100)
        for (path, file), name in zip(self.files.items(), _names(self.demand_files), strict=True):
            study.sweep.demands.add(name=name, demand=read_demand(file, path, findings))


@dataclass(frozen=True)
class TimetableInput:
    scheme_file: str

    @property
    def files(self) -> dict[str, str]:
        """By where each one's content goes in the request."""
        return {_TIMETABLED: self.scheme_file}

    def read_into(self, study: Study, findings: Findings) -> None:
        study.timetable.scheme.CopyFrom(read_scheme(self.scheme_file, _TIMETABLED, findings))


@dataclass(frozen=True)
class PlanInput:
    today_file: str | None
    what_ifs: Sequence[str] = ()

    @property
    def files(self) -> dict[str, str]:
        """By where each one's content goes in the request."""
        return {} if self.today_file is None else {_TODAY: self.today_file}

    def read_into(self, study: Study, findings: Findings) -> None:
        study.plan.SetInParent()
        fill(study.plan, {"what_ifs": list(self.what_ifs)}, "options.study.plan", findings)
        if self.today_file is not None:
            study.plan.today.CopyFrom(read_today(self.today_file, _TODAY, findings))


@dataclass(frozen=True)
class DayInput:
    today_file: str | None
    what_ifs: Sequence[str] = ()

    @property
    def files(self) -> dict[str, str]:
        """By where each one's content goes in the request."""
        return {} if self.today_file is None else {_TODAYS_TRIPS: self.today_file}

    def read_into(self, study: Study, findings: Findings) -> None:
        study.day_plan.SetInParent()
        fill(study.day_plan, {"what_ifs": list(self.what_ifs)}, "options.study.day_plan", findings)
        if self.today_file is not None:
            study.day_plan.today.CopyFrom(read_schedule(self.today_file, _TODAYS_TRIPS, findings))


StudyInput = ComparisonInput | SweepInput | TimetableInput | PlanInput | DayInput


def _names(files: list[str]) -> list[str]:
    """The files' stems, unless that would make two alike."""
    stems = [Path(file).stem for file in files]
    names = stems if len(set(stems)) == len(stems) else files
    return [name.encode(errors="replace").decode()[-200:] for name in names]
