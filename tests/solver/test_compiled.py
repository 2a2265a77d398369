import shutil
import subprocess
import sys
from pathlib import Path

import turnback_solver


def test_a_cached_kernel_is_reused_until_a_module_it_imports_changes(tmp_path):
    package = tmp_path / "turnback_solver"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(turnback_solver.__file__).parent, package, ignore=ignored)
    (package / "asks.py").write_text(
        "from turnback_solver.compiled.jit import kernel\n"
        "from turnback_solver.answers import ANSWER\n"
        "@kernel\n"
        "def ask(): return ANSWER\n"
    )

    def answer_and_cache_hits(answer):
        (package / "answers.py").write_text(f"ANSWER = {answer}\n")
        code = "from turnback_solver.asks import ask; print(ask(), len(ask.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-Bc", code], cwd=tmp_path).split()

    assert answer_and_cache_hits(1) == [b"1", b"0"]
    assert answer_and_cache_hits(1) == [b"1", b"1"]
    assert answer_and_cache_hits(2) == [b"2", b"0"]
