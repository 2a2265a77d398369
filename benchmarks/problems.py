"""The benchmark problems. Those of real lines are not ours to publish, so they lie outside."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from google.protobuf import json_format

from turnback.v1.service_pb2 import ValidateProblemRequest
from turnback_service.messages.requests import read_validate_request
from turnback_solver import Problem, Route, Scheme

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "airport-line.json"
DATA = Path(os.environ.get("TURNBACK_BENCH_DATA", ROOT.parent / "shared"))


def read_data(name: str) -> Any:
    """A JSON file of the data folder; empty if that is absent."""
    return json.loads((DATA / name).read_text("utf-8")) if DATA.is_dir() else {}


def problem_from(document: dict[str, Any]) -> Problem:
    request = json_format.ParseDict({"problem": document}, ValidateProblemRequest())
    return read_validate_request(request)


def load_problem(name: str, folder: str = "problems", **replaced: Any) -> Problem:
    return problem_from(read_data(f"{folder}/{name}.json") | replaced)


def scheme_from(document: dict[str, Any]) -> Scheme:
    routes = (Route(**route | {"stops": tuple(route["stops"])}) for route in document["routes"])
    return Scheme(routes=tuple(routes))


def generated_line(station_count: int) -> dict[str, Any]:
    """A problem document: gravity demand, the example's costs, and turn-backs at each fifth."""
    draw = np.random.default_rng(station_count)
    index = np.arange(station_count)
    mass = draw.lognormal(0, 0.8, station_count) * (1.2 - abs(2 * index / station_count - 1))
    trips = np.outer(mass, mass) / (4 + abs(index[:, None] - index))
    np.fill_diagonal(trips, 0)
    trips *= 22_000 / max(trips[:cut, cut:].sum() for cut in index[1:])
    stations: list[dict[str, Any]] = [{"id": f"S{i}", "stop_seconds": 50} for i in index]
    for fifth in range(1, 5):
        turnback = {"start_capacity": 15, "end_capacity": 15, "seconds": 180}
        stations[fifth * station_count // 5]["turnback"] = turnback
    lengths = draw.uniform(0.8, 2.5, station_count - 1).tolist()
    flows = [
        {"origin": f"S{o}", "destination": f"S{d}", "trips_per_hour": float(trips[o, d])}
        for o, d in zip(*np.nonzero(trips), strict=True)
    ]
    document: dict[str, Any] = json.loads(EXAMPLE.read_text("utf-8"))
    return document | {
        "name": f"generated-{station_count}",
        "line": {
            "stations": stations,
            "sections": [{"length_km": km, "run_seconds": 50 * km} for km in lengths],
        },
        "demand": {"flows": flows},
        "rules": {"min_route_frequency": 6, "min_section_frequency": 6, "capacity_surplus": 0.263},
    }
