"""What every search keeps track of: its budget, its best cost, its lower bound, and Stop."""

import logging
from abc import ABC, abstractmethod
from math import inf
from threading import RLock
from time import monotonic

from mmal_core.model.evaluation import TOLERANCE
from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.model.settings import Settings

BOUND_SLACK = 1e-9  # The part by which rounding may put a true bound above a cost.
_SECONDS_BETWEEN_REPORTS = 0.1

_log = logging.getLogger(__name__)


class Clock(ABC):
    """The common part of a search for a layout and of one for a sequence. Any thread may call it.

    The budget is in seconds or, under a work limit, in work. Work is a count of operations, scaled
    so that 1 takes about a second.
    """

    def __init__(
        self, settings: Settings, on_progress: OnProgress | None, should_stop: ShouldStop | None
    ) -> None:
        self._started = monotonic()
        self.settings = settings
        self.cost = inf
        self.lower_bound = -inf
        self._trusts_bounds = True
        self._on_progress = on_progress
        self._should_stop = should_stop
        self._lock = RLock()
        self._work = 0.0
        self._reported = -inf
        self._stopped = False

    @property
    def seconds(self) -> float:
        return monotonic() - self._started

    @property
    def budget(self) -> float:
        return self.settings.work_limit or self.settings.time_limit

    @property
    def used(self) -> float:
        """How much of the budget is gone."""
        return self._work if self.settings.work_limit else self.seconds

    @property
    def cutoff(self) -> float:
        """Only an answer that costs less than this is better than the best."""
        return self.cost * (1 - TOLERANCE)

    @property
    def proved(self) -> bool:
        return self.lower_bound >= self.cutoff

    def spend(self, work: float) -> None:
        with self._lock:
            self._work += work

    def interrupted(self) -> bool:
        """Report progress, and say if Stop was asked for or time is up. Ask every 0.1 s or so."""
        with self._lock:
            if self.seconds - self._reported >= _SECONDS_BETWEEN_REPORTS:
                self._report()
            if not self._stopped and self._should_stop and self._should_stop():
                self._stopped = True
        out_of_time = self.settings.work_limit is None and self.seconds >= self.budget
        return self._stopped or out_of_time

    def over(self) -> bool:
        """Like `interrupted`, and also true on a proof or when the work is spent."""
        return self.interrupted() or self.proved or self.used >= self.budget

    def raise_bound(self, bound: float) -> None:
        """Record a proof that no answer costs less. `inf` says that there is no answer.

        A search that only looked for answers cheaper than the best has proved `self.cost` at most.
        """
        with self._lock:
            if self._trusts_bounds:
                self.lower_bound = max(self.lower_bound, float(bound))
                self._check_bound()

    def _check_bound(self) -> None:
        """A bound above the cost of a known answer is a solver's fault, so trust no more bounds."""
        if self.lower_bound > self.cost * (1 + BOUND_SLACK):
            claim = (self.lower_bound, self.cost, self.settings)
            self.lower_bound, self._trusts_bounds = -inf, False
            _log.error("A solver claimed a bound of %s, but an answer costs %s. %s", *claim)

    @abstractmethod
    def _progress(self) -> Progress: ...

    def _report(self) -> None:
        self._reported = self.seconds
        if self._on_progress:
            self._on_progress(self._progress())
