"""`mmal experiment`: the paper's study, on generated lines or on a folder of the user's."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mmal_core.errors import InputError, Issue, refusal
from mmal_core.wording import with_unit

if TYPE_CHECKING:
    from mmal_core.experiments.batch import Journal
    from mmal_core.experiments.plan import Case, Plan


def experiment(
    folder: Annotated[
        Path | None,
        typer.Argument(help="Your lines, one per file or subfolder. Default: generated lines."),
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for runs and reports.")] = Path("study"),
    preset: Annotated[
        Literal["quick", "full"],
        typer.Option(help="quick: 5 instances per class and 5 s. full: 15 and 10 s."),
    ] = "quick",
    classes: Annotated[
        str | None, typer.Option(help="Such as 10x2,15x3. Default: the paper's nine.")
    ] = None,
    instances: Annotated[int | None, typer.Option(help="Lines per class.")] = None,
    solvers: Annotated[str, typer.Option(help="Separated by commas.")] = "auto,isa,sa",
    strategies: Annotated[str, typer.Option(help="One or both.")] = "parallel,non-parallel",
    time_limit: Annotated[float | None, typer.Option(help="Seconds for each run.")] = None,
    work_limit: Annotated[
        float | None, typer.Option(help="In place of the time limit, for repeatable runs.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of the lines and the solvers.")] = 0,
    cycle_time: Annotated[
        str | None, typer.Option(help="The takt of every line in the folder.")
    ] = None,
    cycle_time_factor: Annotated[
        float | None,
        typer.Option(help="A line that has no takt gets this many times its longest task."),
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Local runs at once. Default: cores.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(help="A Dask scheduler's address. Default: MMAL_SCHEDULER.")
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Redo failed runs.")] = False,
) -> None:
    """Rerun the paper's study. Each run is saved as it ends, and the same command resumes."""
    from mmal_core.experiments.batch import Journal
    from mmal_core.experiments.plan import PRESETS, Plan, generated_cases
    from mmal_core.experiments.published import CLASSES

    usual = PRESETS[preset]
    if folder and (classes is not None or instances is not None):
        raise refusal("--classes and --instances are for generated lines.", "Leave out the folder.")
    if (cycle_time or cycle_time_factor is not None) and not folder:
        flag = "--cycle-time" if cycle_time else "--cycle-time-factor"
        raise refusal(f"{flag} is for your own lines.", "Name their folder, or leave it out.")
    if folder:
        cases = _own_cases(folder, out, cycle_time, cycle_time_factor)
    else:
        sizes = CLASSES if classes is None else _words(classes)
        cases = generated_cases(sizes, usual.instances if instances is None else instances, seed)
    plan = Plan(
        cases=cases,
        solvers=_words(solvers),
        strategies=_words(strategies),
        time_limit=usual.time_limit if time_limit is None else time_limit,
        work_limit=work_limit,
        seed=seed,
        generated=folder is None,
    )
    journal = Journal(out / "runs.sqlite")
    _run(plan, journal, scheduler, workers, retry_failed)
    _report(plan, journal)


def _words(text: str) -> tuple[Any, ...]:
    return tuple(word.strip() for word in text.split(",") if word.strip())


def _own_cases(
    folder: Path, out: Path, cycle_time: str | None, factor: float | None
) -> "tuple[Case, ...]":
    from mmal_core.experiments.plan import PAPERS_FACTOR, folder_cases

    read = folder_cases(folder, skip=out, cycle_time=cycle_time)
    found = read.with_takts({}, factor)
    fix = (
        f"Add --cycle-time-factor {PAPERS_FACTOR} to use that many times its longest task, or "
        "--cycle-time to give all lines one takt."
    )
    left_out = [*found.left_out]
    for case in found.without_takt:
        left_out.append(Issue(message=f"'{case.name}' is left out, since it has no takt.", fix=fix))
    if left_out and not found.ready:
        raise InputError(left_out)
    for issue in left_out:
        typer.echo(str(issue), err=True)
    for before, case in zip(read.cases, found.cases, strict=True):
        if case != before:
            takt = with_unit(case.instance.cycle_time, case.instance.time_unit)
            typer.echo(f"'{case.name}' has no takt, and is studied at {takt}.", err=True)
    return found.ready


def _run(
    plan: "Plan", journal: "Journal", scheduler: str | None, workers: int | None, retry: bool
) -> None:
    from contextlib import suppress

    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    from mmal_core.experiments.batch import run_batch
    from mmal_core.jobs.executors import open_executor

    if saved := len(journal.saved(plan)):
        typer.echo(f"{saved:,} of {len(plan.trials):,} runs are saved already.", err=True)
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with suppress(KeyboardInterrupt), open_executor(scheduler, workers) as executor, bar:
        task = bar.add_task("Starting (a first use compiles the solvers)", total=len(plan.trials))

        def show(count: int) -> None:
            bar.update(task, completed=count, description="Runs" if count > saved else None)

        run_batch(plan, journal, executor, retry_failed=retry, on_count=show)


def _report(plan: "Plan", journal: "Journal") -> None:
    from mmal_core.experiments.study import Study
    from mmal_core.export.study import summary, write_report
    from mmal_core.findings.study import verdicts

    study, out = Study(plan, list(journal.saved(plan).values())), journal.path.parent
    try:
        write_report(study, out)
    except OSError as error:
        fix = "The runs are saved. Close the file if it is open, and give the command again."
        raise refusal(f"{error.filename} cannot be written: {error.strerror}.", fix) from error
    print(summary(study))
    for verdict in verdicts(study):
        print(f"  {verdict.outcome:<13} {verdict.claim}")
    if failed := sum(1 for row in study.rows if row.status == "failed"):
        print(f"{failed:,} of the runs failed. The report says why; --retry-failed redoes them.")
    print(f"In {out}: study.xlsx, report.md, figures.html and runs.csv.")
    if len(study.rows) < len(plan.trials):
        typer.echo("The study was stopped. The same command resumes it.", err=True)
        raise typer.Exit(1)
