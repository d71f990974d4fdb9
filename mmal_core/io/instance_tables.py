"""An instance as the standard tables: for files, and for the editor."""

import re
from collections.abc import Iterable

from mmal_core.io.identify.vocabulary import STANDARD_HEADINGS
from mmal_core.io.parse.lists import write_tools
from mmal_core.io.parse.stations import Stations
from mmal_core.io.quoting import protect, protect_id, protect_name, quote
from mmal_core.io.sheets import Cell
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS, format_needed
from mmal_core.model.parts import Task

Grid = list[list[Cell]]

_ONE_WORD = re.compile(r"\w+([.-]\w+)*")
_OLDEST_WRITTEN = 2  # The format version of a line that needs no newer one.


def instance_tables(instance: Instance, separator: str = " ") -> dict[str, Grid]:
    """Each table's rows, headings first. Those that would have no rows are left out.

    `separator` stands between the items of a list in one cell.
    """
    tables: dict[str, Grid] = {
        "tasks": _tasks(instance, separator),
        "products": _products(instance),
        "line": _line(instance),
    }
    if width := max(len(task.costs_by_station) for task in instance.tasks):
        costs = tables["equipment_costs"] = [["task", *map(str, range(1, width + 1))]]
        for task in instance.tasks:
            blanks = [""] * (width - len(task.costs_by_station))
            costs.append([protect_id(task.id), *map(float, task.costs_by_station), *blanks])
    optional: dict[str, Grid] = {
        "rules": [[r.kind, protect_id(r.task_a), protect_id(r.task_b)] for r in instance.rules],
        "tools": [[protect_name(tool), float(cost)] for tool, cost in instance.tool_costs.items()],
        "stations": [[float(n), protect(name)] for n, name in enumerate(instance.station_names, 1)],
    }
    return tables | {name: empty_table(name) + rows for name, rows in optional.items() if rows}


def empty_table(name: str) -> Grid:
    return [[*STANDARD_HEADINGS[name]]]


def _tasks(instance: Instance, separator: str) -> Grid:
    products, stations = list(instance.shares), Stations(instance.station_names)
    plain_ids = all(_ONE_WORD.fullmatch(t.id) and protect(t.id) == t.id for t in instance.tasks)

    def row(task: Task) -> list[Cell]:
        # A task that no product does gets zeros: with blanks, it would be an id and nothing else.
        skipped: Cell = "" if task.times else 0.0
        return [
            protect_id(task.id),
            protect_name(task.name),
            separator.join(map(protect_id if plain_ids else quote, task.predecessors)),
            *(float(task.times[name]) if name in task.times else skipped for name in products),
            float(task.equipment_cost) or "",
            write_tools(task.tools),
            stations.write(task.allowed_stations, separator),
            stations.write(task.current_stations, separator),
        ]

    headings: list[Cell] = ["task", "name", "predecessors"]
    headings += [f"time_{protect(product)}" for product in products]
    headings += ["equipment_cost", "tools", "allowed_stations", "current_station"]
    return [headings, *map(row, instance.tasks)]


def _products(instance: Instance) -> Grid:
    mixes = instance.mix_names
    rows: Grid = [["product", "demand", *(f"demand_{protect(mix)}" for mix in mixes)]]
    for product in instance.products:
        units: list[Cell] = [float(product.mixes[m]) if m in product.mixes else "" for m in mixes]
        rows.append([protect_name(product.name), float(product.demand), *units])
    return rows


def line_table(instance: Instance, parameters: Iterable[str]) -> Grid:
    """A row for each of these parameters, and one for the time unit."""
    rows = empty_table("line")
    for name in parameters:
        value = getattr(instance.line, name)
        rows.append([name, "" if value is None else float(value)])
    return [*rows, ["time_unit", protect(instance.time_unit)]]


def _line(instance: Instance) -> Grid:
    version = max(_OLDEST_WRITTEN, format_needed(instance.line))
    rows = line_table(instance, (name for name, p in PARAMETERS.items() if p.since <= version))
    return [*rows, ["name", protect(instance.name)], ["format_version", float(version)]]
