"""The cycle times that matter for a line, numbered in rising order."""

from bisect import bisect_left, bisect_right
from fractions import Fraction
from math import ceil, gcd, inf, nextafter

from mmal_core.model.decimals import exact, from_ticks, to_ticks
from mmal_core.model.features import ONE_SIDED, WITH_POSITIONS, require_honoured
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.limits import MAX_CYCLE_TIME
from mmal_core.model.obstacles import cycle_time_floor, machine_floor
from mmal_core.model.schedule import mean, operators_earned, schedules
from mmal_core.solvers.objectives.probing import LimitSearch, without_prices
from mmal_core.solvers.positions.bounds import shortest_takt
from mmal_core.solvers.problem.arrays import ceil_div

HONOURS = ONE_SIDED
_FIGURES = 4
_TIMES_PER_DECADE = 9 * 10 ** (_FIGURES - 1)


class CycleTimes:
    """The candidates for the shortest cycle time. `shortest` and `longest` are their numbers.

    One operator's time for a product is a multiple of `step`, which divides every task time. A
    mean, or a time that operators share, is rounded up to four figures. No time is shorter than
    the machines allow: theirs takes the place of the last one that is. Raises `InputError` for a
    line with a feature that might make other times matter.
    """

    def __init__(self, instance: Instance) -> None:
        honours = WITH_POSITIONS if instance.positions else HONOURS
        require_honoured(instance, honours, "The search for the shortest takt", "")
        self._instance, line = instance, instance.line
        every_time = set(instance.ticks[instance.ticks > 0].tolist())
        self.step = gcd(*every_time)
        self._machine_floor = machine_floor(instance)
        self._by_step = line.peak_percent == 100
        self._by_figures = line.peak_percent > 100 or line.max_operators > 1
        # At each of these times, in ticks, some task loses an operator.
        self._losses = sorted(
            {ceil_div(time, k) for time in every_time for k in range(1, line.max_operators)}
        )
        self._all_fits = self._at_least(int(instance.ticks.sum(axis=0).max()))
        self.longest = min(self._all_fits, self._count(to_ticks(MAX_CYCLE_TIME)))
        least = shortest_takt(instance) if instance.positions else _least_ticks(instance)
        self.shortest = self._at_least(least)

    def time(self, number: int) -> float:
        ticks = self._ticks(number)
        time = from_ticks(ticks)
        return time if to_ticks(time) >= ticks else nextafter(time, inf)

    def need(self, layout: Layout, least: int = 1) -> int:
        """The first time, from `least` on, at which the layout has all the operators it needs."""
        instance, most = self._instance, self._instance.line.max_operators
        stations = [(each.longest, Fraction(each.pace)) for each in schedules(instance, layout)]
        least = max(least, self._at_least(max(pace for _, pace in stations) / most))
        turns = {self._at_least(pace / k) for _, pace in stations for k in range(1, most + 1)}

        def fits(ticks: int) -> bool:
            needs = [(longest, ceil(pace / ticks)) for longest, pace in stations]
            if any(need > operators_earned(instance, longest, ticks) for longest, need in needs):
                return False
            return most == 1 or sum(need for _, need in needs) <= _most_operators(instance)

        candidates = sorted({max(turn, least) for turn in turns})
        return next((n for n in candidates if fits(self._ticks(n))), candidates[-1])

    def search(self, above: float = 0.0) -> LimitSearch:
        """A search for the shortest time, longer than `above`, at which the line has a layout."""
        bare, least = without_prices(self._instance), self._at_least(to_ticks(above) + 1)
        return LimitSearch(
            line_at=lambda number: bare.with_line(cycle_time=self.time(number)),
            need=lambda layout: self.need(layout, least),
            bound=max(self.shortest, least),
            ceiling=self.longest,
            refutes_from=self._stretch_start,
        )

    def _stretch_start(self, number: int) -> int:
        """The first time whose layouts all fit this one too: no task loses an operator between.

        A limit per unit is shared among the operators that a station needs. So while a station can
        have several, a layout may break it at the very next time.
        """
        instance = self._instance
        has_shared_limit = any(limit.counted == "per unit" for limit in instance.limits)
        if has_shared_limit and instance.line.max_operators > 1:
            return min(number, self._at_least(to_ticks(instance.longest_time)))
        losses = bisect_right(self._losses, self._ticks(number))
        return self._at_least(self._losses[losses - 1]) if losses and number < self._all_fits else 0

    def _count(self, ticks: int) -> int:
        """The number of the last time that is no longer. A time of both kinds has two numbers."""
        count = ticks // self.step if self._by_step else 0
        if self._by_figures:
            decades = max(len(str(ticks)) - _FIGURES, 0)
            count += _TIMES_PER_DECADE * decades + ticks // 10**decades
        return count

    def _at_least(self, ticks: Fraction | int) -> int:
        if 0 < ticks <= self._machine_floor:
            return self._count(self._machine_floor)
        return self._count(ceil(ticks) - 1) + 1

    def _ticks(self, number: int) -> int:
        if not self._by_figures:
            return max(number * self.step, self._machine_floor)
        return max(bisect_left(range(1 << 62), number, key=self._count), self._machine_floor)


def _most_operators(instance: Instance) -> float:
    """On a line without positions."""
    return min(instance.max_stations or inf, instance.line.max_headcount or inf)


def _least_ticks(instance: Instance) -> Fraction:
    """The longest task must fit one station, and all the work the whole line."""
    least = Fraction(max(to_ticks(cycle_time_floor(instance)) - 1, 1))  # It was rounded as a float.
    if (operators := _most_operators(instance)) == inf:
        return least
    work = instance.variant_ticks
    heaviest = int(work.max()) * 100 / exact(instance.line.peak_percent)
    by_mix = (mean(work, mix) for mix in instance.variant_weights)
    return max(least, max(heaviest, *by_mix) / int(operators))
