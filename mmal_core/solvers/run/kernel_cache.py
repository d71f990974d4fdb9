"""Keep compiled code on disk. A folder that is damaged or cannot be written only costs time.

numba's own cache notices a change only to a kernel's own file, not to the kernels that it calls,
and its place can be set only for the whole process. This one is named after the source's content.
"""

import hashlib
import os
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching

_SHARED = (Path(__file__).parents[1] / "problem", Path(__file__).parent)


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


class KernelCache(caching.FunctionCache):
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
