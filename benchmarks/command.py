"""Runs the real command in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

TURNBACK = Path(sys.executable).parent / "turnback"


def run(*arguments: object, **variables: str) -> tuple[float, float, bytes]:
    """Seconds, peak resident megabytes, and standard output."""
    # A child's peak counts its parent's memory at the fork, so a small parent stands between.
    measured = (
        "import resource, subprocess, sys, time; started = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL);"
        "peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss;"
        "print(time.perf_counter() - started, peak * 1024 / 1e6, file=sys.stderr)"
    )
    command = [sys.executable, "-c", measured, TURNBACK, *map(str, arguments)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, check=True)
    seconds, megabytes = map(float, done.stderr.split())
    return seconds, megabytes, done.stdout
