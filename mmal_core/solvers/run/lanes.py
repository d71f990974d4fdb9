"""Work on two cores, with an outcome that does not depend on the threads' timing."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from mmal_core.solvers.run.clock import Clock

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

LANES = 2  # Work is always split this many ways, however many threads run it.


def in_lanes(work: Callable[[Item], Outcome], items: Sequence[Item], threads: int) -> list[Outcome]:
    """`work` must not read what another lane writes, nor ask how much of a work limit is left."""
    if min(threads, len(items)) <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(min(threads, len(items))) as pool:
        return list(pool.map(work, items))


class Stint:
    """One lane's share of the budget, timed by the clock or, under a work limit, by its work."""

    def __init__(self, run: Clock, length: float) -> None:
        if run.settings.work_limit is None:  # Lanes that share a thread share its time.
            length *= min(run.settings.threads / LANES, 1)
        self.work = 0.0
        self._run, self.length, self._began = run, max(length, 1e-9), run.seconds

    @property
    def fraction(self) -> float:
        by_work = self._run.settings.work_limit is not None
        return (self.work if by_work else self._run.seconds - self._began) / self.length

    def over(self) -> bool:
        return self.fraction >= 1 or self._run.interrupted()
