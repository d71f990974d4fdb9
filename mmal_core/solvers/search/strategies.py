"""Anneal with duplicates or without, whichever does better in the time that there is.

Without them there is one bundle for each task, not one for each product. On a long line that walk
gets much further, and duplicates are best added to its layout at the end.
"""

from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.search.explorer import Explorer

_TRIAL = 0.05  # of the whole budget, for each of the two
_CLEAR_LEAD = 0.003
_FOR_DUPLICATES = 0.12


class Annealer:
    def __init__(self, presolve: Presolve) -> None:
        self._run, self._own = presolve.run, Explorer(presolve)
        self._joint = Explorer(presolve.joint) if presolve.joint else None
        self._had_trial = False

    def explore(self, budget: float) -> None:
        run, end = self._run, min(self._run.used + budget, self._run.budget)
        if self._joint and not self._had_trial:
            self._had_trial, trial = True, min(_TRIAL * run.budget, budget / 2)
            self._joint.explore(trial)
            self._own.explore(trial)
            if run.cost <= (1 - _CLEAR_LEAD) * self._joint.best_cost:
                self._joint = None
        if self._joint:
            self._joint.explore((1 - _FOR_DUPLICATES) * (end - run.used))
        self._own.explore(end - run.used)
