"""Lines, layouts, settings and results as stored records, and back.

A record that does not fit the others raises `ValueError` or `IndexError`.
"""

from dataclasses import asdict, fields
from typing import Any, TypeVar

from mmal_core.errors import Issue
from mmal_core.model.evaluator import evaluate
from mmal_core.model.features import format_needed
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Rule, Task
from mmal_core.model.result import Result, TracePoint
from mmal_core.model.settings import Annealing, Settings
from mmal_core.scenarios import schema

Cell = TypeVar("Cell")


class Lines:
    """Collects, once each, the lines that the records of one document refer to."""

    def __init__(self) -> None:
        self.instances: list[Instance] = []

    @property
    def version(self) -> int:
        """The oldest version that can hold them."""
        needed = (format_needed(instance) for instance in self.instances)
        return max(schema.FIRST_WITH_WORKSPACE, *needed)

    def records(self) -> list[schema.LineRecord]:
        return [_line(instance) for instance in self.instances]

    def result_record(self, result: Result) -> schema.ResultRecord:
        return schema.ResultRecord(
            line=self.position(result.instance),
            strategy=result.strategy,
            solver=result.solver,
            status=result.status,
            layout=layout_record(result.instance, result.layout) if result.layout else None,
            lower_bound=result.lower_bound,
            cycle_time_bound=result.cycle_time_bound,
            seconds=result.seconds,
            trace=[(point.seconds, point.cost, point.current) for point in result.trace],
            issues=[schema.IssueRecord(**asdict(issue)) for issue in result.issues],
            notes=list(result.notes),
        )

    def position(self, instance: Instance) -> int:
        wanted = (instance.name, instance.time_unit, instance.line, instance)
        for position, known in enumerate(self.instances):
            if (known.name, known.time_unit, known.line, known) == wanted:
                return position
        self.instances.append(instance)
        return len(self.instances) - 1


def _line(instance: Instance) -> schema.LineRecord:
    tasks = instance.tasks
    position = {task.id: index for index, task in enumerate(tasks)}
    return schema.LineRecord(
        name=instance.name,
        unit=instance.time_unit,
        products=[product.name for product in instance.products],
        demand=[product.demand for product in instance.products],
        tasks=list(position),
        times=[[task.times.get(product, 0) for task in tasks] for product in instance.shares],
        after=_column([[position[id_] for id_ in task.predecessors] for task in tasks]),
        names=_column([task.name for task in tasks]),
        costs=_column([task.equipment_cost for task in tasks]),
        station_costs=_column([list(task.costs_by_station) for task in tasks]),
        allowed=_column([list(task.allowed_stations) for task in tasks]),
        today=_column([list(task.current_stations) for task in tasks]),
        rules=[(r.kind, position[r.task_a], position[r.task_b]) for r in instance.rules],
        tools=_column([list(task.tools) for task in tasks]),
        tool_costs=dict(instance.tool_costs),
        mixes=_column([dict(product.mixes) for product in instance.products]),
        station_names=list(instance.station_names),
        **asdict(instance.line),
    )


def _column(cells: list[Cell]) -> list[Cell]:
    return cells if any(cells) else []


def layout_record(instance: Instance, layout: Layout) -> schema.LayoutRecord:
    placements = (layout.assignment.get(product, {}) for product in instance.shares)
    return [[placed.get(task.id, 0) for task in instance.tasks] for placed in placements]


def settings_record(settings: Settings) -> schema.SettingsRecord:
    values = asdict(settings)
    annealing = values.pop("annealing")
    return schema.SettingsRecord(**values, **annealing)


def settings_of(record: schema.SettingsRecord) -> Settings:
    annealing = Annealing(**_values(record, Annealing))
    return Settings(**_values(record, Settings), annealing=annealing)


def result_of(record: schema.ResultRecord, lines: list[Instance]) -> Result:
    """The result as recorded, if its layout passes the evaluator."""
    instance = lines[record.line]
    run: dict[str, Any] = {
        "instance": instance,
        "strategy": record.strategy,
        "solver": record.solver,
        "seconds": record.seconds,
        "cycle_time_bound": record.cycle_time_bound,
    }
    layout = evaluation = None
    if record.layout is not None:
        layout = layout_of(record.layout, instance)
        evaluation = evaluate(instance, layout, record.strategy)
        if not evaluation.feasible:
            broken = evaluation.violations[0].message
            note = f"The saved layout breaks a rule, so it is left out. {broken}"
            return Result(**run, status="unknown", notes=(note,))
    if (layout is not None) != (record.status in ("optimal", "feasible")):
        raise ValueError(f"the status '{record.status}' does not fit the layout")
    return Result(
        **run,
        status=record.status,
        layout=layout,
        evaluation=evaluation,
        lower_bound=record.lower_bound,
        trace=tuple(TracePoint(*point) for point in record.trace),
        issues=tuple(Issue(**_values(issue, Issue)) for issue in record.issues),
        notes=tuple(record.notes),
    )


def instance_of(record: schema.LineRecord) -> Instance:
    ids = record.tasks
    rows = zip(
        ids,
        zip(*record.times, strict=True),
        record.after or [[]] * len(ids),
        record.names or [""] * len(ids),
        record.costs or [0.0] * len(ids),
        record.station_costs or [[]] * len(ids),
        record.allowed or [[]] * len(ids),
        record.today or [[]] * len(ids),
        record.tools or [[]] * len(ids),
        strict=True,
    )
    tasks = tuple(
        Task(
            id_,
            dict(zip(record.products, times, strict=True)),
            tuple(ids[position] for position in after),
            name=name,
            equipment_cost=cost,
            costs_by_station=tuple(station_costs),
            allowed_stations=tuple(allowed),
            current_stations=tuple(today),
            tools=tuple(tools),
        )
        for id_, times, after, name, cost, station_costs, allowed, today, tools in rows
    )
    mixes = record.mixes or [{}] * len(record.products)
    products = zip(record.products, record.demand, mixes, strict=True)
    return Instance(
        tasks,
        tuple(Product(name, demand, mixes=mixes) for name, demand, mixes in products),
        Line(**_values(record, Line)),
        tuple(Rule(kind, ids[first], ids[second]) for kind, first, second in record.rules),
        name=record.name,
        time_unit=record.unit,
        tool_costs=record.tool_costs,
        station_names=tuple(record.station_names),
    )


def layout_of(stations: schema.LayoutRecord, instance: Instance) -> Layout:
    return Layout(
        {
            product: {task.id: at for task, at in zip(instance.tasks, row, strict=True) if at}
            for product, row in zip(instance.shares, stations, strict=True)
        }
    )


def _values(record: schema.Record, model: type) -> dict[str, Any]:
    """The record's values for the fields that the model's dataclass has too."""
    names = {field.name for field in fields(model)}
    return {name: value for name, value in record if name in names}
