"""An instance as the five standard tables: for files, and for the editor."""

import re
from collections.abc import Sequence

from mmal_core.io.assemble.line import FORMAT_VERSION
from mmal_core.io.parse.stations import write_stations
from mmal_core.io.quoting import protect, protect_id, protect_name, quote
from mmal_core.io.sheets import Cell, Sheet, filled_rows
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task

Grid = list[list[Cell]]

_ONE_WORD = re.compile(r"\w+([.-]\w+)*")


def instance_tables(instance: Instance, separator: str = " ") -> dict[str, Grid]:
    """Each table's rows, headings first. Costs and rules are left out if there are none.

    `separator` stands between the items of a list in one cell.
    """
    tables: dict[str, Grid] = {
        "tasks": _tasks(instance, separator),
        "products": [["product", "demand"]],
        "line": _line(instance),
    }
    for product in instance.products:
        tables["products"].append([protect_name(product.name), float(product.demand)])
    if width := max(len(task.costs_by_station) for task in instance.tasks):
        costs = tables["equipment_costs"] = [["task", *map(str, range(1, width + 1))]]
        for task in instance.tasks:
            blanks = [""] * (width - len(task.costs_by_station))
            costs.append([protect_id(task.id), *map(float, task.costs_by_station), *blanks])
    for rule in instance.rules:
        rules = tables.setdefault("rules", [["rule", "task_a", "task_b"]])
        rules.append([rule.kind, protect_id(rule.task_a), protect_id(rule.task_b)])
    return tables


def instance_sheets(instance: Instance, label: str) -> list[Sheet]:
    return [
        Sheet(name, label, filled_rows(rows)) for name, rows in instance_tables(instance).items()
    ]


def _tasks(instance: Instance, separator: str) -> Grid:
    products = list(instance.shares)
    headings: list[Cell] = ["task", "name", "predecessors"]
    headings += [f"time_{protect(product)}" for product in products]
    headings += ["equipment_cost", "allowed_stations", "current_station"]
    plain_ids = all(_ONE_WORD.fullmatch(t.id) and protect(t.id) == t.id for t in instance.tasks)
    return [headings, *(_task(task, products, plain_ids, separator) for task in instance.tasks)]


def _task(task: Task, products: Sequence[str], plain_ids: bool, separator: str) -> list[Cell]:
    # A task that no product does gets zeros: with blanks, its row would be an id and nothing else.
    skipped: Cell = "" if task.times else 0.0
    return [
        protect_id(task.id),
        protect_name(task.name),
        separator.join(map(protect_id if plain_ids else quote, task.predecessors)),
        *(float(task.times[product]) if product in task.times else skipped for product in products),
        float(task.equipment_cost) or "",
        write_stations(task.allowed_stations, separator),
        write_stations(task.current_stations, separator),
    ]


def _line(instance: Instance) -> Grid:
    values: dict[str, Cell] = {
        **{name: "" if v is None else float(v) for name, v in vars(instance.line).items()},
        "time_unit": protect(instance.time_unit),
        "name": protect(instance.name),
        "format_version": float(FORMAT_VERSION),
    }
    return [["parameter", "value"], *map(list, values.items())]
