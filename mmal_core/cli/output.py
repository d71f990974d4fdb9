"""Results and issues as JSON and as text for a terminal, and a solve's progress."""

import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import Any, Literal

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import moves, todays_layout
from mmal_core.analysis.sizing import sizing_product
from mmal_core.analysis.variants import LIMIT
from mmal_core.errors import Issue
from mmal_core.findings.about import (
    assumed_prices_note,
    drawn_orders_note,
    has_teams,
    line_size,
    peak_note,
    sizing_advice,
    work_content_note,
)
from mmal_core.findings.changes import against_today, move_table
from mmal_core.findings.status import status_label, status_line
from mmal_core.findings.tables import (
    Table,
    as_text,
    duplicate_table,
    station_table,
    value_and_limit_table,
)
from mmal_core.io.log import Question
from mmal_core.io.options import as_flags
from mmal_core.model.decimals import plain
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.result import OnProgress, Progress, Result, ShouldStop
from mmal_core.solvers.run.caveats import free_changes_note
from mmal_core.wording import duration, number, percent, with_unit

_MOVE_COLUMNS = 4  # What moves, and where: a terminal has no room for the rest.
_COMPILING = "Compiling the solver. This happens once, and does not count against the time limit"


def issue_as_json(issue: Issue) -> dict[str, Any]:
    parts = {name: getattr(issue, name) for name in ("message", "fix", "file", "row", "column")}
    if isinstance(issue, Question):
        parts["answers"] = {label: as_flags(answer) for label, answer in issue.answers.items()}
    return {**parts, "flag": _cure_as_flag(issue)}


def print_issues(issues: Iterable[Issue]) -> None:
    """Print the issues to standard error, each with the flag that would mend it."""
    for issue in issues:
        flag = _cure_as_flag(issue)
        print(f"{issue} Try {flag}" if flag and flag not in issue.fix else issue, file=sys.stderr)


def print_remarks(result: Result) -> None:
    """Print the issues, the notes and any advice to standard error, with the flags to try."""
    print_issues(result.issues)
    free = free_changes_note(result)
    remarks = [f"{note} Try --assume-prices" if note == free else note for note in result.notes]
    remarks += [assumed_prices_note(result.instance), drawn_orders_note(result.instance)]
    if sizing := sizing_product(result):
        flag = f"--peak-percent {plain(sizing.peak_percent)}"
        remarks.append(f"{sizing_advice(result.instance, sizing)} Try {flag}")
    if result.evaluation:
        remarks.append(peak_note(result.evaluation))
    for remark in filter(None, remarks):
        print(remark, file=sys.stderr)


def _cure_as_flag(issue: Issue) -> str | None:
    """The flag that would mend the issue. A limit has none, since only the files can set it."""
    if issue.cure is None or issue.cure[0].startswith(LIMIT):
        return None
    return as_flags(dict([issue.cure]))


def result_as_json(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "cycle_time": result.instance.line.cycle_time,
        "cycle_time_bound": result.cycle_time_bound,
        "seconds": round(result.seconds, 4),
        "solver": result.solver,
        "strategy": result.strategy,
        **(_measures(result.evaluation) if result.evaluation else {}),
        "assignment": result.layout.assignment if result.layout else None,
        **(_positions(result) if result.instance.positions else {}),
        "issues": [issue_as_json(issue) for issue in result.issues],
        "notes": result.notes,
    }


def _positions(result: Result) -> dict[str, Any]:
    """The keys that a line with positions adds. A station's order lists all of its tasks."""
    if not (result.layout and result.evaluation):
        return {"positions": None, "order": None}
    order = {station.number: station.tasks for station in result.evaluation.stations}
    return {"positions": result.layout.positions, "order": order}


def _measures(evaluation: Evaluation) -> dict[str, Any]:
    """A layout's figures. Stations go by number, and `station_names` has the name of each."""
    moved = moves(evaluation.instance, evaluation.layout)
    named = {*evaluation.operators_by_station, *(at for move in moved for at in move.today)}
    return {
        "cost_parts": {
            "equipment": evaluation.equipment_cost,
            "stations": evaluation.station_cost,
            "balance": evaluation.balance_cost,
        },
        "stations": len(evaluation.stations),
        "operators": evaluation.operators_by_station,
        "headcount": evaluation.operators,
        "loads": {station.number: station.load for station in evaluation.stations},
        "load_range": evaluation.load_range,
        "efficiency": evaluation.efficiency,
        "duplicated": evaluation.duplicated,
        "station_names": {at: evaluation.instance.station_name(at) for at in sorted(named)},
        "moves": [
            {"task": move.task, "from": move.today, "to": move.station, "products": move.products}
            for move in moved
        ],
    }


