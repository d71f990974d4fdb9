"""From the stored format to the model. A record that fits no other raises `ValueError` or
`IndexError`."""

from dataclasses import fields
from typing import Any

from mmal_core.errors import Issue
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Rule, Task
from mmal_core.model.result import Result, TracePoint
from mmal_core.model.settings import Annealing, Settings
from mmal_core.scenarios import schema
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.work import PageState, Work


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
