"""The tables that the dashboard and the report both show."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from mmal_core.analysis.comparison import Comparison
from mmal_core.findings.status import status_label
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import (
    MISSING,
    STRATEGY_NAMES,
    duration,
    listing,
    number,
    percent,
    with_unit,
)

Cell = str | float | None


class Table(NamedTuple):
    """Headings may repeat, since products are named by users."""

    headings: list[str]
    rows: list[list[Cell]]


def station_table(instance: Instance, evaluation: Evaluation, by_product: bool = True) -> Table:
    """Each station's load, its time for each product, and its tasks in a workable order."""
    products = list(instance.shares) if by_product and len(instance.shares) > 1 else []
    rows: list[list[Cell]] = [
        [
            station.number,
            station.load,
            *(station.times[product] for product in products),
            ", ".join(instance.task_by_id[task].label for task in station.tasks),
        ]
        for station in evaluation.stations
    ]
    return Table(["Station", "Load", *products, "Tasks"], rows)


def assignment_table(instance: Instance, layout: Layout) -> Table:
    """Each task's station for each product, or nothing where the product skips it."""
    equipped = layout.stations_by_task()
    rows: list[list[Cell]] = [
        [
            task.label,
            listing(equipped[task.id]),
            *(layout.assignment[product].get(task.id) for product in instance.shares),
        ]
        for task in instance.tasks
        if task.id in equipped
    ]
    return Table(["Task", "Equipped at", *instance.shares], rows)


def duplicate_table(result: Result) -> Table:
    """Each duplicated task, and which products do it where."""
    assert result.layout and result.evaluation
    placed = result.layout.assignment

    def users(task: str, station: int) -> str:
        return ", ".join(product for product in placed if placed[product].get(task) == station)

    rows: list[list[Cell]] = [
        [
            result.instance.task_by_id[task].label,
            "  ·  ".join(f"Station {station}: {users(task, station)}" for station in stations),
        ]
        for task, stations in result.evaluation.duplicated.items()
    ]
    return Table(["Task", "Where each product does it"], rows)


def measure_table(comparison: Comparison) -> Table:
    unit = comparison.parallel.instance.time_unit
    of_layout: dict[str, Callable[[Evaluation], str]] = {
        "Cost": lambda e: number(e.cost),
        "Equipment cost": lambda e: number(e.equipment_cost),
        "Station cost": lambda e: number(e.station_cost),
        "Cost of uneven loads": lambda e: number(e.balance_cost),
        "Stations": lambda e: number(len(e.stations)),
        "Load range": lambda e: with_unit(e.load_range, unit),
        "Efficiency": lambda e: percent(e.efficiency),
        "Cycle time": lambda e: with_unit(e.cycle_time, unit),
    }
    if units_per_hour(1, unit):
        of_layout["Units per hour"] = lambda e: number(units_per_hour(e.cycle_time, unit))
    of_run: dict[str, Callable[[Result], str]] = {
        "Status": status_label,
        "Gap": lambda r: percent(r.gap),
        "Solving time": lambda r: f"{duration(r.seconds)} ({r.solver})",
    }
    results = comparison.results
    rows: list[list[Cell]] = [
        [name, *(measure(r.evaluation) if r.evaluation else MISSING for r in results)]
        for name, measure in of_layout.items()
    ]
    rows += [[name, *map(measure, results)] for name, measure in of_run.items()]
    return Table(["Measure", *(STRATEGY_NAMES[result.strategy] for result in results)], rows)


def race_table(results: Iterable[Result]) -> Table:
    """The cheapest first, and among equals the first to get there."""

    def found_after(result: Result) -> float:
        return next((p.seconds for p in result.trace if p.cost == result.cost), result.seconds)

    ranked = sorted(results, key=lambda r: (r.cost is None, r.cost or 0, found_after(r)))
    rows: list[list[Cell]] = [
        [
            result.solver,
            number(result.cost),
            MISSING if result.cost is None else duration(found_after(result)),
            duration(result.seconds),
            status_label(result),
            percent(result.gap),
        ]
        for result in ranked
    ]
    return Table(["Solver", "Best cost", "Found after", "Ran for", "Status", "Gap"], rows)
