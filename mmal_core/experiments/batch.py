"""Make the runs that a plan still lacks, and save each one as it ends."""

import json
import logging
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from time import monotonic
from typing import Literal

from mmal_core.errors import InputError, refusal
from mmal_core.experiments.plan import Plan, Trial
from mmal_core.jobs.executors import stop_flag
from mmal_core.model.parts import Strategy
from mmal_core.model.result import ShouldStop, Status
from mmal_core.solvers.dispatch import solve

_ASK_EVERY = 0.25  # Seconds. On a cluster, each question about Stop crosses the network.
VERSION = 1
_TABLE = "CREATE TABLE IF NOT EXISTS runs (key TEXT PRIMARY KEY, row TEXT NOT NULL)"
_POLL_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run's outcome. Its fields are the columns of the CSV file and of the saved runs."""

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
    """Make one run. None if it was stopped, since a run that was cut short must not count."""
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
    # Unlike the whole error, `strerror` names no path of the server.
    reason = error.strerror if isinstance(error, OSError) else None
    return replace(_blank_row(trial), note=f"{kind}{reason or error}")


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


@dataclass(frozen=True)
class Journal:
    """The saved runs, of any number of plans. Methods raise `InputError` if the file is faulty.

    If the file `is_on_server`, only the log names it, since a page must show no server's path.
    """

    path: Path
    is_on_server: bool = False

    def saved(self, plan: Plan) -> dict[str, Row]:
        """The plan's runs that are saved, by key and in the plan's order."""
        if not self.path.exists():
            return {}
        with self._open() as database:
            stored = dict(database.execute("SELECT key, row FROM runs"))
            keys = [trial.key for trial in plan.trials if trial.key in stored]
            return {key: Row(**json.loads(stored[key])) for key in keys}

    def save(self, key: str, row: Row) -> None:
        """If two batches make the same run, the first to end counts."""
        with self._open() as database:
            record = (key, json.dumps(asdict(row)))
            database.execute("INSERT OR IGNORE INTO runs VALUES (?, ?)", record)

    def forget(self, keys: Iterable[str]) -> None:
        with self._open() as database:
            database.executemany("DELETE FROM runs WHERE key = ?", [(key,) for key in keys])

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=30)) as database, database:
                version = database.execute("PRAGMA user_version").fetchone()[0]
                if version == 0:
                    database.execute(_TABLE)
                    database.execute(f"PRAGMA user_version = {VERSION}")
                elif version > VERSION:
                    fix = "Update MMAL, or use another folder."
                    raise self._refusal("they were saved by a newer MMAL", fix)
                yield database
        except (OSError, sqlite3.Error, TypeError, json.JSONDecodeError) as error:
            fix = "Check the disk and its permissions, or move the file away to start afresh."
            raise self._refusal(str(error), fix) from error

    def _refusal(self, reason: str, fix: str) -> InputError:
        message = f"Runs cannot be kept in {self.path}: {reason}."
        if not self.is_on_server:
            return refusal(message, fix)
        logging.getLogger(__name__).error("%s %s", message, fix)
        return refusal(
            "The study's runs cannot be kept.", "MMAL's log names the file, the cause and the fix."
        )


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
