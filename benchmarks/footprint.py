"""Time and memory of the real command."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.command import run
from benchmarks.problems import DATA, ROOT, generated_line
from benchmarks.rows import Row


def measure() -> Iterator[Row]:
    seconds = min(run("--help")[0] for _ in range(5))
    yield Row("`turnback --help`", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
    with tempfile.TemporaryDirectory() as folder:
        tiny = ("solve", ROOT / "examples" / "tiny.json", "--work-limit", "1")
        cold, warm = (run(*tiny, NUMBA_CACHE_DIR=folder)[0] for _ in range(2))
        yield Row("A first solve, which compiles", f"{cold:.1f} s", "30 s", cold < 30)
        yield Row("The next, from the cache", f"{warm:.1f} s")

        if (purple := DATA / "problems" / "bengaluru-purple.json").exists():
            _, megabytes, _ = run("solve", purple, "--time-limit", "60")
            yield Row("Memory at 37 stations", f"{megabytes:.0f} MB", "500 MB", megabytes < 500)

        long_line = Path(folder, "long.json")
        long_line.write_text(json.dumps(generated_line(190)))
        for limit in (2, 10, 60):
            seconds, megabytes, output = run("solve", long_line, "--json", f"--time-limit={limit}")
            result = json.loads(output)
            saving = 1 - result["evaluation"]["cost"]["total"] / result["baseline"]["cost"]["total"]
            yield Row(
                f"190 generated stations, {limit} s limit",
                f"{saving:.2%} below all-stop; solved for {result['elapsed_seconds']:.2f} s of "
                f"{seconds:.1f} s in all; {megabytes:.0f} MB",
            )
