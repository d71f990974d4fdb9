"""A result as a CSV file or a workbook."""

from collections.abc import Iterator, Sequence

from mmal_core.errors import refusal
from mmal_core.findings.status import status_label
from mmal_core.io.csv_out import csv_bytes
from mmal_core.io.parse.stations import write_stations
from mmal_core.io.workbook_out import Percent, workbook_bytes
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import Result

Rows = list[Sequence[object]]


def assignment_csv(result: Result) -> bytes:
    """One row for each task of each product, station by station, in a workable order."""
    layout, _ = _solved(result)
    rows: Rows = [["station", "product", "step", "task", "name", "time", "finished_at"]]
    return csv_bytes([*rows, *_work(result.instance, layout)])


def result_workbook(result: Result) -> bytes:
    """The summary, the stations, each station's work for each product, and the tasks' stations."""
    instance, (layout, evaluation) = result.instance, _solved(result)
    unit = f" ({instance.time_unit})" if instance.time_unit else ""
    work = ["Station", "Product", "Step", "Task", "Name", f"Time{unit}", f"Finished at{unit}"]
    sheets: dict[str, Rows] = {
        "Summary": _summary(result, evaluation, unit),
        "Stations": _stations(instance, evaluation, unit),
        "Work lists": [work, *_work(instance, layout)],
        "Assignment": _assignment(instance, layout),
    }
    if instance.has_current_line:
        sheets["Moves"] = _moves(instance, layout)
    if rules := list(_rules(instance)):
        sheets["Rules"] = [["Task", "Rule", "Task or stations"], *rules]
    return workbook_bytes(sheets)


def _solved(result: Result) -> tuple[Layout, Evaluation]:
    if result.layout is None or result.evaluation is None:
        raise refusal("This result has no layout to export.", "Solve the line first.")
    return result.layout, result.evaluation


def _summary(result: Result, evaluation: Evaluation, unit: str) -> Rows:
    instance, line = result.instance, result.instance.line
    return [
        ["Item", "Value"],
        ["Line", instance.name],
        ["Strategy", result.strategy],
        ["Status", status_label(result)],
        *(["Note", note] for note in result.notes),
        *(["Broken rule", violation.message] for violation in evaluation.violations),
        [],
        ["Cost", evaluation.cost],
        ["Equipment cost", evaluation.equipment_cost],
        ["Station cost", evaluation.station_cost],
        ["Cost of uneven loads", evaluation.balance_cost],
        ["No layout costs less than", "unknown" if result.gap is None else result.lower_bound],
        ["Gap", "unknown" if result.gap is None else Percent(result.gap)],
        [],
        ["Stations", len(evaluation.stations)],
        ["Duplicated tasks", len(evaluation.duplicated)],
        [f"Load range{unit}", evaluation.load_range],
        ["Efficiency", Percent(evaluation.efficiency)],
        ["Balance delay", Percent(evaluation.balance_delay)],
        ["Smoothness index", round(evaluation.smoothness_index, 3)],
        [],
        [f"Cycle time{unit}", evaluation.cycle_time],
        ["Most stations", instance.max_stations or "no limit"],
        ["Most tasks at a station", line.max_tasks_per_station or "no limit"],
        ["Cost of a station", instance.station_cost],
        ["Price of uneven loads", instance.beta],
        ["Cost of a move", line.move_cost],
        *([f"Share of {name}", Percent(share)] for name, share in instance.shares.items()),
        [],
        ["Solver", result.solver],
        ["Solving time (s)", round(result.seconds, 2)],
    ]


def _stations(instance: Instance, evaluation: Evaluation, unit: str) -> Rows:
    times = (f"Time for {product}{unit}" for product in instance.shares)
    return [
        ["Station", f"Load{unit}", "Part of the cycle", *times, "Tasks"],
        *(
            [
                station.number,
                round(station.load, 6),
                Percent(station.load / evaluation.cycle_time),
                *(station.times.get(product, 0) for product in instance.shares),
                ", ".join(station.tasks),
            ]
            for station in evaluation.stations
        ),
    ]


def _work(instance: Instance, layout: Layout) -> Rows:
    """Each task comes after its predecessors, also those that the product skips."""
    lists: dict[tuple[int, int], Rows] = {}
    for order, product in enumerate(instance.shares):
        placed, busy = layout.assignment[product], dict[int, int]()
        for task in (task for task in instance.ordered_tasks if task.id in placed):
            station, time = placed[task.id], task.times[product]
            busy[station] = busy.get(station, 0) + to_ticks(time)
            rows = lists.setdefault((station, order), [])
            step = len(rows) + 1
            rows.append(
                [station, product, step, task.id, task.name, time, from_ticks(busy[station])]
            )
    return [row for key in sorted(lists) for row in lists[key]]


def _assignment(instance: Instance, layout: Layout) -> Rows:
    equipped = layout.stations_by_task()
    return [
        ["Task", "Name", "Duplicated", *(f"Station for {name}" for name in instance.shares)],
        *(
            [
                task.id,
                task.name,
                "yes" if len(equipped[task.id]) > 1 else "",
                *(layout.assignment[product].get(task.id) for product in instance.shares),
            ]
            for task in instance.tasks
            if task.id in equipped
        ),
    ]


def _moves(instance: Instance, layout: Layout) -> Rows:
    rows: Rows = [["Task", "Name", "Stations today", "Stations proposed", "Cost"]]
    equipped = layout.stations_by_task()
    for task in instance.tasks:
        if (stations := equipped.get(task.id, ())) != task.current_stations:
            cost = sum(instance.equipment_cost(task, station) for station in stations)
            today, proposed = write_stations(task.current_stations), write_stations(stations)
            rows.append([task.id, task.name, today, proposed, cost])
    return rows


def _rules(instance: Instance) -> Iterator[list[object]]:
    for task in (task for task in instance.tasks if task.allowed_stations):
        yield [task.label, "only at", write_stations(task.allowed_stations)]
    for rule in instance.rules:
        first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
        yield [first, "together with" if rule.kind == "together" else "apart from", second]
