"""The budget of a search, in time or in work, with its progress reports and Stop."""

from abc import ABC, abstractmethod
from math import inf
from threading import RLock
from time import monotonic

from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.model.settings import Settings

_REPORT_EVERY = 0.1


class Clock(ABC):
    """Any thread may call it."""

    def __init__(
        self, settings: Settings, on_progress: OnProgress | None, should_stop: ShouldStop | None
    ) -> None:
        self._started = monotonic()
        self.settings = settings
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
        """The whole budget, in seconds or in units of work."""
        return self.settings.work_limit or self.settings.time_limit

    @property
    def used(self) -> float:
        """How much of the budget is gone, in the same unit."""
        return self._work if self.settings.work_limit else self.seconds

    def spend(self, work: float) -> None:
        """Count work, in units of roughly one second."""
        with self._lock:
            self._work += work

    def interrupted(self) -> bool:
        """Report progress, and say if Stop was asked for or time is up. Ask every 0.1 s or so."""
        with self._lock:
            if self.seconds - self._reported >= _REPORT_EVERY:
                self._report()
            if not self._stopped and self._should_stop and self._should_stop():
                self._stopped = True
        out_of_time = self.settings.work_limit is None and self.seconds >= self.budget
        return self._stopped or out_of_time

    @abstractmethod
    def _progress(self) -> Progress: ...

    def _report(self) -> None:
        self._reported = self.seconds
        if self._on_progress:
            self._on_progress(self._progress())
