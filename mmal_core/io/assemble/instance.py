"""Put the tables together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mmal_core.errors import InputError
from mmal_core.io.assemble import demand, line, plant
from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.assemble.extras import read_extras
from mmal_core.io.assemble.links import Links
from mmal_core.io.assemble.stations import read_stations
from mmal_core.io.assemble.tasks import TaskList, read_tasks
from mmal_core.io.assemble.times import TimeReader
from mmal_core.io.assemble.tools import read_tool_costs
from mmal_core.io.find.sorting import Sorted, find_tasks, sort_sheets
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.words import UNIT_OF, fold
from mmal_core.io.log import Log
from mmal_core.io.parse.ids import Ids
from mmal_core.io.sheets import Row, Sheet
from mmal_core.io.understanding import listed
from mmal_core.model.parts import Line, Product, Rule, Task

_CAPTIONS = {
    "pairs": "Precedence from",
    "products": "Demand from",
    "line": "Line settings from",
    "costs": "Equipment costs from",
    "rules": "Rules from",
    "tools": "Tool costs from",
    "stations": "Station names from",
}


class Parts(NamedTuple):
    """What an `Instance` is made of, not yet validated."""

    tasks: tuple[Task, ...]
    products: tuple[Product, ...]
    line: Line
    rules: tuple[Rule, ...]
    name: str
    time_unit: str
    tool_costs: dict[str, float]
    station_names: tuple[str, ...]


def assemble(sheets: Sequence[Sheet], overrides: Mapping[str, Any], log: Log) -> Parts:
    """Faults go to the log. Raises `InputError` for one that ends the reading."""
    found = sort_sheets(sheets, log)
    parameters = line.read_parameters(found.side["line"], log)
    demands = [d for table in found.side["products"] for d in demand.demand_in_table(table, log)]
    listed_products = list(dict.fromkeys(each.product for each in demands))
    tables = find_tasks(found, listed_products, log)
    _describe_tables(tables, found, log)

    unit_label = log.options.time_unit or line.text_parameter(parameters, "time_unit", log)
    times = TimeReader(UNIT_OF.get(fold(unit_label), ""), log)
    tasks = read_tasks(tables, listed_products, times, log)
    unit = times.common_unit()
    log.understanding.products, log.understanding.time_unit = (
        list(tasks.products),
        unit or unit_label,
    )
    rules = _read_the_rest(tasks, found, log)
    tool_costs = read_tool_costs(tasks.drafts, found.side["tools"], log)
    station_names = read_stations(tasks.drafts, found.side["stations"], log)

    if not log.exported:
        asides = [(c.table.sheet, row) for c, rows in tasks.asides.items() for row in rows]
        asides += [(c.table.sheet, row) for c in tables for row in _margin(c)]
        elsewhere = [(sheet, row) for sheet in _others(found, tables) for row in sheet.rows[:100]]
        parameters |= line.stated_parameters(
            asides, elsewhere, {*parameters, *overrides}, unit, log
        )
    demands = demands or list(demand.demand_among_tasks(tasks))
    return Parts(
        _finish(tasks.drafts, rules, unit, log),
        tuple(demand.read_products(list(tasks.products), demands, log)),
        line.read_line(parameters, overrides, unit, times.stated_unit, log),
        tuple(rules),
        line.text_parameter(parameters, "name", log),
        unit or unit_label,
        tool_costs,
        station_names,
    )


def _margin(columns: Columns) -> list[Row]:
    """The cells beside the first tasks, in columns that were not used."""
    free = columns.free()
    rows = [columns.table.header or Row(0, ()), *columns.table.rows[:30]]
    margin = [c for c in free if len(columns.table.sample(c)) < len(columns.table.rows) / 2]
    return [Row(row.number, [row.at(column.index) for column in margin]) for row in rows]


def _others(found: Sorted, tables: Sequence[Columns]) -> list[Sheet]:
    used = {(columns.table.sheet.label, columns.table.sheet.name) for columns in tables}
    return [sheet for sheet in found.others if (sheet.label, sheet.name) not in used]


def _describe_tables(tables: Sequence[Columns], found: Sorted, log: Log) -> None:
    """Raises the open questions about columns, since all that follows depends on the answers."""
    understanding = log.understanding
    labels = tuple(columns.table.sheet.label for columns in tables)
    tables[0].describe(understanding)
    log.places.add(tables[0].table.spot(), None)
    understanding.mapping = replace(understanding.mapping, sheets=labels)
    way, allowance = log.options.combine_times, log.options.allowance
    understanding.times_are = (f"the {way} of {{}}" if way else "{}") + (
        f", plus {allowance:g}%" if allowance else ""
    )
    understanding.tables += [("Tasks from", label) for label in labels]
    for kind, side in found.side.items():
        understanding.tables += [(_CAPTIONS[kind], table.sheet.label) for table in side]
    if questions := next(filter(None, (columns.questions for columns in tables)), None):
        raise InputError(questions)
    for columns in tables:
        for column in columns.free():
            log.leave_out(columns.table.spot(None, column), "not used")


def _read_the_rest(tasks: TaskList, found: Sorted, log: Log) -> list[Rule]:
    """Everything that cites task ids. Returns the rules."""
    drafts = tasks.drafts
    ids = Ids(drafts, (draft.name for draft in drafts.values()))
    links = Links(drafts, ids, log)
    for columns, entries in tasks.entries.items():
        links.from_columns(columns, entries, tasks.prefixes.get(columns, ""))
        plant.read_task_columns(columns, entries, drafts, log)
    for table in found.side["pairs"]:
        links.from_pairs(table)
    read_extras(_others(found, list(tasks.entries)), drafts, ids, links, log)
    if log.options.keep_order:
        links.keep_order(tasks.entries)
    links.finish()
    for table in found.side["costs"]:
        plant.read_cost_table(table, drafts, ids, log)
    rules: list[Rule] = []
    for table in found.side["rules"]:
        plant.read_rules(table, ids, rules, log)
    return rules


def _finish(
    drafts: Mapping[str, Draft], rules: Sequence[Rule], unit: str, log: Log
) -> tuple[Task, ...]:
    in_rules = {task for rule in rules for task in (rule.task_a, rule.task_b)}
    tasks = []
    for draft in drafts.values():
        if draft.bare and draft.id not in in_rules:
            log.leave_out(draft.spot._replace(column=None), "an id and nothing else")
            continue
        log.places.add(draft.spot, "task", draft.id)
        task = Task(
            draft.id,
            {product: time.to(unit) for product, time in draft.times.items()},
            tuple(draft.predecessors),
            name=draft.name,
            equipment_cost=draft.equipment_cost,
            costs_by_station=draft.costs_by_station,
            allowed_stations=draft.allowed_stations,
            current_stations=draft.current_stations,
            tools=tuple(draft.tools),
        )
        tasks.append(task)
    if idle := [task.id for task in tasks if not task.times]:
        log.note(f"These tasks have no time, so every product skips them: {listed(idle)}.")
    longest = max((time for task in tasks for time in task.times.values()), default=0)
    if not unit and not log.issues and 0 < longest < 0.01:
        log.note("All times are below 0.01. If they are Excel's parts of a day, format them mm:ss.")
    return tuple(tasks)
