"""The one reader, for the library, the command line and the dashboard."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from mmal_core.errors import InputError, Issue
from mmal_core.io.assemble.instance import Parts, assemble
from mmal_core.io.assemble.orders import read_orders
from mmal_core.io.decode.files import decode, load_files
from mmal_core.io.find.order_tables import order_table
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.log import Log, Places, Question, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.sheets import File, Sheet, filled_rows
from mmal_core.io.understanding import Understanding
from mmal_core.model.instance import Instance
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.usage import parse_usage
from mmal_core.model.validation.options import unknown_codes

SCENARIO_SUFFIX = ".mmal"


@dataclass(frozen=True)
class Reading:
    """An instance, or else every issue found; and in both cases what was understood.

    `obstacles` are plain reasons why the line has no layout, such as a task longer than the cycle
    time. They do not make the instance invalid. Nor do `doubts`: those are about what was left out
    or assumed, and could change the answer. Each goes once one of its answers is given.
    """

    instance: Instance | None
    issues: tuple[Issue, ...]
    obstacles: tuple[Issue, ...]
    understanding: Understanding
    places: Places
    doubts: tuple[Question, ...] = field(default=(), kw_only=True)

    @property
    def is_ready(self) -> bool:
        return self.instance is not None and not self.doubts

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


def read_order_list(file: File, line: Instance) -> Reading:
    """Read only orders, such as next week's. The reading's instance is the line with those."""
    log, instance = Log(ReadOptions()), None
    try:
        rules = (parse_usage(task.usage) for task in line.tasks if task.usage)
        log.option_codes = {code for rule in rules for code in rule.codes()}
        log.option_codes |= {option.code for option in line.options}
        table = order_table(decode([file], log), list(line.shares), log.option_codes, log)
        log.use("Orders from", table.sheet.label)
        bank = read_orders([table], list(line.shares), line.options, log)
        if not bank.orders and not log.issues:
            raise table.spot().error("There is no order in it.", "Give each order a row.")
        instance = replace(line, orders=bank.orders, orders_are_drawn=bank.are_drawn)
    except InputError as error:
        log.issues += error.issues
    return _reading(instance, find_obstacles(instance) if instance else [], log)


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
    overrides = {**log.options.line, **{key: v for key, v in line.items() if v is not None}}
    parts, instance = None, None
    try:
        parts = assemble(sheets(log), overrides, log)
        instance = Instance(**parts._replace(name=parts.name or name)._asdict())
    except InputError as error:
        log.issues += error.issues
    obstacles = []  # While a question is open, they would rest on a guess at the answer.
    if parts and not any(issue.field in vars(log.options) for issue in log.issues):
        obstacles = find_obstacles(instance) if instance else _obstacles_despite_faults(parts)
    return _reading(instance, obstacles, log)


def _reading(instance: Instance | None, obstacles: Sequence[Issue], log: Log) -> Reading:
    if instance:
        _doubt_unknown_codes(instance, log)
    return Reading(
        None if log.issues else instance,
        _in_file_order(log.places.locate(log.issues)),
        log.places.locate(obstacles),
        log.understanding,
        log.places,
        doubts=tuple(log.doubts),
    )


def _doubt_unknown_codes(instance: Instance, log: Log) -> None:
    for issue in log.places.locate(unknown_codes(instance)):
        codes = parse_usage(instance.task_by_id[issue.task or ""].usage).codes()
        code = next(code for code in codes if f"names '{code}'," in issue.message)
        if code not in log.options.unused_codes:
            answers = {"The code is right": {"unused_codes": [code]}}
            spot = Spot(issue.file, issue.row, issue.column)
            log.doubts.append(spot.question(issue.message, issue.fix, "unused_codes", answers))


def _obstacles_despite_faults(parts: Parts) -> list[Issue]:
    """Find the obstacles of a line with faulty precedence or rules, on which none depends."""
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
