"""The disk cache of compiled kernels."""

import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_SOURCE_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from (turnback_solver\.[\w.]+) import", re.MULTILINE)


class ImportAwareCache(FunctionCache):  # type: ignore[misc]
    """numba watches only a kernel's own file, and would run stale code from those it imports."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = hashlib.sha256()
        for module in sorted(_with_imports(function.__module__)):
            digest.update(_source(module).encode())
        self._cache_file = IndexDataCacheFile(
            self.cache_path, self._impl.filename_base, digest.hexdigest()
        )


@functools.cache
def _source(module: str) -> str:
    return _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py").read_text("utf-8")


def _with_imports(module: str) -> set[str]:
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _OWN_IMPORT.findall(_source(name))
    return found
