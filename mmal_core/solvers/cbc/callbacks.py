"""Follow CBC's search through its progress callback, which `mip` does not wrap."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_void_p
from math import inf
from typing import Any

import mip
from mip.cbc import ffi, libfile


class _ProgressInfo(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_int),
        ("kind", c_int),
        ("seconds", c_double),
        ("primal", c_double),
        ("dual", c_double),
        ("gap", c_double),
        ("nodes", c_int),
        ("has_incumbent", c_int),
        ("has_bound", c_int),
    )


_Callback = CFUNCTYPE(c_int, c_void_p, POINTER(_ProgressInfo), c_void_p)


@contextmanager
def listening(model: mip.Model, on_progress: Callable[[float, float, int], bool]) -> Iterator[None]:
    """`on_progress` gets the best cost, the bound and the node count, and says whether to halt."""

    def report(_model: Any, pointer: Any, _data: Any) -> bool:
        info = pointer[0]
        cost = info.primal if info.has_incumbent else inf
        return on_progress(cost, info.dual if info.has_bound else -inf, info.nodes)

    callback = _Callback(report)  # It must stay referenced while CBC runs.
    handle = c_void_p(int(ffi.cast("uintptr_t", model.solver._model)))
    ctypes.CDLL(libfile).Cbc_setProgressCallback(handle, callback, None)
    yield
