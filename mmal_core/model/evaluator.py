"""The one evaluator. Every layout passes through `evaluate` before anyone sees it."""

from collections.abc import Iterator, Sequence
from math import fsum

from mmal_core.model import checks
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Evaluation, Station, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.staffing import Workload, workloads


def evaluate(instance: Instance, layout: Layout, strategy: Strategy = "parallel") -> Evaluation:
    """Cost a layout and list every rule that it breaks. A faulty layout is no error."""
    placed = _needed_part(instance, layout)
    work = workloads(instance, placed)
    stations = tuple(_station(instance, number, here) for number, here in work.items())
    equipped = placed.stations_by_task()
    duplicated = {t: equipped[t] for t in instance.task_by_id if len(equipped.get(t, ())) > 1}
    return Evaluation(
        equipment_cost=tidy(fsum(_equipment_costs(instance, stations))),
        station_cost=tidy(instance.station_cost * sum(station.operators for station in stations)),
        balance_cost=tidy(instance.beta * _mean_load_range(instance, stations)),
        cycle_time=instance.cycle_time,
        stations=stations,
        duplicated=duplicated,
        violations=(
            *checks.assignment(instance, layout),
            *checks.station_limits(instance, stations),
            *checks.precedence(instance, placed),
            *checks.cycle_time(instance, work),
            *checks.workplaces(instance, stations),
            *checks.tool_limit(instance, stations),
            *(checks.no_duplicates(instance, duplicated) if strategy == "non-parallel" else ()),
            *checks.allowed_stations(instance, equipped),
            *checks.together(instance, placed),
            *checks.apart(instance, equipped),
        ),
    )


def _needed_part(instance: Instance, layout: Layout) -> Layout:
    """The layout without entries that the instance has no time for."""
    needed = {}
    for product in instance.shares:
        given = layout.assignment.get(product, {})
        needed[product] = {
            task.id: given[task.id]
            for task in instance.tasks
            if product in task.times and task.id in given
        }
    return Layout(needed)


def _station(instance: Instance, number: int, work: Workload) -> Station:
    """A station that overruns has all the operators that it may have."""
    cycle_time = to_ticks(instance.cycle_time)
    operators = work.operators_earned(instance, cycle_time)
    if operators > 1:
        operators = min(operators, work.operators_needed(instance, cycle_time))
    plan, *others = (tidy(from_ticks(work.mean(mix)) / operators) for mix in instance.mix_weights)
    tools = {tool for task in work.tasks for tool in instance.task_by_id[task].tools}
    return Station(
        number=number,
        tasks=tuple(work.tasks),
        times={product: from_ticks(work.busy.get(product, 0)) for product in instance.shares},
        load=plan,
        operators=operators,
        tools=tuple(sorted(tools)),
        mix_loads=dict(zip(instance.mix_names, others, strict=True)),
    )


def _equipment_costs(instance: Instance, stations: Sequence[Station]) -> Iterator[float]:
    for station in stations:
        number, operators = station.number, station.operators
        for task in station.tasks:
            yield instance.equipment_cost(instance.task_by_id[task], number, operators)
        for tool in station.tools:
            yield instance.tool_cost(tool, number, operators)


def _mean_load_range(instance: Instance, stations: Sequence[Station]) -> float:
    by_mix = zip(*((s.load, *s.mix_loads.values()) for s in stations), strict=True)
    return fsum(max(loads) - min(loads) for loads in by_mix) / len(instance.mix_weights)