def print_result(result: Result) -> None:
    from rich import box, console, table

    terminal = console.Console(markup=False, emoji=False, highlight=False)
    if evaluation := result.evaluation:
        for headings, rows in _tables(result, evaluation, terminal.width):
            if not rows:
                continue
            shown = table.Table(box=box.SIMPLE_HEAD, pad_edge=False)
            for heading, cell in zip(headings, rows[0], strict=True):
                side: Any = "left" if isinstance(cell, str) else "right"
                shown.add_column(heading, justify=side, overflow="fold")
            for row in as_text(Table(headings, rows)).rows:
                shown.add_row(*map(str, row))
            terminal.print(shown)
        said = _summary(evaluation), work_content_note(result.instance), against_today(result)
        terminal.print("\n".join(filter(None, said)), soft_wrap=True)
    ran = f"{result.solver}, {result.strategy}, {duration(result.seconds)}"
    terminal.print(f"{status_label(result)} ({ran}). {status_line(result)}", soft_wrap=True)


def _tables(result: Result, evaluation: Evaluation, width: int) -> Iterator[Table]:
    """The workplaces, their value classes and limits, the duplicated tasks and the moves."""
    line = result.instance
    columns = sum(max(len(product), 5) + 3 for product in line.shares)
    has_room = columns <= 0.4 * width and line.has_one_variant_of_each  # The tasks need the rest.
    yield station_table(evaluation, has_room, _task_naming(evaluation, width))
    yield value_and_limit_table(evaluation)
    yield duplicate_table(result)
    if line.has_current_line:
        today = todays_layout(line)
        change = Rebalancing(line, today, evaluation.layout, takt_today=line.cycle_time)
        headings, rows = move_table(change)
        yield Table(headings[:_MOVE_COLUMNS], [row[:_MOVE_COLUMNS] for row in rows])


def _task_naming(evaluation: Evaluation, width: int) -> Literal["labels", "ids"]:
    """Tasks go by their ids alone where their names would wrap a row into a paragraph."""
    letters = {task.id: len(task.label) + 2 for task in evaluation.instance.tasks}
    longest = max(sum(letters[task] for task in here.tasks) for here in evaluation.workplaces)
    return "labels" if longest <= 2 * width else "ids"


def _summary(evaluation: Evaluation) -> str:
    time_unit = evaluation.instance.time_unit
    operators, stations = evaluation.operators, len(evaluation.stations)
    size, staffing = f"Stations {stations}", "stations"
    if evaluation.instance.positions:
        size, staffing = f"Operators {operators}, stations {stations}", "operators and floor"
    elif has_teams(evaluation):
        size += f", operators {operators}"
    return (
        f"Cost {number(evaluation.cost)} = equipment {number(evaluation.equipment_cost)} "
        f"+ {staffing} {number(evaluation.station_cost)} "
        f"+ uneven loads {number(evaluation.balance_cost)}\n"
        f"{size}, takt {with_unit(evaluation.cycle_time, time_unit)}, "
        f"load range {with_unit(evaluation.load_range, time_unit)}, "
        f"efficiency {percent(evaluation.efficiency)}"
    )


@contextmanager
def watching() -> Iterator[tuple[OnProgress, ShouldStop]]:
    """Show a progress bar, and turn Ctrl+C into a request to stop. Yields a solve's callbacks."""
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
    evaluation = report.first_result.evaluation if report.first_result else None
    if not evaluation:
        return ""
    size, cost = line_size(evaluation), number(evaluation.cost)
    return f" A simple first layout has {size} and costs {cost}; Ctrl+C keeps it."


def _describe(report: Progress) -> str:
    if report.stage == "compiling":
        return "Compiling"
    if report.stage == "simulating":
        return "Simulating"
    measure = "least overload" if report.stage == "sequencing" else "best cost"
    best = "no layout yet" if report.cost is None else f"{measure} {number(report.cost)}"
    bound = "" if report.lower_bound is None else f", lower bound {number(report.lower_bound)}"
    return f"{report.seconds:.1f} s, {best}{bound}"
