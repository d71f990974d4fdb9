"""Compile kernels with numba, once per install."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from mmal_core.solvers.run.kernel_cache import KernelCache
from mmal_core.solvers.run.pieces import PieceCompiler, for_any_constant

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, keep the code on disk, and release the GIL while it runs.

    The code is kept for the state of its folder, so it may call only kernels of that folder, and
    the pieces in this one.
    """
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so need not count references to its arrays."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A piece of a `bare_kernel`, compiled into its caller. Python cannot call it."""
    options = {"pipeline_class": PieceCompiler, "no_cpython_wrapper": True, "_nrt": False}
    compiled: Any = _compiled(function, forceinline=True, **options)
    if compiled is not function:
        compiled.get_call_template = for_any_constant(compiled.get_call_template)
    return cast(Function, compiled)


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def _cached(function: Function, **options: Any) -> Function:
    compiled: Any = _compiled(function, nogil=True, **options)
    if compiled is not function:  # It is, with numba's JIT off.
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)
