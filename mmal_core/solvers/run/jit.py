"""Compile kernels with numba, once per install."""

import logging
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "nogil": True}


def _working_internals() -> ModuleType | None:
    """None if they fail with this numba. Its public API gives the same answers, more slowly."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return None
    try:
        internals = import_module("mmal_core.solvers.run.numba_internals")
        internals.check()
    except Exception as error:
        logging.getLogger(__name__).warning(
            "With numba %s, the solvers are compiled anew at each start (%r). "
            "Install a version that MMAL's requirements allow.",
            numba.__version__,
            error,
        )
        return None
    return internals


_internals = _working_internals()


def kernel(function: Function) -> Function:
    """Compile on first call, keep the code on disk, and release the GIL while it runs.

    The code is kept for the state of its folder, so it may call only kernels of that folder, and
    the pieces in this one.
    """
    if _internals:
        return _internals.kernel(function, allocates=True, **_OPTIONS)
    return cast(Function, numba.njit(**_OPTIONS)(function))


def bare_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so need not count references to its arrays."""
    if _internals:
        return _internals.kernel(function, allocates=False, **_OPTIONS)
    return kernel(function)


def inlined(function: Function) -> Function:
    """A piece of a `bare_kernel`, compiled into its caller. Python cannot call it."""
    if _internals:
        return _internals.piece(function, forceinline=True, **_OPTIONS)
    return kernel(function)
