"""Compile kernels with numba, once per install."""

import hashlib
import inspect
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
    config: Any = numba.config
    usual = config.CACHE_DIR
    base = Path(usual or platformdirs.user_cache_dir("mmal", appauthor=False))
    config.CACHE_DIR = str(base / _fingerprint(Path(inspect.getfile(function)).parent))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    finally:
        config.CACHE_DIR = usual


@cache
def _fingerprint(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    with_kernels = b"".join(source for source in sources if b"@kernel" in source)
    return hashlib.sha256(with_kernels).hexdigest()[:12]
