"""The PATH argument, and the flags that the commands which read and solve a line share."""

import inspect
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from shlex import quote
from typing import Annotated, Any

import typer

from mmal_core.errors import Issue
from mmal_core.io import Reading, ReadOptions, read_path
from mmal_core.io.options import BelowTotal, Clock, Combine, DecimalMark, Ranges, TimeUnit
from mmal_core.model.parameters import PARAMETERS, Parameter
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Annealing, Objective, Settings, SolverName

Locate = Callable[[Iterable[Issue]], tuple[Issue, ...]]

_PATH = Annotated[
    Path, typer.Argument(help="A workbook, a CSV or benchmark file, a zip or a folder.")
]

_FLAG_TYPES = {"time": str, "count": int, "money": float, "percent": float}
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _help(parameter: Parameter) -> str:
    letter = f" It is {parameter.symbol} in the manual." if parameter.symbol else ""
    example = " Write 90, or 1:30." if parameter.kind == "time" else ""
    return f"{parameter.help}{letter}{example}"


# Each flag's parameter name, then its type, its placeholder and its help.
_LINE_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    **{
        name: (_FLAG_TYPES[each.kind], each.kind.upper(), _help(each))
        for name, each in PARAMETERS.items()
        if each.shown != "never"
    },
    "assume_prices": (bool, None, "Where the line has no prices, assume small ones."),
}
_READING_FLAGS: dict[str, tuple[Any, str | None, str]] = {
    "sheets": (list[str], "NAME", "The sheet or file of tasks. Repeat for one per product."),
    "sections": (bool, None, "Several sheets of tasks are sections of one line."),
    "skip_sheets": (list[str], "NAME", "A sheet or file to leave out. May be repeated."),
    "successor_sheets": (list[str], "NAME", "Its rows give a task, then tasks that come after."),
    "predecessor_sheets": (list[str], "NAME", "Its rows give a task, then tasks that come before."),
    "keep_order": (bool, None, "Each task follows the one above it."),
    "keep_sums": (bool, None, "A row is a task even if it equals the sum of other rows."),
    "below_total": (BelowTotal, None, "Whether the rows below the table's total are tasks."),
    "tasks_across": (bool, None, "Each column is a task."),
    "header_row": (int, "ROW", "The row of the headings, or 0 if there are none."),
    "id_column": (str, "COLUMN", "Task ids: a heading, a letter, or 'none' for row positions."),
    "name_column": (str, "COLUMN", "Task names."),
    "predecessor_columns": (list[str], "COLUMN", "Tasks that come before. May be repeated."),
    "successor_columns": (list[str], "COLUMN", "Tasks that come after. May be repeated."),
    "time_columns": (list[str], "COLUMN", "Task times. Repeat for one column per product."),
    "combine_times": (Combine, None, "The time columns are parts of one time, or readings of it."),
    "rating_column": (str, "COLUMN", "The pace observed, such as 110%. It multiplies the time."),
    "allowance": (float, "PERCENT", "Add this to every time, for rest and delays."),
    "product_column": (str, "COLUMN", "The product that each row is for, in a long table."),
    "tool_columns": (list[str], "COLUMN", "The tools or machines of a task. May be repeated."),
    "cost_column": (str, "COLUMN", "Equipment costs."),
    "allowed_column": (str, "COLUMN", "The stations at which a task is allowed."),
    "current_column": (str, "COLUMN", "The stations at which a task is today: numbers or names."),
    "ranges": (Ranges, None, "Whether 3-5 means tasks 3, 4 and 5, or only 3 and 5."),
    "decimal": (DecimalMark, None, "The decimal mark, for numbers such as 1,250."),
    "clock": (Clock, None, "Whether 1:30 is 90 seconds or 90 minutes."),
    "time_unit": (TimeUnit, None, "The unit of times that state none."),
    "encoding": (str, "NAME", "The encoding of text files, such as cp1250."),
    "merge_by_id": (bool, None, "One id is one task, even if products name it differently."),
}


