"""Load a solver and its compiled code before the clock starts."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from importlib import import_module
from importlib.util import find_spec
from threading import Lock, Thread
from types import ModuleType
from typing import NamedTuple

from mmal_core.errors import refusal
from mmal_core.model.features import ONE_SIDED, PLANT, WITH_POSITIONS, Features, require_honoured
from mmal_core.model.instance import Instance
from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.model.settings import SolverName
from mmal_core.solvers.run.run import Run
from mmal_core.wording import listing

Solver = Callable[[Run], None]


class _Entry(NamedTuple):
    module: str
    honours: Features


_SOLVERS: dict[SolverName, _Entry] = {
    "auto": _Entry("auto", ONE_SIDED),
    "exact": _Entry("exact", ONE_SIDED),
    "search": _Entry("search", ONE_SIDED),
    "cbc": _Entry("cbc", ONE_SIDED),
    "isa": _Entry("paper", PLANT),
    "sa": _Entry("paper", PLANT),
}
_WITH_POSITIONS: dict[SolverName, _Entry] = _SOLVERS | {
    "auto": _Entry("positions.solver", WITH_POSITIONS),
    "exact": _Entry("positions.solver", WITH_POSITIONS),
    "search": _Entry("positions.solver", WITH_POSITIONS),
    "cbc": _Entry("positions.cbc", WITH_POSITIONS),
}
_loading: dict[str, Future[ModuleType]] = {}
_lock = Lock()


def is_installed(name: SolverName) -> bool:
    """CBC comes with `mip`, which cannot be installed everywhere."""
    return name != "cbc" or find_spec("mip") is not None


def require_able(name: SolverName, instance: Instance) -> None:
    """Raise `InputError` if the solver is missing, or does not honour every feature of the line."""
    if not is_installed(name):
        raise refusal(
            "CBC is not installed on this computer. On a Mac, it needs macOS 15 or later.",
            "Use the auto solver, which solves the same problem.",
            "solver",
        )
    solvers = _WITH_POSITIONS if instance.positions else _SOLVERS
    able = [other for other, entry in solvers.items() if instance.features <= entry.honours]
    able = [other for other in able if is_installed(other)]
    instead = f"Use {listing(able, joint='or')}" if able else ""
    require_honoured(instance, solvers[name].honours, f"The {name} solver", instead)


def load_solver(
    name: SolverName,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    has_positions: bool = False,
) -> Solver | None:
    """The solver's entry point, or None if stopped first."""
    solvers = _WITH_POSITIONS if has_positions else _SOLVERS
    module = load_module(solvers[name].module, on_progress, should_stop)
    return module.solve if module else None


def load_module(
    name: str,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    *,
    package: str = "solvers",
) -> ModuleType | None:
    """A module of the package, warmed up, or None if stopped first. Compiling outlasts a stop."""
    with _lock:  # Two threads that import numba at once can deadlock.
        from numba.core import event

    compiling = event.RecordingListener()
    with event.install_listener("numba:compile", compiling):
        loaded = _start_loading(f"{package}.{name}")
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
        solver = import_module(f"mmal_core.{module}")
        solver.warm_up()
    except BaseException as error:
        loaded.set_exception(error)
    else:
        loaded.set_result(solver)
