"""Whether one product sets the size of a line, and what a higher peak could then save."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, isfinite

from mmal_core.model.decimals import exact, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.limits import MAX_PEAK_PERCENT
from mmal_core.model.parts import Strategy
from mmal_core.model.result import Result
from mmal_core.model.schedule import mean
from mmal_core.solvers.positions.bounds import least_size
from mmal_core.solvers.positions.line import build_line
from mmal_core.solvers.problem import bounds
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.bundles import build_bundles

_PEAK_STEP = 10
_SLACK = Fraction(105, 100)  # Tasks never fill stations exactly.


@dataclass(frozen=True)
class Sizing:
    """The product that sizes a line, and what a higher peak could save.

    `product` alone needs `needed` operators, and no peak lets fewer than `fewest` do the work. So a
    higher peak saves `most_saved` of the result's operators at most. At `peak_percent` the
    product's work fits `fewest` of them, with a little to spare. On a line with options, `product`
    names the heaviest variant. `share` is its part of the plan.
    """

    product: str
    share: float
    needed: int
    fewest: int
    most_saved: int
    peak_percent: float


def sizing_product(result: Result) -> Sizing | None:
    """The product that sizes the line. None if no product does, or if the size was given."""
    if result.evaluation is None or result.objective == "cycle-time":
        return None
    instance = result.instance
    heaviest = int(instance.variant_ticks.argmax())
    cycles = _cycles(instance, int(instance.variant_ticks[heaviest]))
    needed, fewest = ceil(cycles * 100 / exact(instance.line.peak_percent)), _fewest(instance)
    peak = min(_PEAK_STEP * ceil(100 * _SLACK * cycles / fewest / _PEAK_STEP), MAX_PEAK_PERCENT)
    if needed <= fewest or peak <= instance.line.peak_percent:
        return None
    name, most_saved = instance.variant_name(heaviest), result.evaluation.operators - fewest
    share = float(instance.variants.shares(instance.shares)[heaviest])
    return Sizing(name, share, needed, fewest, most_saved, float(peak))


def fewest_operators(instance: Instance, strategy: Strategy = "parallel") -> int:
    """A lower bound on operators at the line's takt and peak, however many tasks move."""
    free = instance.with_line(max_moves=None)
    if instance.positions:
        by_packing: float = least_size(build_line(free, strategy))[0]
    else:
        problem = build_problem(free, strategy)
        by_packing = bounds.fewest_operators(problem, build_bundles(problem))
    return max(_fewest(instance), int(by_packing) if isfinite(by_packing) else 0)


def _fewest(instance: Instance) -> int:
    """A lower bound on operators that holds at any peak: by each mix's work, and by task slots."""
    by_work = (
        _cycles(instance, mean(instance.variant_ticks, mix)) for mix in instance.variant_weights
    )
    tasks = sum(1 for task in instance.tasks if task.times)
    return max(ceil(tasks / (instance.line.max_tasks_per_station or tasks)), *map(ceil, by_work))


def _cycles(instance: Instance, ticks: Fraction | int) -> Fraction:
    """How many takts the work fills."""
    return Fraction(ticks, max(to_ticks(instance.cycle_time), 1))
