"""Between the model and the stored format.

A record that does not fit the others raises `ValueError` or `IndexError`.
"""

from dataclasses import asdict, fields
from typing import Any, TypeVar

from mmal_core.errors import Issue
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import Line, format_needed
from mmal_core.model.parts import Product, Rule, Task
from mmal_core.model.result import Result, TracePoint
from mmal_core.model.settings import Annealing, Settings
from mmal_core.scenarios import schema
from mmal_core.scenarios.scenario import PageState, Scenario, Work

Cell = TypeVar("Cell")


def to_document(work: Work) -> schema.Document:
    writer = _Writer()
    scenario = writer.scenario(work.scenario)
    named = {name: writer.scenario(scenario) for name, scenario in work.named.items()}
    pages = {route: writer.page(state) for route, state in work.pages.items()}
    return schema.Document(
        format=schema.FORMAT,
        version=max(schema.VERSION, *(format_needed(each.line) for each in writer.instances)),
        lines=[_line(instance) for instance in writer.instances],
        scenario=scenario,
        named=named,
        pages=pages,
    )


class _Writer:
    """Makes records, and collects each instance that they refer to once."""

    def __init__(self) -> None:
        self.instances: list[Instance] = []

    def scenario(self, scenario: Scenario) -> schema.ScenarioRecord:
        settings = asdict(scenario.settings)
        annealing = settings.pop("annealing")
        return schema.ScenarioRecord(
            line=self._position(scenario.instance),
            settings=schema.SettingsRecord(**settings, **annealing),
            results=[self._result(result) for result in scenario.results.values()],
        )

    def page(self, state: PageState) -> schema.PageRecord:
        return schema.PageRecord(
            line=self._position(state.instance),
            choices=dict(state.choices),
            results=[self._result(result) for result in state.results],
            layouts=[_stations(state.instance, layout) for layout in state.layouts],
        )

    def _result(self, result: Result) -> schema.ResultRecord:
        return schema.ResultRecord(
            line=self._position(result.instance),
            strategy=result.strategy,
            solver=result.solver,
            status=result.status,
            layout=_stations(result.instance, result.layout) if result.layout else None,
            lower_bound=result.lower_bound,
            cycle_time_bound=result.cycle_time_bound,
            seconds=result.seconds,
            trace=[(point.seconds, point.cost, point.current) for point in result.trace],
            issues=[schema.IssueRecord(**asdict(issue)) for issue in result.issues],
            notes=list(result.notes),
        )

    def _position(self, instance: Instance) -> int:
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


def _stations(instance: Instance, layout: Layout) -> list[list[int]]:
    placements = (layout.assignment.get(product, {}) for product in instance.shares)
    return [[placed.get(task.id, 0) for task in instance.tasks] for placed in placements]


def from_document(document: schema.Document) -> Work:
    lines = [_instance(record) for record in document.lines]
    return Work(
        _scenario(document.scenario, lines),
        {name: _scenario(record, lines) for name, record in document.named.items()},
        {route: _page(record, lines) for route, record in document.pages.items()},
    )


def _scenario(record: schema.ScenarioRecord, lines: list[Instance]) -> Scenario:
    annealing = Annealing(**_values(record.settings, Annealing))
    settings = Settings(**_values(record.settings, Settings), annealing=annealing)
    results = (_result(result, lines[result.line]) for result in record.results)
    return Scenario(lines[record.line], settings).with_results(*results)


def _page(record: schema.PageRecord, lines: list[Instance]) -> PageState:
    instance = lines[record.line]
    return PageState(
        instance,
        record.choices,
        tuple(_result(result, lines[result.line]) for result in record.results),
        tuple(_layout(stations, instance) for stations in record.layouts),
    )


def _result(record: schema.ResultRecord, instance: Instance) -> Result:
    """The result as recorded, if its layout passes the evaluator."""
    run: dict[str, Any] = {
        "instance": instance,
        "strategy": record.strategy,
        "solver": record.solver,
        "seconds": record.seconds,
        "cycle_time_bound": record.cycle_time_bound,
    }
    layout = evaluation = None
    if record.layout is not None:
        layout = _layout(record.layout, instance)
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


def _instance(record: schema.LineRecord) -> Instance:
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


def _layout(stations: list[list[int]], instance: Instance) -> Layout:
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
