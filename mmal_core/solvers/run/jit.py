"""Compile kernels with numba, once per install."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, keep the code on disk, and release the GIL while it runs.

    numba notices a change only to a kernel's own file, not to the kernels that it calls. So the
    cache is named after the whole folder, and a kernel calls only kernels of its own folder.
    """
    return _cached(function)


def bare_kernel(function: Function) -> Function:
    """A `kernel` that allocates nothing, and so need not count references to its arrays."""
    return _cached(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A piece of a `bare_kernel`, compiled into its caller. Python cannot call it."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return _compiled(function, forceinline=True, **options)


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


def _cached(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    usual = config.CACHE_DIR
    base = Path(usual or platformdirs.user_cache_dir("mmal", appauthor=False))
    config.CACHE_DIR = str(base / _fingerprint(Path(inspect.getfile(function)).parent))
    try:
        return _compiled(function, cache=True, nogil=True, **options)
    finally:
        config.CACHE_DIR = usual


@cache
def _fingerprint(folder: Path) -> str:
    """A hash of the folder's files that hold kernels or the named arrays passed to them."""
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    compiled = (source for source in sources if re.search(rb"run\.jit|NamedTuple", source))
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:12]
