"""The tables that the dashboard and the report both show."""

from collections.abc import Container, Sequence
from math import ceil
from typing import Literal, NamedTuple, TypeVar

from mmal_core.analysis.comparison import Comparison, is_unsearched
from mmal_core.findings.about import has_teams, in_unit, place_cell, place_title, takes_turns
from mmal_core.findings.status import status_label
from mmal_core.findings.value_classes import classes_in, time_by_class
from mmal_core.findings.workplaces import limit_uses, waiting
from mmal_core.io.csv_out import csv_bytes
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parameters import PARAMETERS, given_parameters
from mmal_core.model.result import Result
from mmal_core.model.schedule import Step
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import (
    MISSING,
    STRATEGY_NAMES,
    count,
    duration,
    listing,
    number,
    percent,
    with_unit,
)

Cell = str | float | None
Item = TypeVar("Item")


class Table(NamedTuple):
    """Rows under headings. Headings may repeat, since products are named by users."""

    headings: list[str]
    rows: list[list[Cell]]

    def with_headings(self) -> list[Sequence[Cell]]:
        return [self.headings, *self.rows]

    def as_csv(self) -> bytes:
        return csv_bytes(self.with_headings())


def without_blank_columns(table: Table, but: Container[int] = ()) -> Table:
    """The table without the columns that are empty in every row, `but` for some that stay."""
    filled = [
        n
        for n in range(len(table.headings))
        if n in but or any(row[n] not in ("", None) for row in table.rows)
    ]
    rows = [[row[n] for n in filled] for row in table.rows]
    return Table([table.headings[n] for n in filled], rows) if rows else table


def as_text(table: Table) -> Table:
    """The table with its numbers as text, for a grid, whose columns cannot mix the two."""
    rows: list[list[Cell]] = [
        [cell if isinstance(cell, str) else number(cell) for cell in row] for row in table.rows
    ]
    return Table(table.headings, rows)


