"""Make the runs that a plan still lacks."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from mmal_core.errors import refusal
from mmal_core.experiments.journal import Journal
from mmal_core.experiments.plan import Plan, Trial
from mmal_core.experiments.runs import Row, failed_row, run_trial
from mmal_core.jobs.executors import stop_flag
from mmal_core.model.result import ShouldStop

_POLL_SECONDS = 0.2


def run_batch(
    plan: Plan,
    journal: Journal,
    executor: Executor,
    *,
    retry_failed: bool = False,
    on_count: Callable[[int], None] = lambda saved: None,
    should_stop: ShouldStop = lambda: False,
) -> list[Row]:
    """Save each run as it ends, and return all of the plan's rows, the earlier ones too.

    `on_count` gets the number saved, at the start and after each run. A run that fails leaves a
    row, and the rest go on. After a stop, calling this again makes the runs that are missing.
    """
    failed = [key for key, row in journal.saved(plan).items() if row.status == "failed"]
    journal.forget(failed if retry_failed else ())  # Also shows now if nothing can be saved.
    saved = set(journal.saved(plan))
    on_count(len(saved))
    flag = stop_flag(executor)
    pending = {
        executor.submit(run_trial, trial, flag.is_set): trial
        for trial in plan.trials
        if trial.key not in saved
    }
    try:
        while pending and not should_stop():
            for future in wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done:
                trial = pending.pop(future)
                if row := _outcome(trial, future):
                    journal.save(trial.key, row)
                    saved.add(trial.key)
                    on_count(len(saved))
    finally:
        for future in pending:
            future.cancel()
        if pending:
            flag.set()
    return list(journal.saved(plan).values())


def _outcome(trial: Trial, future: Future[Row | None]) -> Row | None:
    if future.cancelled():
        fix = "The finished runs are saved. Start the study again to go on."
        raise refusal("The scheduler dropped the study's runs.", fix)
    error = future.exception()
    return failed_row(trial, error) if error else future.result()
