"""The workbook's plain tables, headings first."""

from collections.abc import Iterator, Sequence

from mmal_core.export.workbook.book import Percent
from mmal_core.findings.about import assumed_prices_note, has_teams, station_cell
from mmal_core.findings.changes import changes_note
from mmal_core.findings.status import notes, status_label
from mmal_core.findings.tables import parameter_table
from mmal_core.io.parse.stations import write_stations
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result

Rows = list[Sequence[object]]


def in_unit(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.time_unit})" if instance.time_unit else heading


def summary(result: Result, layout: Layout, evaluation: Evaluation) -> Rows:
    instance, cycle_time = result.instance, PARAMETERS["cycle_time"].label
    remarks = [
        changes_note(instance, layout, evaluation),
        assumed_prices_note(instance),
        *notes(result),
    ]
    return [
        ["Item", "Value"],
        ["Line", instance.name],
        ["Strategy", result.strategy],
        ["Status", status_label(result) if evaluation.feasible else "Breaks rules"],
        *(["Note", note] for note in remarks if note),
        *(["Broken rule", violation.message] for violation in evaluation.violations),
        [],
        ["Stations", len(evaluation.stations)],
        ["Operators", evaluation.operators],
        ["Duplicated tasks", len(evaluation.duplicated)],
        [in_unit("Load range", instance), _rounded(evaluation.load_range)],
        ["Efficiency", Percent(evaluation.efficiency)],
        ["Balance delay", Percent(evaluation.balance_delay)],
        ["Smoothness index", _rounded(evaluation.smoothness_index)],
        [],
        ["Cost", _rounded(evaluation.cost)],
        ["Equipment cost", _rounded(evaluation.equipment_cost)],
        ["Station cost", _rounded(evaluation.station_cost)],
        ["Cost of uneven loads", _rounded(evaluation.balance_cost)],
        ["No layout costs less than", _rounded(result.lower_bound)],
        ["Gap", "unknown" if result.gap is None else Percent(result.gap)],
        [],
        [in_unit(cycle_time, instance), evaluation.cycle_time],
        *(
            [name, _rounded(value) if isinstance(value, float) else value]
            for name, value in parameter_table(instance).rows
            if name != cycle_time
        ),
        *_shares(instance),
        [],
        ["Solver", result.solver],
        ["Solving time (s)", round(result.seconds, 2)],
    ]


def _rounded(value: float | None) -> float | str:
    """Three decimals, or four figures of a small number."""
    if value is None:
        return "unknown"
    return round(value, 3) if value >= 1 else float(f"{value:.4g}")


def _shares(instance: Instance) -> Iterator[list[object]]:
    for mix in (None, *instance.mix_names):
        for product, share in instance.mix_shares(mix).items():
            yield [f"Share of {product}" + (f" in {mix}" if mix else ""), Percent(share)]


def stations(instance: Instance, evaluation: Evaluation) -> Rows:
    shared = has_teams(evaluation)
    tooled = any(station.tools for station in evaluation.stations)
    load = "Load per operator" if shared else "Load"
    return [
        [
            "Station",
            in_unit(load, instance),
            "Part of the cycle",
            *["Operators"] * shared,
            *(in_unit(f"{load} in {mix}", instance) for mix in instance.mix_names),
            *(in_unit(f"Time for {product}", instance) for product in instance.shares),
            "Tasks",
            *["Tools"] * tooled,
        ],
        *(
            [
                station_cell(instance, station.number),
                _rounded(station.load),
                Percent(station.load / evaluation.cycle_time),
                *[station.operators] * shared,
                *map(_rounded, station.mix_loads.values()),
                *(station.times[product] for product in instance.shares),
                ", ".join(station.tasks),
                *[", ".join(station.tools)] * tooled,
            ]
            for station in evaluation.stations
        ),
    ]


def work_lists(instance: Instance, evaluation: Evaluation, headings: Sequence[str]) -> Rows:
    """Each task comes after its predecessors, also those that the product skips.

    The last heading is that of the tools, which is left out on a line with none.
    """
    table: Rows = [headings]
    for here in evaluation.workplaces:
        for product in instance.shares:
            steps = (step for step in here.steps({product: 1}) if product in step.times)
            for order, step in enumerate(steps, 1):
                task, where = step.task, station_cell(instance, here.number)
                what = task.id, task.name, task.times[product], step.end, ", ".join(task.tools)
                table.append([where, product, order, *what])
    return table if any(task.tools for task in instance.tasks) else [row[:-1] for row in table]


def assignment(instance: Instance, layout: Layout) -> Rows:
    equipped, placed = layout.stations_by_task(), layout.assignment
    return [
        ["Task", "Name", "Duplicated", *(f"Station for {name}" for name in instance.shares)],
        *(
            [
                task.id,
                task.name,
                "yes" if len(equipped[task.id]) > 1 else "",
                *(station_cell(instance, placed[p].get(task.id)) for p in instance.shares),
            ]
            for task in instance.tasks
            if task.id in equipped
        ),
    ]


def rules(instance: Instance) -> Rows:
    rows: Rows = [["Task", "Rule", "Task or stations"]]
    for task in (task for task in instance.tasks if task.allowed_stations):
        allowed = task.allowed_stations
        named = ", ".join(map(instance.station_name, allowed))
        rows.append(
            [task.label, "only at", named if instance.station_names else write_stations(allowed)]
        )
    for rule in instance.rules:
        first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
        rows.append([first, "together with" if rule.kind == "together" else "apart from", second])
    return rows
