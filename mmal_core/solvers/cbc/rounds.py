"""Run CBC in rounds, each of which ends at a better layout or with a proof.

CBC hands over a layout only when it halts, and its hook that sees each solution can hang it. So it
is halted at each improvement. The next round starts from that layout, on a model narrowed by it.
"""

import ctypes
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_void_p
from math import floor, inf, log10
from typing import Any

import mip
import numpy as np
from mip import OptimizationStatus as Status
from mip.cbc import ffi, libfile

from mmal_core.model.evaluation import TOLERANCE
from mmal_core.solvers.cbc.child import Job, Kind
from mmal_core.solvers.cbc.model import LineModel, Misfit
from mmal_core.solvers.cbc.tightening import extent_within, simple_bound, station_windows
from mmal_core.solvers.cbc.tuning import TUNING


class _ProgressInfo(ctypes.Structure):
    """What CBC hands to its progress callback, which `mip` does not wrap."""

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


_ProgressCallback = CFUNCTYPE(c_int, c_void_p, POINTER(_ProgressInfo), c_void_p)


class Rounds:
    def __init__(self, job: Job, send: Callable[[Kind, Any], None]) -> None:
        self._problem, self._settings, self._send = job.problem, job.settings, send
        self._placement, self._cost = job.placement, job.cost
        self._misfits: list[Misfit] = []
        self._work_left = job.settings.work_limit or inf
        self._nodes, self._halted = 0, False

    def run(self) -> None:
        while self._work_left > 0 and self._round():
            pass

    def _round(self) -> bool:
        """Solve once, and say whether to go again."""
        if (model := self._build()) is None:
            return False
        status = self._optimise(model)
        if status == Status.ERROR:
            raise ArithmeticError("It met numerical difficulties.")
        if status == Status.INFEASIBLE and not self._halted:
            self._send("proof", inf)
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            return False
        placement = model.placement()
        if found := list(model.misfits(placement)):
            self._misfits.extend(found)
            return True
        self._send("layout", placement.tolist())
        cost = max(model.mip.objective_value / model.scale, 0.0)
        if cost < self._cost * (1 - TOLERANCE):
            self._placement, self._cost = placement, cost
            return True
        if status == Status.OPTIMAL and not self._halted:
            self._send("proof", cost)
        return False

    def _build(self) -> LineModel | None:
        """The model of all layouts no dearer than the best. None if it is too large, or empty."""
        problem, extent = self._problem, extent_within(self._problem, self._cost)
        most_choices = self._settings.memory_limit_mb * TUNING.choices_per_mb
        if np.count_nonzero(problem.times) * extent.stations > most_choices:
            self._send(
                "note",
                "This line is too large for CBC within the memory limit, so it did not search. "
                "Use the auto solver.",
            )
            return None
        possible = station_windows(problem, extent.stations, self._cost)
        if extent.fewest > extent.most or (possible.any(axis=2) != (problem.times > 0)).any():
            self._send("proof", inf)
            return None
        model = LineModel(problem, extent, possible, self._scale())
        for misfit in self._misfits:
            model.forbid(misfit)
        if self._placement is not None:
            model.start_from(self._placement)
        return model

    def _scale(self) -> float:
        usual = self._cost if self._cost < inf else simple_bound(self._problem)
        return 10.0 ** (TUNING.cost_digits - 1 - floor(log10(usual))) if usual > 0 else 1.0

    def _optimise(self, model: LineModel) -> Status:
        self._nodes, self._halted = 0, False
        cbc = model.mip
        cbc.preprocess = 0  # It can call a feasible model infeasible, and lose the warm start.
        cbc.max_mip_gap = cbc.max_mip_gap_abs = 0.0
        cbc.seed = self._settings.seed % (2**31 - 2) + 1  # To CBC, 0 means the time of day.
        cbc.cut_passes = TUNING.cut_passes
        cbc.lp_method = mip.LP_Method.DUAL
        work_per_node = max(cbc.num_nz, TUNING.fewest_entries) / TUNING.entries_per_work
        nodes = int(min(self._work_left / work_per_node + 1, mip.INT_MAX))
        # The callback must stay referenced while CBC runs.
        callback = _ProgressCallback(lambda _cbc, info, _data: self._follow(info[0], model.scale))
        handle = c_void_p(int(ffi.cast("uintptr_t", cbc.solver._model)))
        ctypes.CDLL(libfile).Cbc_setProgressCallback(handle, callback, None)
        self._send("searching", None)
        status = cbc.optimize(max_nodes=nodes)
        self._work_left -= (self._nodes + TUNING.root_nodes) * work_per_node
        return status

    def _follow(self, info: _ProgressInfo, scale: float) -> bool:
        """Pass on CBC's bound, and return whether to halt it because it has a better layout."""
        self._nodes = info.nodes
        cost = info.primal / scale if info.has_incumbent else inf
        if cost < self._cost * (1 - 2 * TOLERANCE):
            self._halted = True
        if not self._halted and info.has_bound and 0 < info.dual < inf:
            # CBC's bound covers only the branches that could beat its own best solution.
            self._send("bound", min(info.dual / scale, cost))
        return self._halted
