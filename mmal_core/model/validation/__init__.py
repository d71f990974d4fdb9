"""Everything that makes an instance faulty, found in one pass."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from mmal_core.errors import Issue
from mmal_core.model import limits
from mmal_core.model.decimals import to_ticks
from mmal_core.model.parameters import PARAMETERS, Line
from mmal_core.model.parts import Product, Rule, Task
from mmal_core.model.precedence import find_cycles
from mmal_core.model.validation.options import limit_issues, option_issues, value_class_issues
from mmal_core.model.validation.values import (
    amount_issues,
    count_issues,
    did_you_mean,
    is_amount,
    is_name,
    shown,
)

if TYPE_CHECKING:
    from mmal_core.model.instance import Instance

_MOST_CYCLES = 10
_KINDS_OF_NUMBER = {
    "time": "a number",
    "count": "a whole number",
    "money": "a number",
    "percent": "a percentage",
    "minutes": "a number of minutes",
}


def find_issues(instance: "Instance") -> list[Issue]:
    """Every fault of the instance. Only its fields are read, as its properties need sound ones."""
    tasks, products, line = instance.tasks, instance.products, instance.line
    if wrong_size := list(_size_issues(tasks, products)):
        return wrong_size
    ids = {task.id: None for task in tasks}
    names = {product.name for product in products}
    out_of_range = list(_line_issues(line))
    return [
        *_id_issues(tasks),
        *_product_issues(products, tasks),
        *(issue for task in tasks for issue in _time_issues(task, names)),
        *(issue for task in tasks for issue in _station_issues(task)),
        *(issue for task in tasks for issue in _machine_and_variation_issues(task)),
        *_precedence_issues(tasks, ids),
        *(out_of_range if out_of_range else _setting_issues(tasks, line)),
        *_rule_issues(instance.rules, ids),
        *_mix_issues(products),
        *_tool_issues(tasks, instance.tool_costs),
        *_station_name_issues(instance.station_names),
        *option_issues(instance),
        *limit_issues(instance),
        *value_class_issues(instance),
    ]


def _size_issues(tasks: Sequence[Task], products: Sequence[Product]) -> Iterator[Issue]:
    for noun, count, most in (
        ("task", len(tasks), limits.MAX_TASKS),
        ("product", len(products), limits.MAX_PRODUCTS),
    ):
        if count == 0:
            yield Issue(message=f"The line has no {noun}s.", fix=f"Add at least one {noun}.")
        elif count > most:
            yield Issue(
                message=f"The line has {count:,} {noun}s, and the limit is {most:,}.",
                fix=f"Merge similar {noun}s, or split the line.",
            )


def _id_issues(tasks: Sequence[Task]) -> Iterator[Issue]:
    for task_id, count in Counter(task.id for task in tasks).items():
        if not is_name(task_id):
            message, fix = f"A task has the id {task_id!r}.", "Give every task an id, as text."
        elif count > 1:
            message = f"Task '{task_id}' is listed {count} times."
            fix = "Give each task its own id, or delete the duplicate."
        else:
            continue
        yield Issue(message=message, fix=fix, task=task_id, field="task")


def _product_issues(products: Sequence[Product], tasks: Sequence[Task]) -> Iterator[Issue]:
    worked_on = {product for task in tasks for product in task.times}
    for name, count in Counter(product.name for product in products).items():
        if not is_name(name):
            message, fix = f"A product has the name {name!r}.", "Give every product a name."
        elif count > 1:
            message, fix = f"Product '{name}' is listed {count} times.", "Keep one of them."
        elif name not in worked_on:
            message = f"Product '{name}' has no time for any task."
            fix = "Enter its times, or remove the product."
        else:
            continue
        yield Issue(message=message, fix=fix, product=name, field="product")
    for product in products:
        what = f"The demand for '{product.name}'"
        yield from amount_issues(
            product.demand, what, limits.MAX_AMOUNT, product=product.name, field="demand"
        )
    if all(product.demand == 0 for product in products):
        fix = "Give at least one product a demand above 0."
        yield Issue(message="Every product has a demand of 0.", fix=fix, field="demand")


def _time_issues(task: Task, products: Collection[str]) -> Iterator[Issue]:
    for product, time in task.times.items():
        if product in products and is_amount(time, limits.MAX_TASK_TIME) and to_ticks(time):
            continue
        what = f"The time of task '{task.id}' for '{product}'"
        item: dict[str, Any] = {"task": task.id, "product": product, "field": "time"}
        if product not in products:
            fix = f"{did_you_mean(product, products)}Add the product, or correct its name."
            yield Issue(message=f"{what} names an unknown product.", fix=fix, **item)
        elif faults := list(amount_issues(time, what, limits.MAX_TASK_TIME, **item)):
            yield from faults
        else:
            fix = "Times count to nine decimal places: use 0, or a smaller time unit."
            yield Issue(message=f"{what} is {time:g}.", fix=fix, **item)


def _station_issues(task: Task) -> Iterator[Issue]:
    what = f"The equipment cost of task '{task.id}'"
    yield from amount_issues(
        task.equipment_cost, what, limits.MAX_AMOUNT, task=task.id, field="equipment_cost"
    )
    for station, cost in enumerate(task.costs_by_station, 1):
        for issue in amount_issues(cost, f"{what} at station {station}", limits.MAX_AMOUNT):
            yield replace(issue, task=task.id, field="costs_by_station", column=str(station))
    for field, adjective in (("allowed_stations", "An allowed"), ("current_stations", "A current")):
        for station in getattr(task, field):
            what = f"{adjective} station of task '{task.id}'"
            yield from count_issues(station, what, limits.MAX_STATIONS, task=task.id, field=field)


def _precedence_issues(tasks: Sequence[Task], ids: Collection[str]) -> Iterator[Issue]:
    for task in tasks:
        for unknown in (p for p in task.predecessors if p not in ids):
            yield Issue(
                message=f"Task '{task.id}' has the unknown predecessor '{unknown}'.",
                fix=f"{did_you_mean(unknown, ids)}Correct the id, or add that task.",
                task=task.id,
                field="predecessors",
            )
    for cycle in islice(find_cycles(tasks), _MOST_CYCLES):
        yield Issue(
            message=f"The precedence has a cycle: {' → '.join(map(str, cycle))}.",
            fix=f"Remove one of these links, such as predecessor '{cycle[-2]}' of '{cycle[-1]}'.",
            task=cycle[-1],
            field="predecessors",
        )


def _line_issues(line: Line) -> Iterator[Issue]:
    for name, parameter in PARAMETERS.items():
        value, least, most = getattr(line, name), parameter.least, parameter.most
        if parameter.kind == "names" or (value is None and parameter.default is None):
            continue
        number = Integral if parameter.kind == "count" else Real
        is_valid = isinstance(value, number) and least <= float(value) <= most
        wanted = f"{_KINDS_OF_NUMBER[parameter.kind]} from {least:,} to {most:,}"
        if parameter.kind == "time":
            is_valid, wanted = is_valid and value > 0, f"a number above 0, up to {most:,}"
        if not is_valid:
            yield Issue(message=f"{name} is {shown(value)}.", fix=f"Use {wanted}.", field=name)


def _setting_issues(tasks: Sequence[Task], line: Line) -> Iterator[Issue]:
    """Parameters that are each in range, but do not fit each other or the tasks."""
    yield from _cost_table_issues(tasks, line)
    if line.break_minutes >= line.shift_minutes:
        message, fix = "The breaks fill the whole shift.", "Shorten them, or lengthen the shift."
        yield Issue(message=message, fix=fix, field="break_minutes")
    if line.positions:
        yield from _position_issues(tasks, line)


def _position_issues(tasks: Sequence[Task], line: Line) -> Iterator[Issue]:
    positions = line.positions.split(";")
    if not 2 <= len(set(positions)) == len(positions) <= limits.MAX_POSITIONS:
        fix = f"Name 2 to {limits.MAX_POSITIONS} different ones, such as L;R."
        yield Issue(message=f"positions is '{line.positions}'.", fix=fix, field="positions")
        return
    if line.max_operators > 1:
        yield Issue(
            message="A line with positions cannot have max_operators above 1.",
            fix="Set max_operators to 1 and split the long tasks, or leave positions out.",
            field="max_operators",
        )
    for task in tasks:
        named = [("allowed_positions", position) for position in task.allowed_positions]
        if task.current_position:
            named.append(("current_position", task.current_position))
        for field, position in named:
            if position not in positions:
                yield Issue(
                    message=f"Task '{task.id}' names the unknown position '{position}'.",
                    fix=f"Use one of {', '.join(positions)}, or add it to positions.",
                    task=task.id,
                    field=field,
                )


def _machine_and_variation_issues(task: Task) -> Iterator[Issue]:
    for field, what, check, most in (
        ("machine_time", "machine time", amount_issues, limits.MAX_TASK_TIME),
        ("machines", "number of machines", count_issues, limits.MAX_MACHINES),
        ("variation", "variation", amount_issues, limits.MAX_VARIATION),
    ):
        if (value := getattr(task, field)) != getattr(Task, field):
            yield from check(
                value, f"The {what} of task '{task.id}'", most, task=task.id, field=field
            )


def _cost_table_issues(tasks: Sequence[Task], line: Line) -> Iterator[Issue]:
    """Stations past the cost table must not be free by accident."""
    stations = line.max_stations or max(len(task.costs_by_station) for task in tasks)
    for task in tasks:
        width = len(task.costs_by_station)
        if width < stations and any(task.costs_by_station) and not task.equipment_cost:
            yield Issue(
                message=f"The line may have {stations} stations, but the equipment costs of task "
                f"'{task.id}' end at station {width}.",
                fix=f"Add the missing stations to the cost table, give the tasks an "
                f"equipment_cost for them, or set max_stations to {width} or less.",
                field="max_stations",
            )
            return


def _rule_issues(rules: Sequence[Rule], ids: Collection[str]) -> Iterator[Issue]:
    for index, rule in enumerate(rules):
        if rule.kind not in ("together", "apart"):
            fix = "Use 'together' or 'apart'."
            yield Issue(message=f"'{rule.kind}' is not a rule.", fix=fix, rule=index, field="rule")
        for field in ("task_a", "task_b"):
            if (task := getattr(rule, field)) not in ids:
                yield Issue(
                    message=f"A rule names the unknown task '{task}'.",
                    fix=f"{did_you_mean(task, ids)}Correct the id, or delete the rule.",
                    rule=index,
                    field=field,
                )
        if rule.task_a == rule.task_b:
            message = f"A rule names task '{rule.task_a}' twice."
            yield Issue(message=message, fix="Name two tasks.", rule=index, field="task_b")


def _mix_issues(products: Sequence[Product]) -> Iterator[Issue]:
    mixes = dict.fromkeys(mix for product in products for mix in product.mixes)
    if len(mixes) > limits.MAX_MIXES:
        message = f"The line has {len(mixes)} further mixes, and the limit is {limits.MAX_MIXES}."
        yield Issue(message=message, fix="Keep those that differ most.", field="demand")
        return
    for mix in mixes:
        field = f"demand_{mix}"
        if not is_name(mix):
            yield Issue(message=f"A mix has the name {mix!r}.", fix="Name it.", field="demand")
        for product in products:
            what, units = f"The demand for '{product.name}' in '{mix}'", product.mixes.get(mix, 0)
            yield from amount_issues(
                units, what, limits.MAX_AMOUNT, product=product.name, field=field
            )
        if all(product.mixes.get(mix, 0) == 0 for product in products):
            fix = "Give at least one product a demand above 0, or remove the mix."
            yield Issue(message=f"The mix '{mix}' has no demand.", fix=fix, field=field)


def _tool_issues(tasks: Sequence[Task], costs: Mapping[str, float]) -> Iterator[Issue]:
    for task in tasks:
        for tool in (tool for tool in task.tools if not is_name(tool)):
            message = f"Task '{task.id}' has a tool with the name {tool!r}."
            yield Issue(message=message, fix="Name it, as text.", task=task.id, field="tools")
    for tool, cost in costs.items():
        if not is_name(tool):
            message = f"A tool has the name {tool!r}."
            yield Issue(message=message, fix="Name it, as text.", field="tool_costs")
        what = f"The cost of the tool '{tool}'"
        yield from amount_issues(cost, what, limits.MAX_AMOUNT, field="tool_costs")
    if (count := len({*costs, *(t for task in tasks for t in task.tools)})) > limits.MAX_TOOLS:
        message = f"The line has {count:,} kinds of tool, and the limit is {limits.MAX_TOOLS:,}."
        yield Issue(message=message, fix="Give tools of one kind one name.", field="tools")


def _station_name_issues(names: Sequence[str]) -> Iterator[Issue]:
    if len(names) > limits.MAX_STATIONS:
        message = f"{len(names):,} stations have names, and the limit is {limits.MAX_STATIONS:,}."
        yield Issue(message=message, fix="Split the line.", field="station_names")
    for name, count in Counter(names).items():
        if not is_name(name) or count > 1:
            message = f"{'Several stations have' if count > 1 else 'A station has'} the name"
            fix = "Give each station its own name, as text."
            yield Issue(message=f"{message} {name!r}.", fix=fix, field="station_names")
