"""A progress bar on standard error, and Ctrl+C as the Stop button."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from mmal_core.model.result import OnProgress, Progress, ShouldStop
from mmal_core.wording import count, number

_COMPILING = "Compiling the solver. This happens once, and does not count against the time limit"


@contextmanager
def watching() -> Iterator[tuple[OnProgress, ShouldStop]]:
    from rich import console, progress

    terminal = console.Console(stderr=True)
    columns = (progress.SpinnerColumn(), progress.BarColumn(20), "{task.description}")
    bar = progress.Progress(
        *columns, console=terminal, transient=True, disable=not terminal.is_terminal
    )
    line = bar.add_task("Starting", total=1.0)
    stop, told = Event(), Event()

    def show(report: Progress) -> None:
        if report.stage == "compiling" and not told.is_set():
            told.set()
            terminal.print(f"{_COMPILING}.{_first_layout(report)}", soft_wrap=True)
        bar.update(line, completed=report.fraction, description=_describe(report))

    usual = signal.signal(signal.SIGINT, lambda *_: stop.set())
    try:
        with bar:
            yield show, stop.is_set
    finally:
        signal.signal(signal.SIGINT, usual)


def _first_layout(report: Progress) -> str:
    evaluation = report.first_result and report.first_result.evaluation
    if not evaluation:
        return ""
    size = count(len(evaluation.stations), "station")
    return (
        f" A simple first layout has {size} and costs {number(evaluation.cost)}; Ctrl+C keeps it."
    )


def _describe(report: Progress) -> str:
    if report.stage == "compiling":
        return "Compiling"
    measure = "least overload" if report.stage == "sequencing" else "best cost"
    best = "no layout yet" if report.cost is None else f"{measure} {number(report.cost)}"
    bound = "" if report.lower_bound is None else f", lower bound {number(report.lower_bound)}"
    return f"{report.seconds:.1f} s, {best}{bound}"
