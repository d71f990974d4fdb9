"""Hear of layouts and bounds while CBC searches, through C callbacks that `mip` does not wrap."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p

import mip
import mip.cbc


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


_OnIncumbent = CFUNCTYPE(
    c_int, c_void_p, c_double, c_int, POINTER(c_char_p), POINTER(c_double), c_void_p
)
_OnProgress = CFUNCTYPE(c_int, c_void_p, POINTER(_ProgressInfo), c_void_p)


@contextmanager
def listening(
    model: mip.Model,
    on_solution: Callable[[set[str]], None],
    on_progress: Callable[[float | None, int], None],
) -> Iterator[None]:
    """`on_solution` gets the names of the variables at 1; `on_progress` the bound and the nodes."""

    @_OnIncumbent
    def incumbent(_model, _cost, count, names, values, _data):  # type: ignore[no-untyped-def]
        on_solution({names[k].decode() for k in range(count) if values[k] > 0.5})
        return 0

    @_OnProgress
    def progress(_model, info, _data):  # type: ignore[no-untyped-def]
        on_progress(info[0].dual if info[0].has_bound else None, info[0].nodes)
        return 0

    library = ctypes.CDLL(mip.cbc.libfile)
    handle = c_void_p(int(mip.cbc.ffi.cast("uintptr_t", model.solver._model)))
    library.Cbc_addIncCallback(handle, incumbent, None)
    library.Cbc_setProgressCallback(handle, progress, None)
    yield
