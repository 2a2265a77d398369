"""Generated requests and files that are past a limit, and a scheme that is slow to price."""

import json
import random
import re
from pathlib import Path

from google.protobuf.json_format import ParseDict

from tests.service.harness import long_line
from turnback.v1.service_pb2 import EvaluateSchemeRequest

EMPTY_ENTRY = b"\x0a\x00"
FLOW = '{"origin": "A", "destination": "B", "trips_per_hour": 1},'


def field(number: int, content: bytes) -> bytes:
    """A text or a message in protobuf's binary form."""
    size, header = len(content), [number << 3 | 2]
    while size > 127:
        size, low = divmod(size, 128)
        header.append(low | 128)
    return bytes([*header, size]) + content


def _flows(count: int) -> bytes:
    return field(3, EMPTY_ENTRY * count)


# A `SubmitJobRequest` for each, and part of its refusal.
REQUESTS = {
    "8 million stations": (
        lambda: field(1, field(2, EMPTY_ENTRY * 8_000_000)),
        "problem.line.stations: has over 250 entries",
    ),
    "a line sent in 40,000 pieces": (
        lambda: field(1, field(2, EMPTY_ENTRY * 200)) * 40_000,
        "problem.line.stations: has over 250 entries",
    ),
    "249,000 empty flows": (lambda: field(1, _flows(249_000)), "5,001 faults"),
    "32 periods of 249,000 flows": (
        lambda: field(1, field(12, _flows(249_000)) * 32),
        "problem.demand_periods: hold over 250,000 entries",
    ),
    "16 demands of 249,000 flows": (
        lambda: field(2, field(10, field(2, field(2, field(2, EMPTY_ENTRY * 249_000)) * 16))),
        "1,200,000 entries in all",
    ),
    "16 million fleet sizes": (
        lambda: field(2, field(10, field(2, field(3, b"\x01" * 16_000_000)))),
        "options.study.sweep.fleet_sizes: has over 16 entries",
    ),
    "8 million unknown fields": (lambda: b"\x78\x00" * 8_000_000, "unknown or given again"),
    "a name of 16 MB": (lambda: field(1, field(1, b"x" * 16_000_000)), "problem.name: has 16,000"),
}

# What a problem's file starts with, what it repeats to any size, and part of its refusal.
DOCUMENTS = {
    "empty stations": ('{"line": {"stations": [', "{},", "line.stations: has over 250 entries"),
    "stops": ('{"pinnedRoutes": [{}, {"stops": [', '"A",', "stops: has over 251 entries"),
    "keys": ('{"rules": {', '"a": {},', "rules: has over 1,000 entries"),
    "flows": ('{"demand": {"flows": [', FLOW, "demand.flows: has over 250,000"),
    "lists of lists": ("[", "[" + "[]," * 999 + "[]],", "2,250,000 values"),
    "one name": ('{"name": "', "x", "holds a text far over the limit"),
    "brackets": ("", "[", "nested too deeply"),
}


def empty_flows() -> bytes:
    """A problem whose size is within the limits, and whose number of faults is not."""
    return json.dumps({"demand": {"flows": [{}] * 249_000}}).encode()


def document(name: str, size: int) -> bytes:
    start, entry, _ = DOCUMENTS[name]
    return start.encode() + entry.encode() * (size // len(entry))


def peak_megabytes(pid: int, *, reset: bool = False) -> float:
    """The most memory that a process has held, since it started or was last reset."""
    if reset:
        Path(f"/proc/{pid}/clear_refs").write_text("5")
    return peak_in_status(Path(f"/proc/{pid}/status").read_text())


def peak_in_status(status: str) -> float:
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024 / 1e6


def slow_evaluation(stations: int = 100, routes: int = 32) -> EvaluateSchemeRequest:
    """Many expresses with barely room for the demand. The request itself is small."""
    problem, draws = long_line(stations), random.Random(1)
    ids = [station["id"] for station in problem["line"]["stations"]]
    first_half = set(ids[: stations // 2])
    peak = sum(
        flow["trips_per_hour"]
        for flow in problem["demand"]["flows"]
        if flow["origin"] in first_half and flow["destination"] not in first_half
    )
    problem["train_types"][0]["capacity"] = 1.05 * peak / routes
    scheme = [
        {
            "stops": [ids[0], *(at for at in ids[1:-1] if draws.random() < 0.6), ids[-1]],
            "frequency": 1,
        }
        for _ in range(routes)
    ]
    return ParseDict({"problem": problem, "scheme": {"routes": scheme}}, EvaluateSchemeRequest())
