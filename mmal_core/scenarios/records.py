"""Lines, layouts, settings and results as stored records, and back.

A record that does not fit the others raises `ValueError` or `IndexError`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

from mmal_core.errors import Issue
from mmal_core.model.evaluator import evaluate
from mmal_core.model.features import format_needed
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Limit, Option, Order, Product, Rule, Task
from mmal_core.model.result import Result, TracePoint
from mmal_core.model.settings import Annealing, Settings
from mmal_core.scenarios import schema

_TASK_COLUMNS = {  # Each column of a line's record, and the field of `Task` that it holds.
    "names": "name",
    "costs": "equipment_cost",
    "station_costs": "costs_by_station",
    "allowed": "allowed_stations",
    "today": "current_stations",
    "tools": "tools",
    "usage": "usage",
    "amounts": "amounts",
    "value_class": "value_class",
    "allowed_positions": "allowed_positions",
    "current_position": "current_position",
    "machine_time": "machine_time",
    "machines": "machines",
    "task_variation": "variation",
}
_PLAIN_TASK = Task("", {})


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
            line=self.index_of(result.instance),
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

    def index_of(self, instance: Instance) -> int:
        """The line's index in the document, to which it is added if it is new."""
        # Lines can be equal without sharing their labels. Parameters are the quickest to differ.
        wanted = (instance.name, instance.time_unit, instance.line, instance)
        for index, known in enumerate(self.instances):
            if (known.name, known.time_unit, known.line, known) == wanted:
                return index
        self.instances.append(instance)
        return len(self.instances) - 1


def _line(instance: Instance) -> schema.LineRecord:
    tasks = instance.tasks
    task_at = {task.id: index for index, task in enumerate(tasks)}
    after = [[task_at[id_] for id_ in task.predecessors] for task in tasks]
    product_at = {product: index for index, product in enumerate(instance.shares)}
    return schema.LineRecord(
        name=instance.name,
        unit=instance.time_unit,
        products=[product.name for product in instance.products],
        demand=[product.demand for product in instance.products],
        tasks=list(task_at),
        times=[[task.times.get(product, 0) for task in tasks] for product in instance.shares],
        after=after if any(after) else [],
        rules=[(r.kind, task_at[r.task_a], task_at[r.task_b]) for r in instance.rules],
        tool_costs=dict(instance.tool_costs),
        mixes=[dict(product.mixes) for product in instance.products] if instance.mix_names else [],
        station_names=list(instance.station_names),
        orders=[(product_at[o.product], [*o.options], o.quantity, o.id) for o in instance.orders],
        options=[
            (o.code, o.take_rate, {**o.take_rates}, o.group, o.name) for o in instance.options
        ],
        orders_are_drawn=instance.orders_are_drawn,
        limits=[(limit.name, limit.limit, limit.counted) for limit in instance.limits],
        **{key: _column(tasks, name) for key, name in _TASK_COLUMNS.items()},
        **asdict(instance.line),
    )


def _column(tasks: Sequence[Task], name: str) -> list[Any]:
    """One field of each task. The list is empty if every task has the default."""
    cells = [getattr(task, name) for task in tasks]
    return cells if any(cell != getattr(_PLAIN_TASK, name) for cell in cells) else []


def layout_record(instance: Instance, layout: Layout) -> schema.LayoutRecord:
    def table(by_product: Mapping[str, Mapping[str, Any]], blank: Any) -> list[list[Any]]:
        rows = (by_product.get(product, {}) for product in instance.shares)
        return [[row.get(task.id, blank) for task in instance.tasks] for row in rows]

    stations = table(layout.assignment, 0)
    if not (layout.positions or layout.order):
        return stations
    task_at = {task.id: index for index, task in enumerate(instance.tasks)}
    order = [
        (station, [task_at[task] for task in tasks if task in task_at])
        for station, tasks in layout.order.items()
    ]
    return schema.PlacesRecord(
        stations=stations, positions=table(layout.positions, ""), order=order
    )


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
    columns = {
        name: cells for key, name in _TASK_COLUMNS.items() if (cells := getattr(record, key))
    }
    times, after = zip(*record.times, strict=True), record.after or [[]] * len(ids)
    tasks = tuple(
        Task(
            id_,
            dict(zip(record.products, own_times, strict=True)),
            tuple(ids[index] for index in before),
            **dict(zip(columns, cells, strict=True)),
        )
        for id_, own_times, before, *cells in zip(ids, times, after, *columns.values(), strict=True)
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
        orders=tuple(
            Order(record.products[product], tuple(options), quantity, id=id_)
            for product, options, quantity, id_ in record.orders
        ),
        options=tuple(
            Option(code, rate, take_rates=rates, group=group, name=name)
            for code, rate, rates, group, name in record.options
        ),
        orders_are_drawn=record.orders_are_drawn,
        limits=tuple(Limit(*limit) for limit in record.limits),
    )


def layout_of(record: schema.LayoutRecord, instance: Instance) -> Layout:
    def by_product(table: list[list[Any]]) -> dict[str, dict[str, Any]]:
        return {
            product: {task.id: cell for task, cell in zip(instance.tasks, row, strict=True) if cell}
            for product, row in zip(instance.shares, table, strict=True)
        }

    if not isinstance(record, schema.PlacesRecord):
        return Layout(by_product(record))
    order = {at: tuple(instance.tasks[index].id for index in tasks) for at, tasks in record.order}
    return Layout(by_product(record.stations), positions=by_product(record.positions), order=order)


def _values(record: schema.Record, model: type) -> dict[str, Any]:
    """The record's values for the fields that the model's dataclass has too."""
    names = {field.name for field in fields(model)}
    return {name: value for name, value in record if name in names}
