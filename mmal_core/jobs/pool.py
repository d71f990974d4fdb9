"""A bounded pool of threads that many users share, with a queue that they can see."""

import logging
import os
import sys
from collections import Counter
from collections.abc import Callable, Hashable
from contextlib import suppress
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any

from mmal_core.errors import InputError
from mmal_core.model.result import Progress

GRACE_SECONDS = 120.0  # Long enough for a dropped connection to come back.
BUSY_GRACE_SECONDS = 15.0  # While others wait. Long enough for a reload.

_log = logging.getLogger(__name__)


class Job:
    """One piece of work, and all that passes between it and its owner.

    The work calls `report`, `announce` and `publish`, and ends soon after `should_stop` turns true.
    Its return value becomes `outcome`. A job that is stopped in the queue never runs.
    """

    def __init__(
        self,
        work: Callable[["Job"], Any],
        owner: Hashable = None,
        is_wanted: Callable[[], bool] = lambda: True,
        grace: float = GRACE_SECONDS,
    ) -> None:
        self.owner = owner
        self.progress: Progress | None = None
        self.step = ""
        self.fraction: float | None = None
        self.partial: tuple[Any, ...] = ()
        self.outcome: Any = None
        self.error: Exception | None = None
        self.started = False
        self.stopped = False
        self.finished = Event()
        self._work = work
        self._is_wanted = is_wanted
        self._grace = grace
        self._last_wanted = monotonic()

    @property
    def hooks(self) -> dict[str, Any]:
        """The keywords by which a search reports to this job, and hears of Stop."""
        return {"on_progress": self.report, "should_stop": self.should_stop}

    def report(self, progress: Progress) -> None:
        self.progress = progress

    def announce(self, step: str, fraction: float | None = None) -> None:
        """Name the step that begins. `fraction`, of the whole job, overrides the solver's own."""
        self.step, self.fraction, self.progress = step, fraction, None

    def publish(self, item: Any) -> None:
        """Add a finished piece to `partial`. Call it from one thread."""
        self.partial = (*self.partial, item)

    def should_stop(self) -> bool:
        """True after Stop, and once the owner has been gone for the grace period."""
        if self.is_abandoned_for(self._grace):
            self.stopped = True
        return self.stopped

    def is_abandoned_for(self, seconds: float) -> bool:
        if self._is_wanted():
            self._last_wanted = monotonic()
            return False
        return monotonic() - self._last_wanted >= seconds

    def run(self) -> None:
        try:
            self.outcome = self._work(self)
        except InputError as error:
            self.error = error
        except Exception as error:
            _log.exception("A job failed")
            self.error = error


class Pool:
    """Runs at most `size` jobs at once. Owners with fewer jobs running go first, then the oldest.

    A job whose owner has been gone for `busy_grace` seconds gives way to those of owners who wait.

    Threads are enough, because solver kernels release the GIL. They are daemons, unlike those of
    `ThreadPoolExecutor`, so that a long solve does not keep a stopped server alive.
    """

    def __init__(self, size: int, busy_grace: float = BUSY_GRACE_SECONDS) -> None:
        self.size = size
        self._busy_grace = busy_grace
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._lock = Lock()

    def submit(self, job: Job) -> Job:
        with self._lock:
            self._waiting.append(job)
            self._advance()
        return job

    def stop(self, job: Job) -> None:
        with self._lock:
            job.stopped = True
            self._advance()

    def place(self, job: Job) -> int | None:
        """The job's place in the queue, from 1, or None if it is not waiting."""
        with self._lock:
            self._advance()
            queue = self._queue()
            return queue.index(job) + 1 if job in queue else None

    def _queue(self) -> list[Job]:
        running = Counter(job.owner for job in self._running)
        return sorted(self._waiting, key=lambda job: (self._is_left(job), running[job.owner]))

    def _is_left(self, job: Job) -> bool:
        return job.is_abandoned_for(self._busy_grace)

    def _advance(self) -> None:
        """Drop the stopped jobs from the queue, and start those for which there is room."""
        for job in [job for job in self._waiting if job.should_stop()]:
            self._waiting.remove(job)
            job.finished.set()
        while self._waiting and len(self._running) < self.size:
            job = self._queue()[0]
            self._waiting.remove(job)
            self._running.append(job)
            job.started = True
            Thread(target=self._run, args=(job,), name="mmal-job", daemon=True).start()
        self._make_room()

    def _make_room(self) -> None:
        """Stop as many jobs whose owners have left as there are others waiting for a thread."""
        wanted = [job for job in self._waiting if not self._is_left(job)]
        stopping = [job for job in self._running if job.stopped]
        needed = len(wanted) - len(stopping)
        left = [job for job in self._running if not job.stopped and self._is_left(job)]
        for job in left[: max(needed, 0)]:
            job.stopped = True

    def _run(self, job: Job) -> None:
        try:
            _give_way_to_pages()
            job.run()
        finally:
            with self._lock:
                self._running.remove(job)
                job.finished.set()
                self._advance()


def _give_way_to_pages() -> None:
    """Lower this thread's priority, and that of all it starts. Only Linux does so by thread."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(10)
