"""The mix stress test: keep a layout fixed, and let demand stray from the plan.

Each product fits the cycle time on its own, so no mix makes a layout invalid. What changes is the
load range, and with it the cost.
"""

from dataclasses import dataclass

import numpy as np

from mmal_core.analysis.variants import with_shares
from mmal_core.errors import refusal
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.solvers.problem.arrays import Floats

MOST_SPREAD = 0.9


@dataclass(frozen=True, kw_only=True, eq=False)
class Stress:
    """One layout under many mixes. `mixes` has a row of shares for each load range and cost.

    `worst_mix` is the worst of all mixes within the spread, not only of those drawn.
    """

    planned: Evaluation
    mixes: Floats
    load_ranges: Floats
    costs: Floats
    worst_mix: dict[str, float]
    worst: Evaluation


def stress_test(
    instance: Instance, layout: Layout, spread: float = 0.2, *, draws: int = 1000, seed: int = 0
) -> Stress:
    """Each product's demand strays on its own, evenly, by up to `spread` of its plan either way.

    The same seed gives the same mixes for every layout of a line.
    """
    if not 0 <= spread <= MOST_SPREAD:
        raise refusal(f"Demand strays by {spread:.0%}.", f"Use 0% to {MOST_SPREAD:.0%}.")
    if draws < 1 or seed < 0:
        raise refusal("The test has no mixes to draw.", "Use 1 draw or more, and a seed from 0 up.")
    planned = evaluate(instance, layout)
    plan = np.array(list(instance.shares.values()))
    times = np.array([list(station.times.values()) for station in planned.stations])
    demand = plan * np.random.default_rng(seed).uniform(1 - spread, 1 + spread, (draws, len(plan)))
    mixes = demand / demand.sum(axis=1, keepdims=True)
    load_ranges = np.ptp(mixes @ times.T, axis=1).round(10)
    worst_mix = dict(zip(instance.shares, _worst_mix(times, plan, spread).tolist(), strict=True))
    return Stress(
        planned=planned,
        mixes=mixes,
        load_ranges=load_ranges,
        costs=planned.equipment_cost + planned.station_cost + instance.beta * load_ranges,
        worst_mix=worst_mix,
        worst=evaluate(with_shares(instance, worst_mix), layout),
    )


def _worst_mix(times: Floats, plan: Floats, spread: float) -> Floats:
    """The mix with the widest load range, by Dinkelbach's method for ratios.

    To widen the gap between two stations past the best so far, raise each product whose own gap
    there is wider than that and lower the others. If no pair gains by it, the best is the widest.
    """
    mix, widest = plan, np.ptp(times @ plan)
    for busier in times:
        gaps = busier - times
        while True:
            demand = plan * np.where(gaps > widest, 1 + spread, 1 - spread)
            candidates = demand / demand.sum(axis=1, keepdims=True)
            reached = (candidates * gaps).sum(axis=1)
            if reached.max() <= widest + 1e-12 * times.max():
                break
            mix, widest = candidates[reached.argmax()], reached.max()
    return mix
