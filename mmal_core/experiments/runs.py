"""One run of a study, and the row that it leaves."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic
from typing import Literal

from mmal_core.errors import InputError
from mmal_core.experiments.plan import Trial
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Status
from mmal_core.solvers.dispatch import solve

_ASK_EVERY = 0.25  # Seconds. On a cluster, each question about Stop crosses the network.


@dataclass(frozen=True, kw_only=True)
class Row:
    """The fields are the columns of the CSV file, and those of the saved runs."""

    instance: str
    tasks: int
    products: int
    solver: str
    strategy: Strategy
    seed: int
    time_limit: float | None
    work_limit: float | None
    status: Status | Literal["failed"]
    cost: float | None = None
    lower_bound: float | None = None
    stations: int | None = None
    load_range: float | None = None
    duplicated_tasks: int | None = None
    seconds: float | None = None
    note: str = ""

    @property
    def size(self) -> str:
        """The line's class."""
        return f"{self.tasks}x{self.products}"


def run_trial(trial: Trial, is_stopped: Callable[[], bool]) -> Row | None:
    """None if it was stopped, since a run that was cut short must not count."""
    stopped, asked = is_stopped(), monotonic()

    def should_stop() -> bool:
        nonlocal stopped, asked
        if not stopped and monotonic() - asked >= _ASK_EVERY:
            stopped, asked = is_stopped(), monotonic()
        return stopped

    try:
        result = solve(trial.case.instance, trial.settings, should_stop=should_stop)
    except Exception as error:
        return failed_row(trial, error)
    if stopped:
        return None
    row = replace(
        _blank_row(trial),
        status=result.status,
        lower_bound=result.lower_bound,
        seconds=round(result.seconds, 5),
        note=" ".join([*map(str, result.issues), *result.notes]),
    )
    if (evaluation := result.evaluation) is None:
        return row
    return replace(
        row,
        cost=evaluation.cost,
        stations=len(evaluation.stations),
        load_range=evaluation.load_range,
        duplicated_tasks=len(evaluation.duplicated),
    )


def failed_row(trial: Trial, error: BaseException) -> Row:
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return replace(_blank_row(trial), note=f"{kind}{error}")


def _blank_row(trial: Trial) -> Row:
    line, settings = trial.case.instance, trial.settings
    return Row(
        instance=trial.case.name,
        tasks=len(line.tasks),
        products=len(line.products),
        solver=settings.solver,
        strategy=settings.strategy,
        seed=settings.seed,
        time_limit=None if settings.work_limit else settings.time_limit,
        work_limit=settings.work_limit,
        status="failed",
    )