def even_parts(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """Split items into the fewest parts of about one size, none with more than `most`."""
    size = ceil(len(items) / ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]


def station_table(
    evaluation: Evaluation,
    by_product: bool = True,
    tasks: Literal["labels", "ids", "count"] = "labels",
    mix: str | None = None,
) -> Table:
    """Each workplace's operators, load, waiting, heaviest order, products' times, tasks and tools.

    Loads and waits are those of a further `mix`, or by default of the plan.
    """
    instance, in_turns = evaluation.instance, takes_turns(evaluation)

    def named(task: str) -> str:
        return task if tasks == "ids" else instance.task_by_id[task].label

    products = list(instance.shares) if by_product and len(instance.shares) > 1 else []
    rows: list[list[Cell]] = [
        [
            place_cell(instance, here.place),
            here.operators if in_turns else None,
            here.load,
            waiting(here.steps(instance.mix_shares(mix))) if instance.positions else None,
            None if instance.has_one_variant_of_each else here.slowest_load,
            *(here.times[product] for product in products),
            len(here.tasks) if tasks == "count" else ", ".join(map(named, here.tasks)),
            ", ".join(here.tools),
        ]
        for here in evaluation.for_mix(mix).workplaces
    ]
    loads = ["Load per operator" if in_turns else "Load", "Waiting", "Heaviest order"]
    headings = ["Station", "Operators", *loads, *products, "Tasks", "Tools"]
    return without_blank_columns(Table(headings, rows))


def value_and_limit_table(evaluation: Evaluation) -> Table:
    """Each workplace's work in each value class, and its use of each limit.

    The work is that on an average unit of the plan. A line with neither gives no rows.
    """
    instance, classes = evaluation.instance, classes_in(evaluation.instance)
    rows: list[list[Cell]] = []
    workplaces = evaluation.workplaces if classes or instance.limits else ()
    for here in workplaces:
        totals, uses = time_by_class(here.steps()), limit_uses(here)
        where = place_cell(instance, here.place)
        rows.append([where, *(totals[kind] for kind in classes), *(use.used for use in uses)])
    times = (in_unit(label, instance.time_unit) for label in classes.values())
    limits = (f"{limit.name} (at most {number(limit.limit)})" for limit in instance.limits)
    return Table(["Station", *times, *limits], rows)


def value_and_limit_title(instance: Instance) -> str:
    if classes_in(instance) and instance.limits:
        return "Value classes and limits"
    return "Limits" if instance.limits else "Value classes"


def usage_cell(step: Step) -> str:
    """The task's usage rule, and the part of all units that it is done on here. Empty for all."""
    return f"{step.task.usage} ({percent(step.share)})" if step.task.usage else ""


def work_table(evaluation: Evaluation) -> Table:
    """A row for each task at each workplace, in a workable order, with each product's time."""
    instance = evaluation.instance
    products = list(instance.shares)
    rows: list[list[Cell]] = [
        [
            place_cell(instance, here.place),
            step_number,
            step.task.id,
            step.task.name,
            usage_cell(step),
            *map(step.times.get, products),
            ", ".join(step.task.tools),
        ]
        for here in evaluation.workplaces
        for step_number, step in enumerate(here.steps(), 1)
    ]
    times = products if len(products) > 1 else ["Time"]
    headings = ["Station", "Step", "Task", "Name", "Usage", *times, "Tools"]
    return without_blank_columns(Table(headings, rows))


def assignment_table(instance: Instance, layout: Layout) -> Table:
    """Each task's workplace for each product, or nothing where the product skips it."""
    equipped = layout.places_by_task()
    rows: list[list[Cell]] = [
        [
            task.label,
            listing(map(instance.place_name, equipped[task.id])),
            *(place_cell(instance, layout.place(product, task.id)) for product in instance.shares),
        ]
        for task in instance.tasks
        if task.id in equipped
    ]
    return Table(["Task", "Equipped at", *instance.shares], rows)


def duplicate_table(result: Result) -> Table:
    """Each duplicated task, and which products do it where."""
    assert result.layout and result.evaluation
    instance, layout = result.instance, result.layout
    equipped = layout.places_by_task()

    def users(task: str, place: Place) -> str:
        products = (name for name in layout.assignment if layout.place(name, task) == place)
        return f"{place_title(instance, place)}: {', '.join(products)}"

    rows: list[list[Cell]] = [
        [
            instance.task_by_id[task].label,
            "  ·  ".join(users(task, place) for place in equipped[task]),
        ]
        for task in result.evaluation.duplicated
    ]
    return Table(["Task", "Where each product does it"], rows)


def measures(evaluation: Evaluation, time_unit: str) -> dict[str, str]:
    """A layout's figures by their labels, as every table and indicator words them."""
    return {
        "Cost": number(evaluation.cost),
        "Equipment cost": number(evaluation.equipment_cost),
        "Station cost": number(evaluation.station_cost),
        "Cost of uneven loads": number(evaluation.balance_cost),
        "Stations": number(len(evaluation.stations)),
        "Operators": number(evaluation.operators),
        "Load range": with_unit(evaluation.load_range, time_unit),
        "Efficiency": percent(evaluation.efficiency),
        "Takt": with_unit(evaluation.cycle_time, time_unit),
        "Units per hour": number(units_per_hour(evaluation.cycle_time, time_unit)),
        "Duplicated tasks": number(len(evaluation.duplicated)),
    }


def measure(result: Result, label: str) -> str:
    """One of `measures`, or a dash if the result has no layout."""
    found = result.evaluation
    return measures(found, result.instance.time_unit)[label] if found else MISSING


def measure_table(comparison: Comparison) -> Table:
    results = comparison.results
    labels = ["Cost", "Equipment cost", "Station cost", "Cost of uneven loads"]
    if has_teams(*(result.evaluation for result in results)):
        labels.append("Operators")
    labels += ["Stations", "Load range", "Efficiency", "Takt"]
    if units_per_hour(1, comparison.parallel.instance.time_unit):
        labels.append("Units per hour")
    rows: list[list[Cell]] = [[label, *(measure(r, label) for r in results)] for label in labels]
    rows += [
        ["Status", *("Not searched" if is_unsearched(r) else status_label(r) for r in results)],
        ["Gap", *(percent(result.gap) for result in results)],
        ["Solving time", *(f"{duration(r.seconds)} ({r.solver})" for r in results)],
    ]
    return Table(["Measure", *(STRATEGY_NAMES[result.strategy] for result in results)], rows)


def parameter_table(instance: Instance) -> Table:
    """The line's parameters. A limit or a price that plays no part in this line is left out."""
    line = instance.line
    given = given_parameters(line)
    folded = {name: given[name] for name in given if PARAMETERS[name].shown == "folded"}
    values: dict[str, Cell] = {
        "cycle_time": with_unit(line.cycle_time, instance.time_unit) if line.cycle_time else None,
        "peak_percent": folded.pop("peak_percent", None),
        "max_stations": instance.max_stations or "No limit",
        "max_tasks_per_station": line.max_tasks_per_station or "No limit",
        **folded,
        "station_cost": instance.station_cost,
        "floor_cost": instance.floor_cost or None,
        "beta": instance.beta if line.cycle_time else None,
    }
    rows: list[list[Cell]] = [
        [PARAMETERS[name].label, value] for name, value in values.items() if value is not None
    ]
    if instance.assumed_equipment_cost:
        rows.append(["Price of a task (assumed)", instance.assumed_equipment_cost])
    if instance.has_current_line:
        assumed = "" if instance.move_cost == line.move_cost else " (assumed)"
        rows.append([PARAMETERS["move_cost"].label + assumed, instance.move_cost])
    for limit in instance.limits:
        each = " for an average unit" if limit.counted == "per unit" else ""
        rows.append([f"Most {limit.name}{each}", limit.limit])
    if instance.rules:
        rows.append(["Together and apart", count(len(instance.rules), "rule")])
    if fixed := sum(1 for task in instance.tasks if task.allowed_stations):
        rows.append(["Limited to certain stations", count(fixed, "task")])
    return Table(["Parameter", "Value"], rows)


def mix_table(instance: Instance) -> Table:
    """Each product's share of the plan, and of each further mix."""
    mixes = [instance.mix_shares(mix) for mix in (None, *instance.mix_names)]
    rows: list[list[Cell]] = [[p, *(percent(mix[p]) for mix in mixes)] for p in instance.shares]
    return Table(["Product", "Share of the plan", *instance.mix_names], rows)
