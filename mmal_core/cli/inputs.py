"""The PATH argument, and the flags that the commands which read and solve a line share."""

import inspect
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from mmal_core.errors import Issue, refusal
from mmal_core.io import Reading, ReadOptions, read_path
from mmal_core.io.options import (
    ROLES,
    BelowTotal,
    Blocks,
    Clock,
    Combine,
    DecimalMark,
    Ranges,
    RepeatedRows,
    TimesAre,
    TimeUnit,
)
from mmal_core.model.parameters import PARAMETERS, Parameter
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Annealing, Objective, Settings, SolverName

Locate = Callable[[Iterable[Issue]], tuple[Issue, ...]]
_Flags = dict[str, tuple[Any, str | None, str]]  # By name: the type, the placeholder and the help.

_KEYWORD = inspect.Parameter.KEYWORD_ONLY
_PATH = Annotated[
    Path, typer.Argument(help="A workbook, a CSV or benchmark file, a zip or a folder.")
]

_FLAG_TYPES = {"time": str, "names": str, "count": int}  # All other kinds are numbers.
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _help(parameter: Parameter) -> str:
    letter = f" It is {parameter.symbol} in the manual." if parameter.symbol else ""
    example = " Write 90, or 1:30." if parameter.kind == "time" else ""
    return f"{parameter.help}{letter}{example}"


_LINE_FLAGS: _Flags = {
    **{
        name: (_FLAG_TYPES.get(each.kind, float), each.kind.upper(), _help(each))
        for name, each in PARAMETERS.items()
        if each.shown != "never"
    },
    "assume_prices": (bool, None, "Where the line has no prices, assume small ones."),
}
_READING_FLAGS: _Flags = {
    "sheets": (list[str], "NAME", "The sheet or file of tasks. Repeat for one per product."),
    "sections": (bool, None, "Several sheets of tasks are sections of one line."),
    "skip_sheets": (list[str], "NAME", "A sheet or file to leave out. May be repeated."),
    "successor_sheets": (list[str], "NAME", "Its rows give a task, then tasks that come after."),
    "predecessor_sheets": (list[str], "NAME", "Its rows give a task, then tasks that come before."),
    "keep_order": (bool, None, "Each task follows the one above it."),
    "keep_sums": (bool, None, "A row is a task even if it equals the sum of other rows."),
    "below_total": (BelowTotal, None, "Whether the rows below the table's total are tasks."),
    "tasks_across": (bool, None, "Each column is a task."),
    "tasks_down": (bool, None, "Each row is a task, whatever the sheet looks like."),
    "first_row": (int, "ROW", "The row of the first task. If tasks run across, count columns."),
    "last_row": (int, "ROW", "The row of the last task."),
    "skip_rows": (list[int], "ROW", "A row that is no task. May be repeated."),
    "blocks": (Blocks, None, "What the blocks are, where the headings repeat."),
    "repeated_rows": (RepeatedRows, None, "What several rows that name one task are."),
    "times_are": (TimesAre, None, "Whether the clock runs on from task to task."),
    "split_at_spaces": (bool, None, "In a text file, spaces part the cells too."),
    "header_row": (int, "ROW", "The row of the headings, or 0 if there are none."),
    "id_column": (str, "COLUMN", "Task ids: a heading, a letter, or 'none' for row positions."),
    "name_column": (str, "COLUMN", "Task names."),
    "predecessor_columns": (list[str], "COLUMN", "Tasks that come before. May be repeated."),
    "successor_columns": (list[str], "COLUMN", "Tasks that come after. May be repeated."),
    "time_columns": (list[str], "COLUMN", "Task times. Repeat for one column per product."),
    "combine_times": (Combine, None, "The time columns are parts, readings, sides or stations."),
    "rating_column": (str, "COLUMN", "The pace observed, such as 110%. It multiplies the time."),
    "allowance": (float, "PERCENT", "Add this to every time, for rest and delays."),
    "product_column": (str, "COLUMN", "The product that each row is for, in a long table."),
    "tool_columns": (list[str], "COLUMN", "The tools or machines of a task. May be repeated."),
    "cost_column": (str, "COLUMN", "Equipment costs."),
    "allowed_column": (str, "COLUMN", "The stations at which a task is allowed."),
    "current_column": (str, "COLUMN", "The stations at which a task is today: numbers or names."),
    "roles": (list[str], "COLUMN=ROLE", f"What a column is. Roles: {', '.join(ROLES)}."),
    "unused_codes": (list[str], "CODE", "A code in a usage rule that rightly no order has."),
    "ranges": (Ranges, None, "Whether 3-5 means tasks 3, 4 and 5, or only 3 and 5."),
    "decimal": (DecimalMark, None, "The decimal mark, for numbers such as 1,250."),
    "clock": (Clock, None, "Whether 1:30 is 90 seconds or 90 minutes."),
    "time_unit": (TimeUnit, None, "The unit of times that state none."),
    "encoding": (str, "NAME", "The encoding of text files, such as cp1250."),
    "merge_by_id": (bool, None, "One id is one task, even if products name it differently."),
}
_SOLVE_FLAGS: _Flags = {
    "solver": (SolverName, None, "The solver."),
    "strategy": (Strategy, None, "Whether a task may be equipped at several stations."),
    "objective": (Objective, None, "What to minimise."),
    "time_limit": (float, None, "In seconds."),
    "work_limit": (
        float,
        None,
        "In place of the time limit, for repeatable runs. 1 is about a second.",
    ),
    "seed": (int, None, "The seed of random choices."),
    "threads": (int, None, "Cores to use: 1 or 2."),
    "memory_limit_mb": (int, None, "The most memory for a proof, in MB."),
}
_ANNEALING_FLAGS: _Flags = {
    "initial_temperature": (float, None, "T0."),
    "final_temperature": (float, None, "Tf."),
    "cooling_rate": (float, None, "Between 0 and 1."),
    "steps_per_temperature": (int, None, "Default: 5 * tasks * products."),
}


