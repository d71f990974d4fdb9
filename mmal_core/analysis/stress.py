"""The mix stress test: keep a layout and its operators fixed, and let demand stray from the plan.

A mix overloads a station if its average unit takes longer there than the operators have. That needs
a product that passes the takt. Otherwise only the load range changes, and with it the cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from mmal_core.errors import refusal
from mmal_core.model.decimals import Floats
from mmal_core.model.evaluation import TOLERANCE, Evaluation, tidy
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout

MOST_SPREAD = 0.9

Tested = Literal["today", "non-parallel", "parallel", "board"]


class Overload(NamedTuple):
    """A station's highest load within the spread, the demand that gives it, and in how many of the
    mixes drawn it is overloaded."""

    station: int
    load: float
    demand: dict[str, float]
    draws: int


class ShareLimit(NamedTuple):
    """The share past which a product overloads `station`, if the others keep their proportions."""

    share: float
    station: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Stress:
    """One layout under many mixes. `mixes` has a row of shares for each entry of the other arrays.

    `worst_mix` has the widest load range, and `overloads` begin with the highest load. Both are of
    all mixes within the spread, not only of those drawn. `share_limits` hold whatever the spread.
    """

    planned: Evaluation
    mixes: Floats
    load_ranges: Floats
    highest_loads: Floats
    costs: Floats
    worst_mix: dict[str, float]
    worst: Evaluation
    highest_load: float
    overloads: tuple[Overload, ...]
    share_limits: dict[str, ShareLimit]

    @property
    def overloaded_draws(self) -> int:
        return int((self.highest_loads > _capacity(self.planned)).sum())

    @property
    def overloaded_as_planned(self) -> list[int]:
        return [s.number for s in self.planned.workplaces if s.load > _capacity(self.planned)]


def stress_test(
    instance: Instance, layout: Layout, spread: float = 0.2, *, draws: int = 1000, seed: int = 0
) -> Stress:
    """Each product's demand strays on its own, evenly, by up to `spread` of its plan either way.

    The same seed gives the same mixes for every layout of a line. Further mixes stay as they are.
    """
    if not 0 <= spread <= MOST_SPREAD:
        raise refusal(f"Demand strays by {spread:.0%}.", f"Use 0% to {MOST_SPREAD:.0%}.")
    if draws < 1 or seed < 0:
        raise refusal("The test has no mixes to draw.", "Use 1 draw or more, and a seed from 0 up.")
    planned = evaluate(instance, layout)
    plan = np.array([product.demand for product in instance.products], dtype=float)
    times = np.array([[here.load_for({p: 1}) for p in here.times] for here in planned.workplaces])
    strays = np.random.default_rng(seed).uniform(1 - spread, 1 + spread, (draws, len(plan)))
    mixes = _shares(plan * strays)
    loads = mixes @ times.T
    load_ranges = np.ptp(loads, axis=1).round(10)
    widest = max(_highest_mean(busier - times, plan, spread) for busier in times)
    worst_mix = _shares(np.array(widest.demand))
    heaviest = [_highest_mean(row[np.newaxis], plan, spread) for row in times]
    return Stress(
        planned=planned,
        mixes=mixes,
        load_ranges=load_ranges,
        highest_loads=loads.max(axis=1),
        costs=planned.cost + _range_price(instance) * (load_ranges - planned.load_range),
        worst_mix=dict(zip(instance.shares, worst_mix.tolist(), strict=True)),
        worst=_with_loads(planned, times @ worst_mix),
        highest_load=max(heaviest).mean,
        overloads=_overloads(planned, heaviest, loads),
        share_limits=dict(_share_limits(planned, times)),
    )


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
    planned: Evaluation, heaviest: list[_Extreme], loads: Floats
) -> tuple[Overload, ...]:
    products = planned.instance.shares
    counts = (loads > _capacity(planned)).sum(axis=0).tolist()
    found = (
        Overload(here.number, load, dict(zip(products, demand, strict=True)), draws)
        for here, (load, demand), draws in zip(planned.workplaces, heaviest, counts, strict=True)
        if load > _capacity(planned)
    )
    return tuple(sorted(found, key=lambda overload: -overload.load))


def _share_limits(planned: Evaluation, times: Floats) -> Iterator[tuple[str, ShareLimit]]:
    """A load is linear in one product's share, from the plan's to that product's own time."""
    if max(planned.loads) > _capacity(planned):
        return
    for (product, share), own in zip(
        planned.instance.shares.items(), times.T.tolist(), strict=True
    ):
        limits = [
            ShareLimit(share + (1 - share) * (planned.cycle_time - s.load) / (t - s.load), s.number)
            for s, t in zip(planned.workplaces, own, strict=True)
            if t > _capacity(planned)
        ]
        if limits:
            yield product, min(limits)


def _with_loads(planned: Evaluation, loads: Floats) -> Evaluation:
    """The evaluation with other loads. Evaluating afresh could add or drop operators."""
    pairs = zip(planned.workplaces, loads.tolist(), strict=True)
    changed = replace(planned, stations=tuple(replace(s, load=tidy(load)) for s, load in pairs))
    extra = _range_price(planned.instance) * (changed.load_range - planned.load_range)
    return replace(changed, balance_cost=tidy(planned.balance_cost + extra))


def _range_price(instance: Instance) -> float:
    """The price of the plan's load range, which is averaged with those of any further mixes."""
    return instance.beta / len(instance.mix_weights)


def _capacity(evaluation: Evaluation) -> float:
    return evaluation.cycle_time * (1 + TOLERANCE)


def _shares(demand: Floats) -> Floats:
    return demand / demand.sum(axis=-1, keepdims=True)
