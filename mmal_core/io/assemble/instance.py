"""Put the tables together."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mmal_core.errors import InputError
from mmal_core.io.assemble import demand, limits, line, orders, plant
from mmal_core.io.assemble.links import Links
from mmal_core.io.assemble.task_fields import read_task_columns
from mmal_core.io.assemble.tasks import Drafts, TaskList, read_tasks
from mmal_core.io.assemble.times import TimeReader
from mmal_core.io.find.kinds import KINDS
from mmal_core.io.find.order_tables import sort_by_content
from mmal_core.io.find.table import Table
from mmal_core.io.find.task_sheets import Sorted, find_tasks, sort_sheets
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import amount_key
from mmal_core.io.identify.time_columns import match_product
from mmal_core.io.identify.vocabulary import UNIT_OF, fold
from mmal_core.io.log import Log
from mmal_core.io.parse.lists import Ids
from mmal_core.io.sheets import NO_ROW, Row, Sheet, listed
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Limit, Option, Order, Product, Rule, Task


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
    orders: tuple[Order, ...]
    orders_are_drawn: bool
    options: tuple[Option, ...]
    limits: tuple[Limit, ...]


def assemble(sheets: Sequence[Sheet], overrides: Mapping[str, Any], log: Log) -> Parts:
    """Read the sheets. Faults go to the log, but one that ends the reading raises `InputError`."""
    found = sort_sheets(sheets, log)
    parameters, other_rows = line.read_parameters(found.side["line"], log)
    log.positions = line.positions(parameters, overrides, log)
    listed_limits = limits.read_limits(found.side["limits"], log)
    limited = {*map(limits.limit_in, other_rows), *(amount_key(x.name) for x in listed_limits)}
    known = _known(found, limited - {""}, log)
    tables = find_tasks(found, known, log)
    if not log.exported and sort_by_content(found, tables):
        known = _known(found, known.limits, log)
        tables = find_tasks(found, known, log)
    log.option_codes = orders.listed_codes(found.side["options"])
    demands = [d for table in found.side["products"] for d in demand.demand_in_table(table, log)]
    _describe_tables(tables, found, log)

    unit_label = log.options.time_unit or line.text_parameter(parameters, "time_unit", log)
    times = TimeReader(UNIT_OF.get(fold(unit_label), ""), log)
    tasks = read_tasks(tables, known.products, times, log)
    unit, products = times.common_unit() or _unit_of_machines(tables, log), list(tasks.products)
    log.understanding.products = products
    log.understanding.time_unit = unit or unit_label
    rules = _read_the_rest(tasks, found, known, log)
    tool_costs = plant.read_tool_costs(tasks.drafts, found.side["tools"], log)
    station_names = plant.read_stations(tasks.drafts, found.side["stations"], log)

    if not log.exported:
        parameters = line.takt_in_column(tasks.entries, log) | parameters
        asides = [(c.table.sheet, row) for c, rows in tasks.asides.items() for row in rows]
        asides += [(c.table.sheet, row) for c in tables for row in _margin(c)]
        elsewhere = [(sheet, row) for sheet in _others(found, tables) for row in sheet.rows[:100]]
        given = {*parameters, *overrides}
        parameters |= line.stated_parameters(asides, elsewhere, given, unit, log)
    demands = demands or list(demand.demand_among_tasks(tasks))
    options = orders.read_options(found.side["options"], products, log)
    bank = orders.read_orders(_orders_for(products, tasks, found, log), products, options, log)
    return Parts(
        _finish(tasks.drafts, rules, unit, log),
        tuple(demand.read_products(products, demands, log)),
        line.read_line(parameters, overrides, unit, times.stated_unit, log),
        tuple(rules),
        line.text_parameter(parameters, "name", log),
        unit or unit_label,
        tool_costs,
        station_names,
        bank.orders,
        bank.are_drawn,
        options,
        limits.with_amounts(listed_limits, other_rows, tables, log),
    )


def _known(found: Sorted, limited: Collection[str], log: Log) -> Known:
    """What the other tables say that helps to read the tasks. Nothing is recorded yet."""
    quiet = Log(log.options, exported=log.exported)
    demands = (d for table in found.side["products"] for d in demand.demand_in_table(table, quiet))
    products = list(dict.fromkeys(each.product for each in demands))
    return Known(
        products=products or orders.ordered_products(found.side["orders"], log),
        positions=log.positions,
        codes=orders.codes_in([*found.side["options"], *found.side["orders"]]),
        limits=limited,
        is_exported=log.exported,
    )


def _unit_of_machines(tables: Sequence[Columns], log: Log) -> str:
    """The unit of the machine's time, which task times that state none are taken to share."""
    column = tables[0].one("machine_time")
    if not column or not column.heading.unit:
        return ""
    log.note(f"The task times state no unit, and are taken to be in that of '{column.name}'.")
    return column.heading.unit


