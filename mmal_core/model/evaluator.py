"""The one evaluator. Every layout passes through `evaluate` before anyone sees it."""

from collections.abc import Iterator, Sequence
from math import fsum

from mmal_core.model import checks
from mmal_core.model.decimals import from_ticks
from mmal_core.model.evaluation import Evaluation, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.parts import Strategy
from mmal_core.model.schedule import Schedule, schedules


def evaluate(instance: Instance, layout: Layout, strategy: Strategy = "parallel") -> Evaluation:
    """Cost a layout and list every rule that it breaks. A faulty layout is no error."""
    opened = schedules(instance, layout)
    workplaces = tuple(map(workplace, opened))
    duplicated = _duplicated(instance, opened)
    return Evaluation(
        equipment_cost=tidy(fsum(_equipment_costs(instance, opened))),
        station_cost=tidy(instance.station_cost * sum(here.operators for here in opened)),
        balance_cost=tidy(instance.beta * _mean_load_range(instance, workplaces)),
        cycle_time=instance.cycle_time,
        stations=workplaces,
        duplicated=duplicated,
        violations=(
            *checks.assignment(instance, layout),
            *checks.precedence(instance, layout),
            *dict.fromkeys(broken for each in workplaces for broken in each.violations),
            *checks.headcount(instance, opened),
            *checks.move_budget(instance, opened),
            *(checks.no_duplicates(instance, duplicated) if strategy == "non-parallel" else ()),
        ),
    )


def workplace(here: Schedule) -> Workplace:
    """A schedule with its totals, and the rules that it breaks."""
    plan, *others = (tidy(here.load(mix)) for mix in here.instance.mix_weights)
    return Workplace(
        number=here.station,
        tasks=tuple(here.row_of),
        times={product: from_ticks(ticks) for product, ticks in here.work.items()},
        load=plan,
        operators=here.operators,
        tools=here.tools,
        mix_loads=dict(zip(here.instance.mix_names, others, strict=True)),
        violations=tuple(checks.at_workplace(here)),
        schedule=here,
    )


def _duplicated(instance: Instance, opened: Sequence[Schedule]) -> dict[str, tuple[int, ...]]:
    stations: dict[str, list[int]] = {task.id: [] for task in instance.tasks}
    for here in opened:
        for task in here.tasks:
            stations[task.id].append(here.station)
    return {task: tuple(found) for task, found in stations.items() if len(found) > 1}


def _equipment_costs(instance: Instance, opened: Sequence[Schedule]) -> Iterator[float]:
    for here in opened:
        for task in here.tasks:
            yield instance.equipment_cost(task, here.station, here.operators)
        for tool in here.tools:
            yield instance.tool_cost(tool, here.station, here.operators)


def _mean_load_range(instance: Instance, workplaces: Sequence[Workplace]) -> float:
    by_mix = zip(*((each.load, *each.mix_loads.values()) for each in workplaces), strict=True)
    return fsum(max(loads) - min(loads) for loads in by_mix) / len(instance.mix_weights)
