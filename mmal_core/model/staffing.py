"""The time that a station's work takes, and the operators who share it. Times are in ticks."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil

from mmal_core.model.decimals import exact, to_ticks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout


@dataclass
class Workload:
    """A station's tasks in a workable order, each product's time (T), and the longest task's."""

    tasks: dict[str, None] = field(default_factory=dict)
    busy: Counter[str] = field(default_factory=Counter)
    longest: int = 0

    def mean(self, weights: dict[str, int]) -> Fraction:
        """W: the time for an average unit of a mix."""
        work = sum(weights[product] * ticks for product, ticks in self.busy.items())
        return Fraction(work, sum(weights.values()))

    def pace(self, instance: Instance) -> Fraction | int:
        """The least cycle time at which one operator could do it all."""
        heaviest, peak = max(self.busy.values()), instance.line.peak_percent
        if peak == 100:  # No mean exceeds the heaviest product.
            return heaviest
        return max(heaviest * 100 / exact(peak), *map(self.mean, instance.mix_weights))

    def operators_earned(self, instance: Instance, cycle_time: int) -> int:
        """Only a task longer than the cycle time earns a second operator."""
        return min(instance.line.max_operators, -(-self.longest // max(cycle_time, 1)))

    def operators_needed(self, instance: Instance, cycle_time: int) -> int:
        return ceil(Fraction(self.pace(instance), max(cycle_time, 1)))


def workloads(instance: Instance, layout: Layout) -> dict[int, Workload]:
    """The work at each open station, in line order."""
    found: dict[int, Workload] = defaultdict(Workload)
    for task in instance.ordered_tasks:
        for product, time in task.times.items():
            if (number := layout.assignment[product].get(task.id)) is not None:
                work, ticks = found[number], to_ticks(time)
                work.tasks[task.id] = None
                work.busy[product] += ticks
                work.longest = max(work.longest, ticks)
    return dict(sorted(found.items()))
