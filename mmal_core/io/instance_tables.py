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


def instance_tables(instance: Instance) -> dict[str, Grid]:
    """Each table's rows, headings first. Costs and rules are left out if there are none."""
    tables: dict[str, Grid] = {
        "tasks": _tasks(instance),
        "products": [
            ["product", "demand"],
            *([protect_name(p.name), float(p.demand)] for p in instance.products),
        ],
        "line": [["parameter", "value"], *_line(instance)],
    }
    if width := max(len(task.costs_by_station) for task in instance.tasks):
        tables["equipment_costs"] = [
            ["task", *map(str, range(1, width + 1))],
            *(
                [protect_id(task.id), *map(float, costs), *[""] * (width - len(costs))]
                for task in instance.tasks
                for costs in [task.costs_by_station]
            ),
        ]
    if instance.rules:
        tables["rules"] = [
            ["rule", "task_a", "task_b"],
            *([r.kind, protect_id(r.task_a), protect_id(r.task_b)] for r in instance.rules),
        ]
    return tables


def instance_sheets(instance: Instance, label: str) -> list[Sheet]:
    return [
        Sheet(name, label, filled_rows(rows)) for name, rows in instance_tables(instance).items()
    ]


def _tasks(instance: Instance) -> Grid:
    products = list(instance.shares)
    headings: list[Cell] = ["task", "name", "predecessors"]
    headings += [f"time_{protect(product)}" for product in products]
    headings += ["equipment_cost", "allowed_stations", "current_station"]
    plain_ids = all(_ONE_WORD.fullmatch(t.id) and protect(t.id) == t.id for t in instance.tasks)
    return [headings, *(_task(task, products, plain_ids) for task in instance.tasks)]


def _task(task: Task, products: Sequence[str], plain_ids: bool) -> list[Cell]:
    # A task that no product does gets zeros: with blanks, its row would be an id and nothing else.
    skipped: Cell = "" if task.times else 0.0
    return [
        protect_id(task.id),
        protect_name(task.name),
        " ".join(map(protect_id if plain_ids else quote, task.predecessors)),
        *(float(task.times[product]) if product in task.times else skipped for product in products),
        float(task.equipment_cost) or "",
        write_stations(task.allowed_stations),
        write_stations(task.current_stations),
    ]


def _line(instance: Instance) -> Grid:
    values = vars(instance.line).items()
    return [
        *([name, "" if value is None else float(value)] for name, value in values),
        ["time_unit", protect(instance.time_unit)],
        ["name", protect(instance.name)],
        ["format_version", float(FORMAT_VERSION)],
    ]
