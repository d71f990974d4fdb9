"""The one evaluator. Every layout passes through `evaluate` before anyone sees it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import fsum
from statistics import fmean

import numpy as np

from mmal_core.model import checks
from mmal_core.model.decimals import from_ticks
from mmal_core.model.evaluation import Evaluation, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place
from mmal_core.model.parts import Strategy
from mmal_core.model.schedule import Schedule, schedules


def evaluate(instance: Instance, layout: Layout, strategy: Strategy = "parallel") -> Evaluation:
    """Cost a layout and list every rule that it breaks. A faulty layout is no error."""
    opened = schedules(instance, layout)
    workplaces = tuple(map(workplace, opened))
    stations = _summed_by_station(workplaces) if instance.positions else workplaces
    duplicated = _duplicated(instance, opened)
    operators = sum(here.operators for here in opened)
    return Evaluation(
        equipment_cost=tidy(fsum(_equipment_costs(instance, opened))),
        station_cost=tidy(instance.station_cost * operators + instance.floor_cost * len(stations)),
        balance_cost=tidy(instance.beta * _mean_load_range(instance, workplaces)),
        cycle_time=instance.cycle_time,
        stations=stations,
        by_position=workplaces if instance.positions else (),
        duplicated=duplicated,
        violations=(
            *checks.assignment(instance, layout),
            *checks.precedence(instance, layout),
            *checks.order(instance, layout),
            *dict.fromkeys(broken for each in workplaces for broken in each.violations),
            *checks.headcount(instance, opened),
            *checks.move_budget(instance, opened),
            *(checks.no_duplicates(instance, duplicated) if strategy == "non-parallel" else ()),
        ),
    )


def workplace(here: Schedule) -> Workplace:
    """A schedule with its totals, and the rules that it breaks."""
    plan, *others = (tidy(here.load(mix)) for mix in here.instance.variant_weights)
    return Workplace(
        number=here.station,
        position=here.place.position,
        tasks=tuple(here.row_of),
        times=_product_times(here),
        load=plan,
        operators=here.operators,
        tools=here.tools,
        mix_loads=dict(zip(here.instance.mix_names, others, strict=True)),
        violations=tuple(checks.at_workplace(here)),
        budgets=tuple(checks.budgets(here)),
        schedule=here,
    )


def _product_times(here: Schedule) -> dict[str, float]:
    """The work on an average unit of each product. One that is not ordered has none."""
    variants, products = here.instance.variants, here.instance.shares
    if here.instance.has_one_variant_of_each and not here.instance.orders:
        return dict(zip(products, map(from_ticks, here.work.tolist()), strict=True))
    within_product = variants.shares(dict.fromkeys(products, 1.0))
    means = np.bincount(variants.product, here.work * within_product, len(products))
    return {product: tidy(from_ticks(mean)) for product, mean in zip(products, means, strict=True)}


def _summed_by_station(workplaces: Sequence[Workplace]) -> tuple[Workplace, ...]:
    """Each station as one entry: all its tasks in order, and its operators' mean load."""
    stations = []
    for number, group in groupby(workplaces, key=lambda each: each.number):
        parts = list(group)
        first, shared = parts[0], parts[0].schedule.shared
        assert shared is not None
        whole = replace(
            first.schedule, place=Place(number), tasks=shared.tasks, ticks=shared.ticks, shared=None
        )
        summed = replace(
            first,
            position="",
            tasks=tuple(whole.row_of),
            times={p: tidy(fsum(each.times[p] for each in parts)) for p in first.times},
            load=tidy(fmean(each.load for each in parts)),
            operators=len(parts),
            tools=whole.tools,
            mix_loads={
                m: tidy(fmean(each.mix_loads[m] for each in parts)) for m in first.mix_loads
            },
            violations=tuple(broken for each in parts for broken in each.violations),
            budgets=(),
            schedule=whole,
        )
        stations.append(summed)
    return tuple(stations)


def _duplicated(instance: Instance, opened: Sequence[Schedule]) -> dict[str, tuple[int, ...]]:
    """The stations of each task that is equipped at more than one workplace."""
    stations: dict[str, list[int]] = {task.id: [] for task in instance.tasks}
    for here in opened:
        for task in here.tasks:
            stations[task.id].append(here.station)
    return {task: tuple(found) for task, found in stations.items() if len(found) > 1}


def _equipment_costs(instance: Instance, opened: Sequence[Schedule]) -> Iterator[float]:
    for here in opened:
        for task in here.tasks:
            yield instance.equipment_cost(task, here.station, here.operators, here.place.position)
        for tool in here.tools:
            yield instance.tool_cost(tool, here.station, here.operators, here.place.position)


def _mean_load_range(instance: Instance, workplaces: Sequence[Workplace]) -> float:
    """The highest load less the lowest, averaged over the plan and each further mix."""
    by_mix = zip(*((each.load, *each.mix_loads.values()) for each in workplaces), strict=True)
    return fsum(max(loads) - min(loads) for loads in by_mix) / len(instance.mix_weights)
