"""The default solver."""

from mmal_core.solvers.greedy import first_fit
from mmal_core.solvers.run import Run


def warm_up() -> None:
    """Nothing is compiled."""


def solve(run: Run) -> None:
    if (placement := first_fit(run.problem)) is not None:
        run.offer(placement)
