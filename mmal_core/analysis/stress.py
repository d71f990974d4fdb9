"""The mix stress test: keep a layout and its operators fixed, and let demand stray from the plan.

A mix overloads a workplace if its average unit takes longer there, with any waiting, than the
operators have, or passes a limit that is counted per unit. Otherwise only the load range changes,
and with it the cost. On a line with options, each product keeps its own mix of options.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np

from mmal_core.errors import refusal
from mmal_core.model.decimals import TICKS_PER_UNIT, Bools, Floats, Ints, to_ticks
from mmal_core.model.evaluation import TOLERANCE, Evaluation, Workplace, tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout, Place

MOST_SPREAD = 0.9

Tested = Literal["today", "non-parallel", "parallel", "board"]


class Capacity(NamedTuple):
    """The most that an average unit may ask of each operator at a place, and what products ask.

    It is an amount of the `limit` with that name, or without a name it is time.
    """

    place: Place
    limit: str
    most: float
    by_product: Floats

    def is_passed_by(self, load: Floats | float) -> Bools:
        return np.greater(load, self.most * (1 + TOLERANCE))


class Overload(NamedTuple):
    """The highest load on a capacity within the spread, and the demand that gives it.

    The capacity is passed in `draws` of the mixes drawn.
    """

    capacity: Capacity
    load: float
    demand: dict[str, float]
    draws: int


class ShareLimit(NamedTuple):
    """The share past which a product passes a capacity, if the others keep their proportions."""

    share: float
    capacity: Capacity


@dataclass(frozen=True, kw_only=True, eq=False)
class Stress:
    """One layout under many mixes. `mixes` has a row of shares for each entry of the other arrays.

    `worst_mix` has the widest load range, and `overloads` begin with the worst in time. Both are of
    all mixes within the spread, not only of those drawn. `share_limits` hold whatever the spread.
    The highest loads include waiting, since the takt must hold that too.
    """

    planned: Evaluation
    mixes: Floats
    load_ranges: Floats
    highest_loads: Floats
    costs: Floats
    worst_mix: dict[str, float]
    worst: Evaluation
    highest_load: float
    highest_load_as_planned: float
    overloads: tuple[Overload, ...]
    overloaded_draws: int
    overloaded_as_planned: tuple[Place, ...]
    share_limits: dict[str, ShareLimit]


def stress_test(
    instance: Instance, layout: Layout, spread: float = 0.2, *, draws: int = 1000, seed: int = 0
) -> Stress:
    """Try the layout on mixes in which each demand strays by up to `spread` of its plan.

    Each product's demand is drawn on its own, evenly, above or below its plan.
    The same seed gives the same mixes for every layout of a line. Further mixes stay as they are.
    """
    if not 0 <= spread <= MOST_SPREAD:
        raise refusal(f"Demand strays by {spread:.0%}.", f"Use 0% to {MOST_SPREAD:.0%}.")
    if draws < 1 or seed < 0:
        raise refusal("The test has no mixes to draw.", "Use 1 draw or more, and a seed from 0 up.")
    planned = evaluate(instance, layout)
    plan = np.array(list(instance.demand.values()), dtype=float)
    mixes = _shares(
        plan * np.random.default_rng(seed).uniform(1 - spread, 1 + spread, (draws, len(plan)))
    )
    work = np.array([_load_by_product(here) for here in planned.workplaces])
    load_ranges = np.ptp(mixes @ work.T, axis=1).round(10)
    widest = max(_highest_mean(busier - work, plan, spread) for busier in work)
    worst_mix = _shares(np.array(widest.demand))
    capacities = [each for here in planned.workplaces for each in _capacities(instance, here)]
    times = np.array([each.by_product for each in capacities if not each.limit])
    is_passed = np.array([each.is_passed_by(mixes @ each.by_product) for each in capacities])
    behind = [
        each.place for each in capacities if each.is_passed_by(each.by_product @ _shares(plan))
    ]
    return Stress(
        planned=planned,
        mixes=mixes,
        load_ranges=load_ranges,
        highest_loads=(mixes @ times.T).max(axis=1),
        costs=planned.cost + _range_price(instance) * (load_ranges - planned.load_range),
        worst_mix=dict(zip(instance.shares, worst_mix.tolist(), strict=True)),
        worst=_with_loads(planned, work @ worst_mix),
        highest_load=_highest_mean(times, plan, spread).mean,
        highest_load_as_planned=tidy((times @ _shares(plan)).max()),
        overloads=_overloads(instance, capacities, is_passed.sum(axis=1).tolist(), spread),
        overloaded_draws=int(is_passed.any(axis=0).sum()),
        overloaded_as_planned=tuple(dict.fromkeys(behind)),
        share_limits={} if behind else dict(_share_limits(instance, capacities)),
    )


def _load_by_product(here: Workplace) -> list[float]:
    return [here.load_for({product: 1}) for product in here.times]


def _capacities(instance: Instance, here: Workplace) -> Iterator[Capacity]:
    """The takt, and each limit that is counted per unit."""
    variants = instance.variants
    within_product = variants.shares(dict.fromkeys(instance.shares, 1.0))

    def by_product(ticks: Ints) -> Floats:
        means = np.bincount(variants.product, ticks * within_product, len(instance.shares))
        return means / TICKS_PER_UNIT / here.operators

    yield Capacity(here.place, "", instance.cycle_time, by_product(here.schedule.finish))
    for limit in instance.limits:
        if limit.counted == "per unit":
            amounts = [to_ticks(task.amounts.get(limit.name, 0)) for task in here.schedule.tasks]
            used = np.array(amounts) @ (here.schedule.by_variant() > 0)
            yield Capacity(here.place, limit.name, limit.limit, by_product(used))


class _Extreme(NamedTuple):
    mean: float
    demand: list[float]


def _highest_mean(rows: Floats, plan: Floats, spread: float) -> _Extreme:
    """The demand that gives any row its highest mean, by Dinkelbach's method for ratios.

    To lift a row's mean past the best so far, raise each product whose own entry is higher than
    that and lower the others. If no row gains by it, the best is the highest.
    """
    demand, highest = plan, (rows @ _shares(plan)).max()
    while True:
        candidates = plan * np.where(rows > highest, 1 + spread, 1 - spread)
        reached = (_shares(candidates) * rows).sum(axis=1)
        if reached.max() <= highest + 1e-12 * np.abs(rows).max():
            return _Extreme(tidy(highest), [tidy(units) for units in demand])
        demand, highest = candidates[reached.argmax()], reached.max()


def _overloads(
    instance: Instance, capacities: Sequence[Capacity], draws: Sequence[int], spread: float
) -> tuple[Overload, ...]:
    plan, found = np.array(list(instance.demand.values()), dtype=float), []
    for capacity, passed_in in zip(capacities, draws, strict=True):
        load, demand = _highest_mean(capacity.by_product[np.newaxis], plan, spread)
        if capacity.is_passed_by(load):
            named = dict(zip(instance.shares, demand, strict=True))
            found.append(Overload(capacity, load, named, passed_in))
    return tuple(sorted(found, key=lambda each: (each.capacity.limit, -each.load)))


def _share_limits(
    instance: Instance, capacities: Sequence[Capacity]
) -> Iterator[tuple[str, ShareLimit]]:
    """For each product that can pass a capacity, the share at which it first does.

    A load is linear in one product's share, from the plan's load to that product's own.
    """
    shares = np.array(list(instance.shares.values()))
    for column, (product, share) in enumerate(instance.shares.items()):
        limits = []
        for capacity in capacities:
            planned, own = capacity.by_product @ shares, capacity.by_product[column]
            if capacity.is_passed_by(own):
                room = max(capacity.most - planned, 0) / (own - planned)
                limits.append(ShareLimit(tidy(share + (1 - share) * room), capacity))
        if limits:
            yield product, min(limits, key=lambda limit: limit.share)


def _with_loads(planned: Evaluation, loads: Floats) -> Evaluation:
    """The evaluation with other loads. Evaluating afresh could add or drop operators."""
    pairs = zip(planned.workplaces, loads.tolist(), strict=True)
    workplaces = tuple(replace(here, load=tidy(load)) for here, load in pairs)
    if planned.by_position:
        stations = []
        for station in planned.stations:
            own = (here.load for here in workplaces if here.number == station.number)
            stations.append(replace(station, load=tidy(fmean(own))))
        changed = replace(planned, stations=tuple(stations), by_position=workplaces)
    else:
        changed = replace(planned, stations=workplaces)
    extra = _range_price(planned.instance) * (changed.load_range - planned.load_range)
    return replace(changed, balance_cost=tidy(planned.balance_cost + extra))


def _range_price(instance: Instance) -> float:
    """The price of the plan's load range, which is averaged with those of any further mixes."""
    return instance.beta / len(instance.mix_weights)


def _shares(demand: Floats) -> Floats:
    return demand / demand.sum(axis=-1, keepdims=True)
