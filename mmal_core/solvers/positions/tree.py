"""The exact method: a full search that can be paused, and that ends with a proof."""

from math import inf

import numpy as np

from mmal_core.model.decimals import Bools, Ints
from mmal_core.solvers.positions.branching import (
    CHOICES_PER_WORD,
    CURSOR,
    EXHAUSTED,
    NEW_LAYOUT,
    Tree,
    branch,
)
from mmal_core.solvers.positions.cooling import WORK_PER_STEP
from mmal_core.solvers.positions.drafts import Draft, offer
from mmal_core.solvers.positions.line import SidedLine, choice_count
from mmal_core.solvers.positions.state import LEAST, empty_state, record
from mmal_core.solvers.positions.tuning import TUNING
from mmal_core.solvers.run.bits import NONE, slot_count
from mmal_core.solvers.run.run import Run

_LONGEST_CALL = 0.02


class Prover:
    """It hands in each cheaper layout that it finds, and a bound once the search is complete."""

    def __init__(self, run: Run, line: SidedLine) -> None:
        self._run, self._line = run, line
        self._tree: Tree | None = None
        # The path may take half of the memory, and the table of partial lines a quarter.
        path = _station_count(line) * (choice_count(line) + 1) * (line.products + 2) * 8
        self.is_over = path > run.settings.memory_limit_mb * 2**20 / 2

    def prove(self, allowance: float) -> None:
        """Search on for so much of the budget."""
        run, line = self._run, self._line
        until = run.used + allowance
        steps = int(min(allowance, _LONGEST_CALL) / WORK_PER_STEP) + 1
        while not (self.is_over or run.over()) and run.used < until:
            tree = self._tree = self._tree or _new_tree(line, run.settings.memory_limit_mb)
            before = tree.state.totals.steps
            outcome = branch(line, tree, run.cutoff, steps)
            run.spend((tree.state.totals.steps - before) * WORK_PER_STEP)
            cursor = tree.cursor
            if outcome == NEW_LAYOUT and not offer(run, line, Draft(tree.state.place, tree.rank)):
                cursor.undecided = min(cursor.undecided, cursor.cost)
            if outcome == EXHAUSTED:
                self.is_over = True
                run.raise_bound(min(run.cost, cursor.undecided))


def _station_count(line: SidedLine) -> int:
    """Stations past the last column of prices are alike, so none of them need be left closed."""
    return min(line.stations, line.columns - 1 + min(choice_count(line), line.headcount))


def _choices(line: SidedLine) -> tuple[Ints, Bools]:
    """Each choice's task, and the products that it is for. A task's choices follow each other."""
    done = line.times > 0
    if line.parallel:
        task, product = np.nonzero(done)
        return task.copy(), np.eye(line.products, dtype=np.bool_)[product]
    task = np.flatnonzero(done.any(axis=1))
    return task, done[task]


def _new_tree(line: SidedLine, memory_mb: int) -> Tree:
    tasks, products, mixes = line.tasks, line.products, line.mixes
    task, members = _choices(line)
    stations, words = _station_count(line), 2 + len(task) // CHOICES_PER_WORD
    depths = stations * (len(task) + 1) + 1
    row_bytes = 8 * (words + 5 + 2 * mixes)
    partial_lines = stations * line.headcount * 2 ** len(task)
    rows = min(TUNING.most_remembered, memory_mb * 2**20 // 4 // row_bytes, partial_lines)
    cheapest = np.minimum.accumulate(line.price.min(axis=2).T[::-1])[::-1].copy()
    tree = Tree(
        state=empty_state(line, stations),
        cursor=record(CURSOR),
        task=task,
        products=members,
        cheapest=cheapest,
        patience=TUNING.orders_to_try,
        pick=np.zeros(depths, dtype=np.int64),
        put_off=np.zeros((depths, products)),
        owed=np.zeros(depths),
        operators=np.zeros(stations + 1, dtype=np.int64),
        opened=np.zeros(stations + 1, dtype=np.int64),
        left=np.tile(line.work.sum(axis=0), (stations + 1, 1)),
        extremes=np.zeros((stations + 1, mixes, 2)),
        slots=np.full(slot_count(rows), NONE, dtype=np.int64),
        keys=np.zeros((rows, words), dtype=np.int64),
        costs=np.zeros(rows),
        ranges=np.zeros((rows, mixes, 2)),
        key=np.zeros(words, dtype=np.int64),
        picked=np.zeros(tasks, dtype=np.int64),
        rank=np.zeros((tasks, products), dtype=np.int64),
    )
    tree.cursor.undecided = tree.extremes[0, :, LEAST] = inf
    tree.owed[0] = cheapest[0, np.unique(task)].sum()
    return tree
