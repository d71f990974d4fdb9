"""Run CBC in rounds, each of which ends at a better layout or with a proof.

CBC hands over a layout only when it halts, and its hook that sees each solution can hang it. So it
is halted at each improvement. The next round starts from that layout, on a model narrowed by it.
"""

from collections.abc import Callable
from math import floor, inf, log10
from typing import Any

import mip
import numpy as np
from mip import OptimizationStatus as Status

from mmal_core.solvers.cbc.callbacks import listening
from mmal_core.solvers.cbc.capacity import Misfit, misfits
from mmal_core.solvers.cbc.messages import Job, Kind
from mmal_core.solvers.cbc.model import LineModel
from mmal_core.solvers.cbc.tightening import (
    Extent,
    extent_within,
    fewest,
    simple_bound,
    station_windows,
)

_CHOICES_PER_MB = 75
_NODE_ENTRIES_PER_WORK = 300_000  # Nodes times the model's entries, in about one second.
_COST_DIGITS = 7  # CBC's tolerances are absolute, so the objective is scaled to this size.
_BETTER = 1 - 1e-10
_ROOT_NODES = 100  # The work at the root, in nodes.


class Rounds:
    def __init__(self, job: Job, send: Callable[[Kind, Any], None]) -> None:
        self._problem, self._settings, self._send = job.problem, job.settings, send
        self._placement, self._cost = job.placement, job.cost
        self._misfits: list[Misfit] = []
        self._work_left = job.settings.work_limit or inf
        self._nodes, self._halted = 0, False

    def run(self) -> None:
        if self._placement is None:
            self._look_on_a_short_line()
        while self._work_left > 0 and self._round(extent_within(self._problem, self._cost)):
            pass

    def _look_on_a_short_line(self) -> None:
        """With no layout to narrow it, the model may be huge. A short line proves nothing."""
        short = extent_within(self._problem, inf, most=2 * fewest(self._problem))
        if 2 * short.stations <= self._problem.stations:
            send = self._send
            self._send = lambda kind, content: send(kind, content) if kind == "layout" else None
            self._round(short)
            self._send = send

    def _round(self, extent: Extent) -> bool:
        """Solve once, and say whether to go again."""
        if (model := self._build(extent)) is None:
            return False
        status = self._optimise(model)
        if status == Status.ERROR:
            raise ArithmeticError("It met numerical difficulties.")
        if status == Status.INFEASIBLE and not self._halted:
            self._send("proof", inf)
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            return False
        placement = model.placement()
        if found := list(misfits(self._problem, placement, model.operators())):
            self._misfits.extend(found)
            return True
        self._send("layout", placement.tolist())
        cost = max(model.mip.objective_value / model.scale, 0.0)
        if cost < self._cost * _BETTER:
            self._placement, self._cost = placement, cost
            return True
        if status == Status.OPTIMAL and not self._halted:
            self._send("proof", cost)
        return False

    def _build(self, extent: Extent) -> LineModel | None:
        problem = self._problem
        most_choices = self._settings.memory_limit_mb * _CHOICES_PER_MB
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
        return 10.0 ** (_COST_DIGITS - 1 - floor(log10(usual))) if usual > 0 else 1.0

    def _optimise(self, model: LineModel) -> Status:
        def on_progress(cost: float, bound: float, nodes: int) -> bool:
            self._nodes = nodes
            self._halted |= cost / model.scale < self._cost * _BETTER**2
            if not self._halted and 0 < bound < inf:
                self._send("bound", bound / model.scale)
            return self._halted

        self._nodes, self._halted = 0, False
        cbc = model.mip
        cbc.preprocess = 0  # It can call a feasible model infeasible, and lose the warm start.
        cbc.max_mip_gap = cbc.max_mip_gap_abs = 0.0
        cbc.seed = self._settings.seed % (2**31 - 2) + 1  # To CBC, 0 means the time of day.
        cbc.cut_passes = 5
        cbc.lp_method = mip.LP_Method.DUAL
        work_per_node = max(cbc.num_nz, 1000) / _NODE_ENTRIES_PER_WORK
        nodes = int(min(self._work_left / work_per_node + 1, mip.INT_MAX))
        self._send("searching", None)
        with listening(cbc, on_progress):
            status = cbc.optimize(max_nodes=nodes)
        self._work_left -= (self._nodes + _ROOT_NODES) * work_per_node
        return status
