"""The one reader, for the library, the command line and the dashboard."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from mmal_core.errors import InputError, Issue
from mmal_core.io.assemble.instance import Parts, assemble
from mmal_core.io.decode.files import decode, load_files
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.log import Log, Places
from mmal_core.io.options import ReadOptions
from mmal_core.io.sheets import File, Sheet, filled_rows
from mmal_core.io.understanding import Understanding
from mmal_core.model.instance import Instance
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parameters import PARAMETERS

SCENARIO_SUFFIX = ".mmal"


@dataclass(frozen=True)
class Reading:
    """An instance, or else every issue found; and in both cases what was understood.

    `obstacles` are plain reasons why the line has no layout, such as a task longer than the cycle
    time. They do not make the instance invalid.
    """

    instance: Instance | None
    issues: tuple[Issue, ...]
    obstacles: tuple[Issue, ...]
    understanding: Understanding
    places: Places

    def require(self) -> Instance:
        """The instance. Raises `InputError` with everything that is wrong if there is none."""
        if self.instance is None:
            raise InputError(self.issues + self.obstacles)
        return self.instance


def read_instance(path: str | Path, options: ReadOptions | None = None, **line: Any) -> Instance:
    """Read a line from a file, a zip or a folder. Raises `InputError` with every fault found.

    Keywords such as `cycle_time=60` or `cycle_time="1:30"` override the files' line parameters.
    """
    return read_path(path, options, **line).require()


def read_path(path: str | Path, options: ReadOptions | None = None, **line: Any) -> Reading:
    """Read like `read_instance`, but return the faults and what was understood."""
    path = Path(path)
    name = path.resolve().name if path.is_dir() else path.stem
    return _read(lambda log: _sheets(load_files(path), log), name, options, line)


def read_files(files: Sequence[File], options: ReadOptions | None = None) -> Reading:
    """Read uploads."""
    name = PurePosixPath(files[0].name).stem if len(files) == 1 else "Uploaded line"
    return _read(lambda log: _sheets(files, log), name, options, {})


def read_sheets(
    sheets: Sequence[Sheet], options: ReadOptions | None = None, **line: Any
) -> Reading:
    """Read cells that are in memory already, such as those of an editor."""
    return _read(lambda log: sheets, "", options, line)


def _sheets(files: Sequence[File], log: Log) -> Sequence[Sheet]:
    if len(files) != 1 or not files[0].name.lower().endswith(SCENARIO_SUFFIX):
        return decode(files, log)
    from mmal_core.scenarios.files import line_in

    tables = instance_tables(line_in(files[0].data))
    return [Sheet(name, files[0].name, filled_rows(rows)) for name, rows in tables.items()]


def _read(
    sheets: Callable[[Log], Sequence[Sheet]],
    name: str,
    options: ReadOptions | None,
    line: Mapping[str, Any],
) -> Reading:
    if unknown := line.keys() - PARAMETERS.keys():
        raise TypeError(f"Not a parameter of the line: {', '.join(sorted(unknown))}")
    log = Log(options or ReadOptions())
    overrides = {key: value for key, value in line.items() if value is not None}
    parts, instance = None, None
    try:
        parts = assemble(sheets(log), overrides, log)
        instance = Instance(**parts._replace(name=parts.name or name)._asdict())
    except InputError as error:
        log.issues += error.issues
    obstacles = []  # While a question is open, they would rest on a guess at the answer.
    if parts and not any(issue.field in vars(log.options) for issue in log.issues):
        obstacles = find_obstacles(instance) if instance else _obstacles_despite_faults(parts)
    return Reading(
        None if log.issues else instance,
        _in_file_order(log.places.locate(log.issues)),
        log.places.locate(obstacles),
        log.understanding,
        log.places,
    )


def _obstacles_despite_faults(parts: Parts) -> list[Issue]:
    """Obstacles do not depend on precedence or rules, so faults in those need not hide them."""
    tasks = tuple(
        replace(task, predecessors=(), times={p: t for p, t in task.times.items() if t > 0})
        for task in parts.tasks
    )
    try:
        return find_obstacles(Instance(tasks, parts.products, parts.line))
    except InputError:
        return []


def _in_file_order(issues: Sequence[Issue]) -> tuple[Issue, ...]:
    files = list(dict.fromkeys(issue.file for issue in issues))
    return tuple(sorted(issues, key=lambda issue: (files.index(issue.file), issue.row or 0)))
