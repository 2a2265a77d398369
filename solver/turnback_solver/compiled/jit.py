"""The ways in which a function is compiled.

Compiled code never allocates. That lets us turn off numba's reference counting, whose atomic
operations would otherwise cost more than the arithmetic.
"""

import contextlib
import functools
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SOURCE_ROOT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(r"^from (turnback_solver\.[\w.]+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls. It releases the GIL, and is cached on disk."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    # If no folder is writable, each process compiles for itself.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _ImportAwareCache(function)
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """Compiles a function that only compiled code may call, which takes far less time."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A subroutine so hot that passing its arrays to it would show."""
    return cast(
        Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


class _ImportAwareCache(FunctionCache):  # type: ignore[misc]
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
