"""The drafts that the search begins from."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.bounds import extra_operators
from mmal_core.solvers.problem.bundles import bundle_stations, to_placement
from mmal_core.solvers.problem.drafts import (
    as_draft,
    best_numbers,
    nearest_allowed,
    operators_at,
    resized,
    stations_near,
)
from mmal_core.solvers.problem.greedy import repaired
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.tuning import TUNING


class Start(NamedTuple):
    draft: Ints
    operators: int  # the most that the cooling may use
    numbers: Ints | None = None  # where on the line its stations must stay


def first_starts(presolve: Presolve, rng: np.random.Generator) -> list[Start]:
    """The layouts in hand and the packed lines, each made to a length that could win."""
    run, problem, bundles = presolve.run, presolve.problem, presolve.bundles
    if presolve.fewest_operators > presolve.most_operators:
        return []

    def fitted(stations: Ints) -> Start:
        count = operators_at(bundles, as_draft(stations)).sum()
        count = min(max(count, presolve.fewest_operators), presolve.most_operators)
        return start_with(presolve, stations, int(count), rng)

    def within_allowed(draft: Ints) -> Ints:
        numbers = best_numbers(problem, bundles, draft, int(draft.max()) + 1)
        return nearest_allowed(problem, bundles, numbers[draft])

    def keeps_move_budget(draft: Ints) -> bool:
        placement = to_placement(problem, bundles, within_allowed(draft))
        return problem.count_moves(placement) <= problem.max_moves

    starts = [fitted(bundle_stations(bundles, placement)) for placement in presolve.placements()]
    if not np.isfinite(problem.costs).all():
        starts = [fitted(within_allowed(start.draft)) for start in starts]
    if "max_moves" in problem.features:
        starts = [start for start in starts if keeps_move_budget(start.draft)]
    near = [stations_near(problem, bundles, placement) for placement in _in_hand(run)]
    return [*map(fitted, near), *starts]


def _in_hand(run: Run) -> list[Ints]:
    """The best layout and today's line, if there is one, and the faulty warm starts.

    Until there is a layout, a repair that takes too many moves stands in for the best.
    """
    if run.today is None:
        return run.rough_starts
    best = run.placement
    if best is None:
        best = repaired(replace(run.problem, max_moves=run.today.size), run.today)
    return [run.today, *run.rough_starts] if best is None else [best, run.today, *run.rough_starts]


def start_with(
    presolve: Presolve, stations: Ints, operators: int, rng: np.random.Generator
) -> Start:
    """Merge or split stations, to suit so many operators.

    Where long tasks leave a choice, it now and then trades a station for a second operator.
    """
    bundles, draft = presolve.bundles, as_draft(stations)
    forced, possible = extra_operators(bundles)
    extra = int((operators_at(bundles, draft) - 1).sum())
    if forced < possible:
        odds = TUNING.trade_odds
        extra += rng.choice([-1, 0, 1], p=[odds, 1 - 2 * odds, odds])
    count = operators - min(max(extra, forced), possible)
    count = min(max(count, 1), presolve.problem.stations, len(draft))
    if "max_moves" in presolve.problem.features and count > draft.max() + 1:
        return _with_empty_stations(presolve.problem, stations, int(count), operators, rng)
    return Start(resized(bundles, draft, int(count), rng), operators)


def _with_empty_stations(
    problem: Problem, stations: Ints, count: int, operators: int, rng: np.random.Generator
) -> Start:
    """Open stations in the line's gaps or at its end. To split one would move all later tasks."""
    used = np.unique(stations)
    new = count - len(used)
    closed = np.setdiff1d(np.arange(min(used[-1] + 1 + new, problem.stations)), used)
    numbers = np.union1d(used, rng.choice(closed, new, replace=False))
    return Start(np.searchsorted(numbers, stations), operators, numbers)


def start_from_today(
    today: Ints, best: Ints, operators: int, fewer: int, rng: np.random.Generator
) -> Start:
    """Today's line on `fewer` stations than the best layout has, and with others of them closed.

    No move of a cooling can change which stations close. First the best layout's new stations give
    way to today's closed ones; if it has none, one closed station trades with an open one. New
    stations are also the first to go where there are to be fewer.
    """
    numbers = np.unique(best)
    closed, new = np.setdiff1d(today, numbers), np.setdiff1d(numbers, today)
    if len(closed):
        dropped = new[-len(closed) :] if len(new) else rng.choice(numbers, 1)
        opened = rng.choice(closed, len(dropped), replace=False)
        numbers = np.union1d(np.setdiff1d(numbers, dropped), opened)
    for _ in range(min(fewer, len(numbers) - 1)):
        new = np.setdiff1d(numbers, today)
        numbers = np.setdiff1d(numbers, new[-1] if len(new) else rng.choice(numbers))
    # A closed station's tasks all go to one of the open stations on either side of it.
    borders = numbers[:-1] + np.diff(numbers) * rng.uniform(0.1, 0.9, len(numbers) - 1)
    return Start(np.searchsorted(borders, today), operators, numbers)
