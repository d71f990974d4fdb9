"""The drafts that the search begins from."""

import numpy as np

from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.problem.arrays import Ints
from mmal_core.solvers.problem.drafts import as_draft, best_positions, resized
from mmal_core.solvers.problem.units import unit_stations
from mmal_core.solvers.problem.windows import nearest_allowed


def starting_drafts(presolve: Presolve, rng: np.random.Generator) -> list[Ints]:
    """Today's line, if there is one, and the packed lines, each of a length that could win."""
    problem, units = presolve.problem, presolve.units
    if presolve.least_stations > presolve.most_stations:
        return []

    def fitted(stations: Ints) -> Ints:
        draft = as_draft(stations)
        count = min(max(draft.max() + 1, presolve.least_stations), presolve.most_stations)
        return resized(units, draft, int(count), rng)

    drafts = [fitted(unit_stations(units, placement)) for placement in presolve.placements()]
    if not np.isfinite(problem.costs).all():
        on_line = [best_positions(problem, units, d, int(d.max()) + 1)[d] for d in drafts]
        drafts = [fitted(nearest_allowed(problem, units, stations)) for stations in on_line]
    if presolve.run.instance.has_current_line:
        drafts.insert(0, fitted(nearest_allowed(problem, units, _today(presolve))))
    return drafts


def _today(presolve: Presolve) -> Ints:
    """Each unit at the first station that has its first task now, or at the start of the line."""
    tasks = presolve.run.instance.task_by_id
    current = [
        min(tasks[task].current_stations, default=1) - 1 for task in presolve.problem.task_ids
    ]
    return np.array(current, dtype=np.int64)[
        presolve.units.tasks.items[presolve.units.tasks.start[:-1]]
    ]
