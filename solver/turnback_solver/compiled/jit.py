"""How functions are compiled. This leans on numba's internals, so its minor version is pinned.

Compiled code never allocates. That lets us turn off numba's reference counting, whose atomic
operations would otherwise cost more than the arithmetic.

Left alone, numba optimises and assembles a function again for every caller above it, and once more
for each constant that it is passed. Here that is done once, in the kernel that Python calls.
"""

import contextlib
import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from turnback_solver.compiled.cache import ImportAwareCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python may call. It releases the GIL, and is cached on disk."""
    entry = numba.njit(nogil=True, pipeline_class=_KernelCompiler, **_OPTIONS)(function)
    # If no folder is writable, each process compiles for itself.
    with contextlib.suppress(RuntimeError):
        entry._cache = ImportAwareCache(function)

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        return entry(*arguments)

    # What compiled code calls in its place.
    call._numba_type_ = numba.typeof(subroutine(function))  # type: ignore[attr-defined]
    return cast(Function, call)


def subroutine(function: Function) -> Function:
    """Compiles a function that only compiled code may call."""
    return _part(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A subroutine so hot that passing its arrays to it would show."""
    return _part(function, forceinline=True)


def view(function: Function) -> Function:
    """One that gives part of an array, which numba allows only if it is copied into its caller."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


# numba's types refer to functions weakly.
_parts: list[Any] = []


def _part(function: Function, *, forceinline: bool) -> Function:
    part = numba.njit(
        no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=_PartCompiler, **_OPTIONS
    )(function)
    typed_for = part.get_call_template
    part.get_call_template = lambda types, keywords: typed_for(
        tuple(map(numba.types.unliteral, types)), keywords
    )
    _parts.append(part)
    return cast(Function, part)


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # numba would first run another pipeline, only to prune reference counts.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _PartLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Holds LLVM IR for kernels to link in, and is never run by itself."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelCompiler(Compiler):  # type: ignore[misc]
    library_type = _KernelLibrary

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.library_type(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _PartCompiler(_KernelCompiler):
    library_type = _PartLibrary
