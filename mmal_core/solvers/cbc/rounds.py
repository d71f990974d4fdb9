"""Run CBC until its answer can be trusted. Most lines take one round."""

from collections.abc import Callable, Collection
from math import floor, inf, log10
from typing import Any

import mip
import numpy as np

from mmal_core.solvers.cbc.callbacks import listening
from mmal_core.solvers.cbc.messages import Job, Kind
from mmal_core.solvers.cbc.model import LineModel
from mmal_core.solvers.cbc.tightening import (
    Extent,
    extent_within,
    simple_bound,
    station_windows,
)
from mmal_core.solvers.problem import SKIPPED, Ints

_CHOICES_PER_MB = 75
_NODE_ENTRIES_PER_WORK = 300_000  # Nodes times the model's entries, in about one second.
_COST_DIGITS = 5  # CBC's tolerances are absolute, so the objective is scaled to this size.
_FINISHED = (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.INFEASIBLE)


class Rounds:
    """A round is repeated if its layout overran by a hair, or was far cheaper than foreseen."""

    def __init__(self, job: Job, send: Callable[[Kind, Any], None]) -> None:
        self._problem, self._settings, self._send = job.problem, job.settings, send
        self._placement, self._cost = job.placement, job.cost
        self._overruns: dict[tuple[int, tuple[int, ...]], None] = {}
        self._work_left = job.settings.work_limit or inf
        self._nodes = 0

    def run(self) -> None:
        self._send("bound", simple_bound(self._problem))
        while self._work_left > 0 and self._round():
            pass

    def _round(self) -> bool:
        """Solve once, and say whether to go again."""
        extent = extent_within(self._problem, self._cost)
        if (model := self._build(extent)) is None:
            return False
        if (status := self._optimise(model)) not in _FINISHED:
            if status == mip.OptimizationStatus.ERROR:
                self._send("note", "CBC gave up because of numerical difficulties.")
            return False
        if status == mip.OptimizationStatus.INFEASIBLE:
            self._send("proof", inf)
            return False
        if not self._consider(model, _chosen(model)):
            return True
        self._cost = min(self._cost, max(model.mip.objective_value / model.scale, 0.0))
        if self._cost and self._scale() > 100 * model.scale:
            return True
        self._send("proof", self._cost)
        return False

    def _build(self, extent: Extent) -> LineModel | None:
        problem = self._problem
        most_choices = self._settings.memory_limit_mb * _CHOICES_PER_MB
        if np.count_nonzero(problem.times) * extent.stations > most_choices:
            self._send(
                "note",
                "This line is too large for CBC within the memory limit, so it did not search. "
                "Use the automatic solver.",
            )
            return None
        possible = station_windows(problem, extent.stations, self._cost)
        if extent.fewest > extent.most or (possible.any(axis=2) != (problem.times > 0)).any():
            self._send("proof", inf)
            return None
        model = LineModel(problem, extent, possible, self._scale())
        for product, tasks in self._overruns:
            model.forbid_sharing(product, tasks)
        if self._placement is not None:
            model.start_from(self._placement)
        return model

    def _scale(self) -> float:
        usual = self._cost if self._cost < inf else simple_bound(self._problem)
        return 10.0 ** (_COST_DIGITS - 1 - floor(log10(usual))) if usual > 0 else 1.0

    def _optimise(self, model: LineModel) -> mip.OptimizationStatus:
        def on_progress(bound: float | None, nodes: int) -> None:
            self._nodes = nodes
            if bound is not None and bound < inf:
                self._send("bound", bound / model.scale)

        cbc = model.mip
        cbc.preprocess = 0  # It can call a feasible model infeasible, and lose the warm start.
        cbc.max_mip_gap = cbc.max_mip_gap_abs = 0.0
        cbc.seed = self._settings.seed % (2**31 - 2) + 1  # To CBC, 0 means the time of day.
        cbc.threads = 0
        cbc.lp_method = mip.LP_Method.DUAL
        work_per_node = max(cbc.num_nz, 1000) / _NODE_ENTRIES_PER_WORK
        nodes = int(min(self._work_left / work_per_node + 1, mip.INT_MAX))
        with listening(cbc, lambda chosen: self._consider(model, chosen), on_progress):
            status = cbc.optimize(max_nodes=nodes)
        self._work_left -= (self._nodes + 1) * work_per_node
        if status == mip.OptimizationStatus.FEASIBLE:
            self._consider(model, _chosen(model))
        return status

    def _consider(self, model: LineModel, chosen: Collection[str]) -> bool:
        """Pass on a solution if it fits the cycle time exactly, and otherwise remember why not."""
        if (placement := model.placement(chosen)) is None:
            return False
        overruns = self._find_overruns(placement)
        self._overruns.update(dict.fromkeys(overruns))
        if not overruns:
            self._placement = placement
            self._send("layout", placement.tolist())
        return not overruns

    def _find_overruns(self, placement: Ints) -> list[tuple[int, tuple[int, ...]]]:
        return [
            (product, tuple(np.flatnonzero(stations == station).tolist()))
            for product, stations in enumerate(placement.T)
            for station in np.unique(stations[stations != SKIPPED])
            if self._problem.times[stations == station, product].sum() > self._problem.capacity
        ]


def _chosen(model: LineModel) -> set[str]:
    return {var.name for var in model.mip.vars if var.x > 0.5}
