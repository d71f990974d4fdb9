"""Load a solver and its compiled code before the clock starts."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from importlib import import_module
from threading import Lock, Thread
from types import ModuleType

from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.model.settings import SolverName
from mmal_core.solvers.run.run import Run

Solver = Callable[[Run], None]

_MODULES: dict[SolverName, str] = {
    "auto": "auto",
    "search": "search",
    "exact": "exact",
    "cbc": "cbc",
    "isa": "paper",
    "sa": "paper",
}
_loading: dict[str, Future[ModuleType]] = {}
_lock = Lock()


def load_solver(
    name: SolverName, on_progress: OnProgress | None = None, should_stop: ShouldStop | None = None
) -> Solver | None:
    """The solver's entry point, or None if stopped first."""
    module = load_module(_MODULES[name], on_progress, should_stop)
    return module.solve if module else None


def load_module(
    name: str, on_progress: OnProgress | None = None, should_stop: ShouldStop | None = None
) -> ModuleType | None:
    """A module of `solvers`, warmed up, or None if stopped first. Compiling outlasts a stop."""
    with _lock:  # Two threads that import numba at once can deadlock.
        from numba.core import event

    compiling = event.RecordingListener()
    with event.install_listener("numba:compile", compiling):
        loaded = _start_loading(name)
        while not wait([loaded], timeout=0.1).done:
            if compiling.buffer and on_progress:
                on_progress(Progress(stage="compiling"))
            if should_stop and should_stop():
                return None
    return loaded.result()


def _start_loading(module: str) -> Future[ModuleType]:
    with _lock:
        if module not in _loading:
            _loading[module] = Future()
            Thread(target=_load, args=(module, _loading[module]), daemon=True).start()
        return _loading[module]


def _load(module: str, loaded: Future[ModuleType]) -> None:
    try:
        solver = import_module(f"mmal_core.solvers.{module}")
        solver.warm_up()
    except BaseException as error:
        loaded.set_exception(error)
    else:
        loaded.set_result(solver)