def with_instance(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, ...)` the PATH argument, the line flags and the reading flags.

    A command with a `locate` parameter also gets a function that adds file, row and column to
    issues about the instance, and one with a `reading` parameter gets the whole reading. What was
    understood goes to standard error.
    """

    def run(path: Path, **given: Any) -> Any:
        line = {name: given.pop(name) for name in _LINE_FLAGS}
        assume_prices = line.pop("assume_prices")
        chosen = {name: value for name in _READING_FLAGS if (value := given.pop(name)) is not None}
        chosen["roles"] = dict(map(_column_and_role, chosen.get("roles", ())))
        reading = read_path(path, ReadOptions(**chosen), **line)
        _print_understanding(reading)
        if "locate" in inspect.signature(command).parameters:
            given["locate"] = reading.places.locate
        if "reading" in inspect.signature(command).parameters:
            given["reading"] = reading
        instance = reading.require()
        return command(instance.with_assumed_prices() if assume_prices else instance, **given)

    parameters = [
        inspect.Parameter("path", _KEYWORD, annotation=_PATH),
        *_own_parameters(command, "instance", "locate", "reading"),
        *_flags(_LINE_FLAGS, "The line (overrides the files)"),
        *_flags(_READING_FLAGS, "Reading the files"),
    ]
    return _as_command(run, command, parameters)


def _column_and_role(text: str) -> tuple[str, str]:
    column, sign, role = text.rpartition("=")
    if not sign:
        raise refusal(
            f"--role {text} names no role.", "Write the column and its role, as in C=time."
        )
    return column, role.strip()


def _own_parameters(command: Callable[..., Any], *supplied: str) -> list[inspect.Parameter]:
    own = inspect.signature(command).parameters
    return [each.replace(kind=_KEYWORD) for name, each in own.items() if name not in supplied]


def _as_command(
    run: Callable[..., Any], command: Callable[..., Any], parameters: list[inspect.Parameter]
) -> Callable[..., Any]:
    """Give `run` the command's name and help, and the signature from which Typer makes flags."""
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run


def _flags(
    flags: _Flags, panel: str | None = None, defaults: object = None
) -> Iterator[inspect.Parameter]:
    for name, (kind, metavar, text) in flags.items():
        is_repeated = kind in (list[str], list[int])
        flag = "--" + (name.removesuffix("s") if is_repeated else name).replace("_", "-")
        option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)
        default, annotation = getattr(defaults, name, None), Annotated[kind | None, option]
        yield inspect.Parameter(name, _KEYWORD, default=default, annotation=annotation)


def _print_understanding(reading: Reading) -> None:
    understanding = reading.understanding
    lines = [
        *(f"{caption}: {text}" for caption, text in understanding.understood()),
        *(f"Left out: {omission}" for omission in understanding.omissions()),
        *(f"Note: {note}" for note in understanding.notes),
        *(f"To check: {doubt}" for doubt in reading.doubts),
    ]
    if lines:
        print(*lines, "", sep="\n", file=sys.stderr)


def with_settings(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, settings, ...)` a flag for each setting."""

    def run(*arguments: Any, **given: Any) -> Any:
        annealing = Annealing(**{name: given.pop(name) for name in _ANNEALING_FLAGS})
        settings = Settings(annealing=annealing, **{name: given.pop(name) for name in _SOLVE_FLAGS})
        return command(*arguments, settings=settings, **given)

    parameters = [
        *_flags(_SOLVE_FLAGS, defaults=Settings()),
        *_flags(_ANNEALING_FLAGS, "Annealing (isa and sa)", Annealing()),
        *_own_parameters(command, "settings"),
    ]
    return _as_command(run, command, parameters)
