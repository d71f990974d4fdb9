"""An instance as the standard tables: for files, and for the editor."""

import re
from collections.abc import Collection, Iterable, Sequence

from mmal_core.io.identify.vocabulary import STANDARD_HEADINGS
from mmal_core.io.parse.codes import write_codes
from mmal_core.io.parse.lists import write_tools
from mmal_core.io.parse.numbers import is_blank
from mmal_core.io.parse.positions import write_sides
from mmal_core.io.parse.stations import Stations
from mmal_core.io.quoting import protect, protect_id, protect_name, quote
from mmal_core.io.sheets import Cell
from mmal_core.model.features import format_needed
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Task

Grid = list[list[Cell]]

ONE_WORD = re.compile(r"\w+([.-]\w+)*")
_OLDEST_WRITTEN = 2  # The format version of a line that needs no newer one.
OPTIONAL_COLUMNS = (
    *("usage", "value_class", "allowed_positions", "current_position"),
    *("machine_time", "machines", "variation"),
)


def instance_tables(
    instance: Instance, separator: str = " ", *, unused: Collection[str] = ()
) -> dict[str, Grid]:
    """Each table's rows, headings first. Those that would have no rows are left out.

    `separator` stands between the items of a list in one cell. Of the `OPTIONAL_COLUMNS`, the
    tasks get those that the line uses, and those that are named in `unused`. In every table but
    the rules, no two rows have the same first cell.
    """
    tables: dict[str, Grid] = {
        "tasks": _tasks(instance, separator, unused),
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
        "limits": [[protect_name(x.name), float(x.limit), x.counted] for x in instance.limits],
    }
    tables |= {name: empty_table(name) + rows for name, rows in optional.items() if rows}
    if instance.options:
        tables["options"] = _options(instance)
    if instance.orders:
        tables["orders"] = _orders(instance)
    return tables


def empty_table(name: str) -> Grid:
    return [[*STANDARD_HEADINGS[name]]]


def _tasks(instance: Instance, separator: str, unused: Collection[str]) -> Grid:
    products, stations = list(instance.shares), Stations(instance.station_names)
    plain_ids = all(ONE_WORD.fullmatch(t.id) and protect(t.id) == t.id for t in instance.tasks)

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
    rows = [headings, *map(row, instance.tasks)]
    limits = [limit.name for limit in instance.limits]
    amounts = dict.fromkeys([*limits, *(name for task in instance.tasks for name in task.amounts)])
    further = [_further_cells(task, amounts, instance.positions) for task in instance.tasks]
    for heading in further[0]:
        cells = [each[heading] for each in further]
        if heading in unused or heading not in OPTIONAL_COLUMNS or cells.count("") < len(cells):
            for written, cell in zip(rows, [heading, *cells], strict=True):
                written.append(cell)
    return rows


def _further_cells(task: Task, amounts: Iterable[str], positions: Sequence[str]) -> dict[str, Cell]:
    today = [task.current_position] if task.current_position else []
    return {
        "usage": quote(task.usage) if task.usage and is_blank(task.usage) else protect(task.usage),
        "value_class": task.value_class,
        "allowed_positions": write_sides(task.allowed_positions, positions),
        "current_position": write_sides(today, positions),
        "machine_time": float(task.machine_time) or "",
        "machines": "" if task.machines == 1 else float(task.machines),
        "variation": "" if task.variation is None else float(task.variation),
        **{f"amount_{protect(name)}": float(task.amounts.get(name, 0)) or "" for name in amounts},
    }


def _options(instance: Instance) -> Grid:
    rated = [p for p in instance.shares if any(p in each.take_rates for each in instance.options)]
    rows = empty_table("options")
    rows[0] += [f"take_rate_{protect(product)}" for product in rated]
    for option in instance.options:
        rates = option.take_rates
        own: list[Cell] = [float(rates[product]) if product in rates else "" for product in rated]
        code, name, group = protect_name(option.code), protect(option.name), protect(option.group)
        rows.append([code, name, float(option.take_rate), group, *own])
    return rows


def _orders(instance: Instance) -> Grid:
    """The table of orders. It marks drawn ones itself, so the mark goes when it is replaced."""
    rows, drawn = empty_table("orders"), "yes" if instance.orders_are_drawn else ""
    for number, order in enumerate(instance.orders, 1):
        what = protect_name(order.product), write_codes(order.options)
        rows.append([float(number), *what, float(order.quantity), protect(order.id), drawn])
    return rows if drawn else [row[:-1] for row in rows]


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
        if isinstance(value, str):
            rows.append([name, protect(value)])
        else:
            rows.append([name, "" if value is None else float(value)])
    return [*rows, ["time_unit", protect(instance.time_unit)]]


def _line(instance: Instance) -> Grid:
    version = max(_OLDEST_WRITTEN, format_needed(instance))
    rows = line_table(instance, (name for name, p in PARAMETERS.items() if p.since <= version))
    return [*rows, ["name", protect(instance.name)], ["format_version", float(version)]]
