"""All that reaches into numba's private parts. `jit` does without it if `check` fails.

It does two jobs, whose gains are in docs/benchmarks.md.

- It keeps compiled code on disk. numba's own cache notices a change only to a kernel's own file,
  not to the pieces that it calls, and its place can be set only for the whole process. This one is
  named after the source's content. A folder that is damaged or cannot be written only costs time.
- It compiles a piece of a kernel only as part of that kernel. numba would optimise each function
  and turn it into machine code, with all that it calls. A piece that lies five calls deep would
  then be compiled six times, and used once.
"""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs
from numba.core import caching
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types import unliteral

_SHARED = (Path(__file__).parents[1] / "problem", Path(__file__).parent)


def kernel(function: Callable[..., Any], allocates: bool, **options: Any) -> Any:
    """A function that allocates nothing need not count the references to its arrays."""
    options |= {"_nrt": allocates}
    compiled: Any = numba.njit(**options)(function)
    compiled._cache = _KernelCache(function)
    return compiled


def piece(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"pipeline_class": _PieceCompiler, "no_cpython_wrapper": True, "_nrt": False}
    compiled: Any = numba.njit(**options)(function)
    resolve = compiled.get_call_template
    # numba would otherwise compile the piece anew for each constant that it is called with.
    compiled.get_call_template = lambda given, named: resolve([*map(unliteral, given)], named)
    return compiled


def check() -> None:
    """Raise unless a small kernel with a piece works. Its code too is kept on disk."""
    numbers = np.array([1, 2], dtype=np.int64)
    kernel(_trial_kernel, allocates=False)(numbers)
    if numbers.tolist() != [1, 5]:
        raise ArithmeticError(f"A trial kernel gave {numbers}.")


class _Locator(caching._CacheLocator):
    def __init__(self, source: str) -> None:
        self._py_file, self._folder = source, Path(source).parent

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_file)

    def get_cache_path(self) -> str:
        base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("mmal", False)
        return str(Path(base) / f"{self._folder.name}-{self.get_source_stamp()}")

    def get_source_stamp(self) -> str:
        return _fingerprint(self._folder)

    def get_disambiguator(self) -> str:
        return "kernel"


class _Located(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # type: ignore[list-item]  # noqa: RUF012


class _KernelCache(caching.FunctionCache):
    _impl_class = _Located

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


@cache
def _fingerprint(folder: Path) -> str:
    """A hash of numba's version, and of the folder's kernels, named arrays and shared pieces."""
    paths = [path for place in (folder, *_SHARED) for path in sorted(place.glob("*.py"))]
    sources = (path.read_bytes() for path in paths)
    compiled = (source for source in sources if re.search(rb"run\.jit|NamedTuple|numba", source))
    return hashlib.sha256(b"".join([numba.__version__.encode(), *compiled])).hexdigest()[:12]


class _ForLinkingOnly(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code as it is for the callers, and let the optimiser drop this copy."""
        own: Any = self._final_module
        self._shared_module = own.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (own, "internal")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage
        super()._optimize_final_module()


class _PieceCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *more: Any) -> None:
        super().__init__(typing, target, _ForLinkingOnly(target.codegen(), "piece"), *more)


@piece
def _trial_piece(numbers: np.ndarray, more: int) -> None:
    numbers[1] += more


def _trial_kernel(numbers: np.ndarray) -> None:
    _trial_piece(numbers, 3)
