"""Results and issues, as JSON and as text for a terminal."""

import shlex
import sys
from collections.abc import Iterable
from typing import Any

from mmal_core.errors import Issue
from mmal_core.io.options import ReadOptions
from mmal_core.model.decimals import plain
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.result import Result
from mmal_core.wording import duration, number, percent, with_unit

_MOST_PRODUCT_COLUMNS = 6


def issue_as_json(issue: Issue) -> dict[str, Any]:
    parts = {name: getattr(issue, name) for name in ("message", "fix", "file", "row", "column")}
    return {**parts, "flag": _cure_as_flag(issue)}


def print_issues(issues: Iterable[Issue]) -> None:
    """To standard error, each with the flag that would mend it."""
    for issue in issues:
        flag = _cure_as_flag(issue)
        print(f"{issue} Try {flag}" if flag and flag not in issue.fix else issue, file=sys.stderr)


def _cure_as_flag(issue: Issue) -> str | None:
    if issue.cure is None:
        return None
    field, value = issue.cure
    is_repeated = isinstance(getattr(ReadOptions, field, None), tuple)
    flag = "--" + (field.removesuffix("s") if is_repeated else field).replace("_", "-")
    if isinstance(value, bool):
        return flag
    return f"{flag} {shlex.quote(value) if isinstance(value, str) else plain(value)}"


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
        "issues": [issue_as_json(issue) for issue in result.issues],
        "notes": result.notes,
    }


def _measures(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "cost_parts": {
            "equipment": evaluation.equipment_cost,
            "stations": evaluation.station_cost,
            "balance": evaluation.balance_cost,
        },
        "stations": len(evaluation.stations),
        "operators": {station.number: station.operators for station in evaluation.stations},
        "loads": {station.number: station.load for station in evaluation.stations},
        "load_range": evaluation.load_range,
        "efficiency": evaluation.efficiency,
        "duplicated": evaluation.duplicated,
    }


def print_result(result: Result) -> None:
    from rich import box, console, table

    from mmal_core.findings.status import status_label, status_line
    from mmal_core.findings.tables import duplicate_table, station_table

    terminal = console.Console(markup=False, emoji=False, highlight=False)
    if evaluation := result.evaluation:
        few = len(result.instance.products) <= _MOST_PRODUCT_COLUMNS
        tables = [station_table(result.instance, evaluation, few), duplicate_table(result)]
        for headings, rows in (found for found in tables if found.rows):
            shown = table.Table(box=box.SIMPLE_HEAD, pad_edge=False)
            for heading, cell in zip(headings, rows[0], strict=True):
                side: Any = "left" if isinstance(cell, str) else "right"
                shown.add_column(heading, justify=side, overflow="fold")
            for row in rows:
                shown.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
            terminal.print(shown)
        terminal.print(_summary(evaluation, result.instance.time_unit), soft_wrap=True)
    ran = f"{result.solver}, {result.strategy}, {duration(result.seconds)}"
    terminal.print(f"{status_label(result)} ({ran}). {status_line(result)}", soft_wrap=True)


def _summary(evaluation: Evaluation, unit: str) -> str:
    return (
        f"Cost {number(evaluation.cost)} = equipment {number(evaluation.equipment_cost)} "
        f"+ stations {number(evaluation.station_cost)} "
        f"+ uneven loads {number(evaluation.balance_cost)}\n"
        f"Stations {len(evaluation.stations)}, "
        f"cycle time {with_unit(evaluation.cycle_time, unit)}, "
        f"load range {with_unit(evaluation.load_range, unit)}, "
        f"efficiency {percent(evaluation.efficiency)}"
    )
