"""The PATH argument and the flags that every command which reads a line shares."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from mmal_core.errors import Issue
from mmal_core.io import read_instance

Locate = Callable[[Iterable[Issue]], tuple[Issue, ...]]


def _flags(
    path: Annotated[Path, typer.Argument(help="A file, a zip or a folder.")],
    cycle_time: float | None = None,
    max_stations: int | None = None,
    max_tasks_per_station: int | None = None,
    station_cost: float | None = None,
    beta: float | None = None,
    move_cost: float | None = None,
) -> None:
    """The shared parameters."""


def with_instance(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, ...)` the PATH argument and the line and mapping flags.

    A command with a `locate` parameter also gets a function that adds file, row and column to
    issues about the instance.
    """
    shared = inspect.signature(_flags).parameters
    own = inspect.signature(command, eval_str=True).parameters

    def run(**given: Any) -> Any:
        line = {name: value for name in shared if (value := given.pop(name)) is not None}
        if "locate" in own:
            given["locate"] = tuple
        return command(instance=read_instance(line.pop("path"), **line), **given)

    kept = [p for name, p in own.items() if name not in ("instance", "locate")]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*kept, *shared.values())]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run
