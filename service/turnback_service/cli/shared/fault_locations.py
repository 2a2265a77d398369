"""Words a fault in terms of the file or flag that it came from."""

import re
from collections.abc import Mapping

_FLAGS = {
    "options.method": "--method",
    "options.time_limit_seconds": "--time-limit",
    "options.backend": "--backend",
    "options.gap_limit": "--gap",
    "options.partitions": "--partitions",
    "options.work_limit": "--work-limit",
    "options.seed": "--seed",
    "options.threads": "--threads",
    "options.runnable": "--runnable",
    "options.study.sweep.fleet_sizes": "--fleet",
    "options.study.sweep.passenger_weights": "--weight",
    "options.study.sweep": "the sweep",
    "options.study.comparison": "the comparison",
    "options.study.plan.what_ifs": "--what-if",
    "options.study.day_plan.what_ifs": "--what-if",
    "options.study.day_plan": "--day",
    "request_id": "--request-id",
    "priority": "--priority",
    "labels": "--label",
    "filter.labels": "--label",
    "job_id": "JOB_ID",
}


def locate_fault(path: str, message: str, files: Mapping[str, str]) -> str:
    """`files` names the file behind each part of the request."""
    for part, source in {**files, **_FLAGS}.items():
        if match := re.fullmatch(rf"{re.escape(part)}(?:\.|(?=\[)|$)(.*)", path, re.DOTALL):
            return ": ".join(filter(None, [source, match[1], message]))
    return ": ".join(filter(None, [path, message]))