def _orders_for(products: Sequence[str], tasks: TaskList, found: Sorted, log: Log) -> list[Table]:
    """The tables of orders. If no task has a usage rule, those for other products are left out."""
    is_needed = log.exported or any(draft.plant.get("usage") for draft in tasks.drafts.values())
    tables = []
    for table in found.side["orders"]:
        names, label = orders.ordered_products([table], log), table.sheet.label
        if is_needed or all(match_product(name, products) for name in names):
            tables.append(table)
            continue
        log.understanding.tables.remove(("Orders from", label))
        log.leave_out(table.spot(), "orders for other products")
        message = f"These orders were left out: the tasks have no times for {listed(names, 5)}."
        answers = {"Go on without them": {"skip_sheets": [label]}}
        log.doubts.append(table.spot().choice(message, answers, "skip_sheets"))
    return tables


def _margin(columns: Columns) -> list[Row]:
    """The cells beside the first tasks, in columns that were not used."""
    free = columns.free()
    rows = [columns.table.header or NO_ROW, *columns.table.rows[:30]]
    margin = [c for c in free if len(columns.table.sample(c)) < len(columns.table.rows) / 2]
    return [Row(row.number, [row.at(column.index) for column in margin]) for row in rows]


def _others(found: Sorted, tables: Sequence[Columns]) -> list[Sheet]:
    used = {(columns.table.sheet.label, columns.table.sheet.name) for columns in tables}
    return [sheet for sheet in found.others if (sheet.label, sheet.name) not in used]


def _describe_tables(tables: Sequence[Columns], found: Sorted, log: Log) -> None:
    """Record what each table is for. Open questions are raised, as the rest depends on them."""
    understanding = log.understanding
    labels = tuple(columns.table.sheet.label for columns in tables)
    tables[0].describe(understanding)
    log.places.add(tables[0].table.spot(), None)
    understanding.mapping = replace(understanding.mapping, sheets=labels)
    way, allowance = tables[0].combine, log.options.allowance
    understanding.times_are = f"the {'mean' if way == 'mean' else 'sum'} of {{}}" if way else "{}"
    if log.options.times_are == "running":
        understanding.times_are += ", as steps of a running clock"
    if log.options.repeated_rows == "readings":
        understanding.times_are += ", as the mean of each task's rows"
    if allowance:
        understanding.times_are += f", plus {allowance:g}%"
    understanding.tables += [("Tasks from", label) for label in labels]
    for kind, side in found.side.items():
        understanding.tables += [(f"{KINDS[kind].capitalize()} from", t.sheet.label) for t in side]
    for columns in tables:
        columns.account(log)
    if questions := next(filter(None, (columns.questions for columns in tables)), None):
        raise InputError(questions)


def _read_the_rest(tasks: TaskList, found: Sorted, known: Known, log: Log) -> list[Rule]:
    """Read everything that cites task ids, and return the rules."""
    drafts = tasks.drafts
    ids = Ids(drafts, (draft.name for draft in drafts.values()))
    links = Links(drafts, ids, log)
    for columns, entries in tasks.entries.items():
        links.from_columns(columns, entries, tasks.prefixes.get(columns, ""))
        read_task_columns(columns, entries, drafts, log)
    for table in found.side["pairs"]:
        links.from_pairs(table)
    links.from_other_sheets(_others(found, list(tasks.entries)), known)
    if log.options.keep_order:
        links.keep_order(tasks.entries)
    links.finish()
    for table in found.side["costs"]:
        plant.read_cost_table(table, drafts, ids, log)
    return plant.read_rules(found.side["rules"], ids, log)


def _finish(drafts: Drafts, rules: Sequence[Rule], unit: str, log: Log) -> tuple[Task, ...]:
    in_rules = {task for rule in rules for task in (rule.task_a, rule.task_b)}
    tasks = []
    for draft in drafts.values():
        if draft.bare and draft.id not in in_rules:
            log.leave_out(draft.spot._replace(column=None), "an id and nothing else")
            continue
        log.places.add(draft.spot, "task", draft.id)
        times = {product: time.to(unit) for product, time in draft.times.items()}
        links, tools = tuple(draft.predecessors), tuple(draft.tools)
        tasks.append(Task(draft.id, times, links, name=draft.name, tools=tools, **draft.plant))
    if idle := [task.id for task in tasks if not task.times]:
        log.note(f"These tasks have no time, so every product skips them: {listed(idle)}.")
    longest = max((time for task in tasks for time in task.times.values()), default=0)
    if not unit and not log.issues and 0 < longest < 0.01:
        log.note("All times are below 0.01. If they are Excel's parts of a day, format them mm:ss.")
    return tuple(tasks)
