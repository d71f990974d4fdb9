"""One group's bundles, prepared for packing from either end of the line."""

from functools import cached_property

import numpy as np

from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.loads import Bools, StationLoads, list_loads, price
from mmal_core.solvers.packing.tuning import TUNING
from mmal_core.solvers.problem.arrays import Ints, Problem, ceil_div
from mmal_core.solvers.problem.bundles import (
    Bundles,
    Lists,
    bundle_totals,
    lists,
    operators_needed,
    owners,
)
from mmal_core.solvers.problem.groups import apart_pairs, own_arcs, precedence

_WORTH_OF_A_STATION = 1 << 40


class GroupSizes:
    """The sizes and arcs of one group's bundles, numbered from 0.

    A bundle that needs several operators brings them along, and leaves only its last one's time to
    be shared. No two such bundles share a station. A product counts with all its tasks, as if one
    unit had every option.
    """

    def __init__(self, problem: Problem, bundles: Bundles, group: int) -> None:
        first, end = bundles.first[group : group + 2]
        self.count = int(end - first)
        extra = operators_needed(bundles, bundles.sure_sizes[first:end]) - 1
        self.extra_operators = int(extra.sum())
        times = np.clip(bundles.sizes[first:end] - extra[:, None] * bundles.room, 0, bundles.room)
        self._parts = times / bundles.room  # [bundle, capacity row]: the part of a station
        self._sizes, self._room = times, bundles.room
        self._add_measure(np.diff(bundles.tasks.start)[first:end], problem.slots)
        for budget in problem.budgets:
            self._add_measure(bundle_totals(bundles, budget.sizes)[first:end], budget.room)
        if self.extra_operators:
            self._add_measure(np.minimum(extra, 1), 1)
        self._binding = len(self._room)
        self._before = own_arcs(bundles.before, first, end)
        self._after = own_arcs(bundles.after, first, end)
        self._tools, self._tool_slots = _limited_tools(problem, bundles, group), problem.tool_slots
        one, other = apart_pairs(problem, bundles, group).T
        self._rivals = lists(one, other, self.count)

    def pieces(self, backward: bool, rng: np.random.Generator) -> Pieces:
        """The bundles with a random view of their worth.

        Beyond its time, a bundle is worth more if it is long, since short ones fill gaps later, and
        if much work waits for it. Products with the most work count most.
        """
        totals = self._parts.sum(axis=0)
        softness = rng.uniform(*TUNING.product_softness) * totals.max() or 1.0
        weights = np.exp((totals - totals.max()) / softness)
        weights /= weights.sum()
        size, length = self._parts @ weights, self._parts**2 @ weights
        waiting = self._followers[backward] / max(self._followers[backward].max(), 1)
        worth = size + 10 ** rng.uniform(*TUNING.log_length_weight) * length
        worth += 10 ** rng.uniform(*TUNING.log_waiting_weight) * size * waiting
        worth += 1e-4 * rng.random(self.count)  # So that different sets seldom have equal worth.
        urgency = size + rng.uniform(0, 1) ** 2 * waiting
        urgency *= rng.uniform(*TUNING.urgency_noise, self.count)
        return Pieces(
            sizes=self._sizes,
            room=self._room,
            binding=self._binding,
            before=self._after if backward else self._before,
            after=self._before if backward else self._after,
            rivals=self._rivals,
            tools=self._tools,
            tool_slots=self._tool_slots,
            worth=(worth * _WORTH_OF_A_STATION).astype(np.int64) + 1,
            order=np.argsort(-urgency, kind="stable").astype(np.int64),
        )

    def price_loads(self, most: int) -> tuple[StationLoads, int]:
        """List up to so many station loads, and take their prices as one more measure of size.

        Returns the loads, and the fewest stations by that measure.
        """
        compatible = self._fit_with_all_between()
        compatible[owners(self._rivals), self._rivals.items] = False
        loads = list_loads(self._sizes, self._room, compatible, most)
        sizes, room = price(loads)
        self._add_measure(sizes, room)
        return loads, ceil_div(int(sizes.sum()), room)

    def precedes(self, backward: bool) -> Bools:
        """[a, b]: whether b waits for a, directly or not."""
        return self._precedes.T if backward else self._precedes

    def _add_measure(self, sizes: Ints, room: int) -> None:
        self._sizes = np.ascontiguousarray(np.column_stack([self._sizes, sizes]))
        self._room = np.append(self._room, room)

    def _fit_with_all_between(self) -> Bools:
        """[a, b]: whether they fit one station, with the bundles that must come between them."""
        precedes, compatible = self._precedes.astype(np.float32), np.ones_like(self._precedes)
        for part in (self._sizes / self._room).T.astype(np.float32):
            between = (precedes * part) @ precedes
            compatible &= between + part + part[:, None] < 1.001  # Rounding must lose no pair.
        return compatible & compatible.T

    @cached_property
    def _precedes(self) -> Bools:
        return precedence(self._after)

    @cached_property
    def _followers(self) -> dict[bool, Ints]:
        """By direction, how many others wait for each bundle."""
        return {backward: self.precedes(backward).sum(axis=1) for backward in (False, True)}


def _limited_tools(problem: Problem, bundles: Bundles, group: int) -> Lists:
    """The tools of each of the group's bundles, or none if a station can hold all the tools."""
    first, end = bundles.first[group : group + 2]
    user, tool = owners(bundles.equipment), bundles.equipment.items - problem.task_count
    has_limit = problem.tool_slots < len(problem.costs) - problem.task_count
    counts = (bundles.group[user] == group) & (tool >= 0) & has_limit
    return lists(user[counts] - first, tool[counts], end - first)
