"""The drafts that the search begins from."""

import numpy as np

from mmal_core.solvers.drafts import as_draft, best_positions, resized
from mmal_core.solvers.groundwork import Groundwork
from mmal_core.solvers.problem import Ints
from mmal_core.solvers.units import unit_stations
from mmal_core.solvers.windows import nearest_allowed


def starting_drafts(ground: Groundwork, rng: np.random.Generator) -> list[Ints]:
    """Today's line, if there is one, and the packed lines, each of a length that could win."""
    problem, units = ground.problem, ground.units
    if ground.least_stations > ground.most_stations:
        return []

    def fitted(stations: Ints) -> Ints:
        draft = as_draft(stations)
        count = min(max(draft.max() + 1, ground.least_stations), ground.most_stations)
        return resized(units, draft, int(count), rng)

    drafts = [fitted(unit_stations(units, placement)) for placement in ground.placements()]
    if not np.isfinite(problem.costs).all():
        on_line = [best_positions(problem, units, d, int(d.max()) + 1)[d] for d in drafts]
        drafts = [fitted(nearest_allowed(problem, units, stations)) for stations in on_line]
    if ground.run.instance.has_current_line:
        drafts.insert(0, fitted(nearest_allowed(problem, units, _today(ground))))
    return drafts


def _today(ground: Groundwork) -> Ints:
    """Each unit at the first station that has its first task now, or at the start of the line."""
    tasks = ground.run.instance.task_by_id
    current = [min(tasks[task].current_stations, default=1) - 1 for task in ground.problem.task_ids]
    return np.array(current, dtype=np.int64)[
        ground.units.tasks.items[ground.units.tasks.start[:-1]]
    ]