def with_instance(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, ...)` the PATH argument, the line flags and the reading flags.

    A command with a `locate` parameter also gets a function that adds file, row and column to
    issues about the instance. What was understood goes to standard error.
    """
    own = inspect.signature(command, eval_str=True).parameters

    def run(path: Path, **given: Any) -> Any:
        line = {name: given.pop(name) for name in _LINE_FLAGS}
        assume_prices = line.pop("assume_prices")
        chosen = {name: value for name in _READING_FLAGS if (value := given.pop(name)) is not None}
        reading = read_path(path, ReadOptions(**chosen), **line)
        _print_understanding(reading)
        if "locate" in own:
            given["locate"] = reading.places.locate
        instance = reading.require()
        return command(instance.with_assumed_prices() if assume_prices else instance, **given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [
        inspect.Parameter("path", keyword, annotation=_PATH),
        *(p.replace(kind=keyword) for name, p in own.items() if name not in ("instance", "locate")),
        *(
            _flag(name, *about, "The line (overrides the files)")
            for name, about in _LINE_FLAGS.items()
        ),
        *(_flag(name, *about, "Reading the files") for name, about in _READING_FLAGS.items()),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run


def _flag(name: str, kind: Any, metavar: str | None, text: str, panel: str) -> inspect.Parameter:
    flag = "--" + (name.removesuffix("s") if kind == list[str] else name).replace("_", "-")
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def _print_understanding(reading: Reading) -> None:
    understanding = reading.understanding
    lines = [
        *(f"{caption}: {text}" for caption, text in understanding.understood()),
        *(f"Left out: {omission}" for omission in understanding.omissions()),
        *(f"Note: {note}" for note in understanding.notes),
    ]
    if column := understanding.station_column:
        lines.append(f"Note: If '{column}' is today's line, use --current-column {quote(column)}.")
    if lines:
        print(*lines, "", sep="\n", file=sys.stderr)


def _annealing(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Annealing (isa and sa)")


def _settings(
    solver: Annotated[SolverName, typer.Option(help="The solver.")] = Settings.solver,
    strategy: Annotated[
        Strategy, typer.Option(help="Whether a task may be equipped at several stations.")
    ] = Settings.strategy,
    objective: Annotated[Objective, typer.Option(help="What to minimise.")] = Settings.objective,
    time_limit: Annotated[float, typer.Option(help="In seconds.")] = Settings.time_limit,
    work_limit: Annotated[
        float | None,
        typer.Option(help="In place of the time limit, for repeatable runs. 1 is about a second."),
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of random choices.")] = Settings.seed,
    threads: Annotated[int, typer.Option(help="Cores to use: 1 or 2.")] = Settings.threads,
    memory_limit_mb: Annotated[
        int, typer.Option(help="The most memory for a proof, in MB.")
    ] = Settings.memory_limit_mb,
    initial_temperature: Annotated[float, _annealing("T0.")] = Annealing.initial_temperature,
    final_temperature: Annotated[float, _annealing("Tf.")] = Annealing.final_temperature,
    cooling_rate: Annotated[float, _annealing("Between 0 and 1.")] = Annealing.cooling_rate,
    steps_per_temperature: Annotated[
        int | None, _annealing("Default: 5 * tasks * products.")
    ] = None,
) -> Settings:
    return Settings(
        solver=solver,
        strategy=strategy,
        objective=objective,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        memory_limit_mb=memory_limit_mb,
        annealing=Annealing(
            initial_temperature=initial_temperature,
            final_temperature=final_temperature,
            cooling_rate=cooling_rate,
            steps_per_temperature=steps_per_temperature,
        ),
    )


def with_settings(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, settings, ...)` a flag for each setting."""
    flags = inspect.signature(_settings).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]

    def run(*arguments: Any, **given: Any) -> Any:
        settings = _settings(**{name: given.pop(name) for name in flags})
        return command(*arguments, settings=settings, **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*flags.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run
