"""Checks on the parts of a request that concern jobs, not problems."""

import base64
import hashlib
import re
from collections.abc import Iterator, Mapping

from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import JobFilter, JobState
from turnback_service.messages.decode import check_fields_are_known
from turnback_service.messages.findings import Findings
from turnback_service.messages.limits import MAX_PRIORITY
from turnback_solver import Fault, Rules, TimetableRules
from turnback_solver.service_api import MAX_TIME_LIMIT_SECONDS, number_faults, quoted, text_faults

_REQUEST_ID = re.compile(r"[ -~]{1,128}")
_MOST_LABELS, _LONGEST_KEY = 32, 63
_DEFAULT_PAGE_SIZE, _LARGEST_PAGE_SIZE = 50, 1000


def is_request_id(text: str) -> bool:
    return _REQUEST_ID.fullmatch(text) is not None


def submission_faults(request: pb.SolveRequest, longest_seconds: float) -> Iterator[Fault]:
    if request.request_id and not is_request_id(request.request_id):
        yield Fault("request_id", "must be at most 128 printable ASCII characters")
    yield from number_faults("priority", request.priority, least=-MAX_PRIORITY, most=MAX_PRIORITY)
    yield from _label_faults("labels", request.labels)
    # Beyond the solver's own limit, it has the fault to report.
    if longest_seconds < (seconds := request.options.time_limit_seconds) <= MAX_TIME_LIMIT_SECONDS:
        message = f"is {seconds:g}, but this service allows at most {longest_seconds:g}"
        yield Fault("options.time_limit_seconds", message)


def day_size_faults(request: pb.SolveRequest, most: int) -> Iterator[Fault]:
    """For a valid request. A solver's memory grows with a day's stations times its trips."""
    problem, study = request.problem, request.options.study
    if not study.HasField("day_plan"):
        return
    stations, periods = len(problem.line.stations), problem.demand_periods
    allowed = f"this service plans days of at most {most:,} stations times trips"
    if (trips := len(study.day_plan.today.trips)) * stations > most:
        message = f"has {trips:,} trips over {stations} stations, but {allowed}"
        yield Fault("options.study.day_plan.today", message)
    hours = (periods[-1].end_seconds - periods[0].start_seconds) / 3600
    frequency = min(
        problem.rules.max_section_frequency or Rules.max_section_frequency,
        3600 / (problem.timetable_rules.min_headway_seconds or TimetableRules.min_headway_seconds),
    )
    if frequency > (fitting := most / (2 * hours * stations)):
        yield Fault(
            "problem.demand_periods",
            f"span {hours:.3g} hours, in which {frequency:.3g} trains an hour each way would make "
            f"{2 * hours * frequency:,.0f} trips over {stations} stations, but {allowed}; lower "
            f"rules.max_section_frequency to {int(fitting)}, or plan fewer hours",
        )


def read_job_id(
    request: pb.GetJobRequest | pb.WatchJobRequest | pb.CancelJobRequest | pb.DeleteJobRequest,
) -> str:
    findings = Findings()
    check_fields_are_known(request, "", findings)
    if not request.job_id:
        findings.reject("job_id", "is required")
    if isinstance(request, pb.WatchJobRequest):
        findings.add(number_faults("after_sequence", request.after_sequence, most=2**63))
    findings.raise_if_any()
    return request.job_id


def read_page(request: pb.ListJobsRequest) -> tuple[int, int | None]:
    """The page's size, and the number of the job that ended the last page."""
    findings, wanted, before = Findings(), request.filter, None
    check_fields_are_known(request, "", findings)
    check_fields_are_known(wanted, "filter", findings)
    findings.add(number_faults("page_size", request.page_size, most=2**31))
    findings.add(_label_faults("filter.labels", wanted.labels))
    for index, state in enumerate(wanted.states):
        if state not in JobState.values()[1:]:
            findings.reject(f"filter.states[{index}]", f"{state} is not a state of a job")
    if request.page_token:
        try:
            before = int.from_bytes(base64.urlsafe_b64decode(request.page_token)[:7])
        except ValueError:
            before = 0
        if page_token(wanted, before) != request.page_token:
            findings.reject("page_token", "is not from a list with this filter")
    findings.raise_if_any()
    return min(request.page_size or _DEFAULT_PAGE_SIZE, _LARGEST_PAGE_SIZE), before


def page_token(wanted: JobFilter, before: int | None) -> str:
    if before is None:
        return ""
    place = before.to_bytes(7)
    check = hashlib.sha256(place + wanted.SerializeToString(deterministic=True)).digest()[:8]
    return base64.urlsafe_b64encode(place + check).decode()


def _label_faults(path: str, labels: Mapping[str, str]) -> Iterator[Fault]:
    if len(labels) > _MOST_LABELS:
        yield Fault(path, f"has {len(labels):,} entries; the limit is {_MOST_LABELS}")
        return
    for key, value in sorted(labels.items()):
        place = f"{path}[{quoted(key)}]"
        if not 1 <= len(key) <= _LONGEST_KEY:
            yield Fault(place, f"a key must have 1 to {_LONGEST_KEY} characters")
        yield from text_faults(place, value)
