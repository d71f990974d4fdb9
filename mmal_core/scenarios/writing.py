"""From the model to the stored format."""

from dataclasses import asdict
from typing import TypeVar

from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parameters import format_needed
from mmal_core.model.result import Result
from mmal_core.scenarios import schema
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.work import PageState, Work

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
