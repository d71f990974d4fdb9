"""One group's bundles, prepared for packing from either end of the line."""

from functools import cached_property

import numpy as np

from mmal_core.solvers.packing.fill import Pieces
from mmal_core.solvers.packing.loads import Bools, PricedLoads, list_loads, price
from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Problem
from mmal_core.solvers.problem.bounds import rounded_sizes
from mmal_core.solvers.problem.bundles import Bundles, Lists, lists, operators_needed, owners

_WORTH_OF_A_STATION = 1 << 40


class GroupSizes:
    """The sizes and arcs of one group's bundles, numbered from 0.

    A bundle that needs several operators brings them along, and leaves only its last one's time to
    be shared. No two such bundles share a station.
    """

    def __init__(self, problem: Problem, bundles: Bundles, group: int) -> None:
        first, end = bundles.first[group : group + 2]
        self.count = int(end - first)
        extra = operators_needed(bundles, bundles.sizes[first:end])[:, None] - 1
        self.extra_operators = int(extra.sum())
        times = np.maximum(bundles.sizes[first:end] - extra * bundles.room, 0)
        self._fill: Floats = times / bundles.room
        measures = [
            (times, bundles.room),
            (np.diff(bundles.tasks.start)[first:end, None], problem.slots),
            *([(np.sign(extra), 1)] if self.extra_operators else []),
        ]
        self._binding = sum(sizes.shape[1] for sizes, _ in measures)
        measures += rounded_sizes(times, bundles.room)
        self._sizes = np.hstack([sizes for sizes, _ in measures]).astype(np.int64)
        self._room = np.concatenate([np.full(sizes.shape[1], room) for sizes, room in measures])
        user, item = owners(bundles.equipment), bundles.equipment.items
        is_tool = (first <= user) & (user < end) & (item >= len(problem.times))
        is_tool &= problem.tool_slots < len(problem.costs) - len(problem.times)
        self._tools = lists(user[is_tool] - first, item[is_tool] - len(problem.times), self.count)
        self._tool_slots = problem.tool_slots
        self._links = [_part(links, first, end) for links in (bundles.before, bundles.after)]
        pairs = bundles.of_task[problem.apart, group]
        pairs = pairs[(pairs != SKIPPED).all(axis=1)] - first
        one, other = np.concatenate([pairs, pairs[:, ::-1]]).T
        self._rivals = lists(one, other, self.count)

    def pieces(self, backward: bool, rng: np.random.Generator) -> Pieces:
        """The bundles with a random view of their worth.

        Beyond its time, a bundle is worth more if it is long, since short ones fill gaps later, and
        if much work waits for it. Products with the most work count most.
        """
        totals = self._fill.sum(axis=0)
        weights = np.exp((totals - totals.max()) / (rng.uniform(0.02, 0.1) * totals.max()))
        weights /= weights.sum()
        size, bulk = self._fill @ weights, self._fill**2 @ weights
        waiting = self._waiting[backward]
        worth = size + 10 ** rng.uniform(-1.7, 0) * bulk
        worth += 10 ** rng.uniform(-2.5, -0.3) * size * waiting
        worth += 1e-4 * rng.random(self.count)
        urgency = (size + rng.uniform(0, 1) ** 2 * waiting) * rng.uniform(0.95, 1.05, self.count)
        before, after = self._links[::-1] if backward else self._links
        return Pieces(
            sizes=self._sizes,
            room=self._room.astype(np.int64),
            binding=self._binding,
            before=before,
            after=after,
            rivals=self._rivals,
            tools=self._tools,
            tool_slots=self._tool_slots,
            worth=(worth * _WORTH_OF_A_STATION).astype(np.int64) + 1,
            order=np.argsort(-urgency, kind="stable").astype(np.int64),
        )

    def price_loads(self, most: int, may_split: bool) -> PricedLoads:
        """List up to so many station loads, and add the measure that they give.

        If the products `may_split`, the measure also holds for the tasks that they still do
        together, though what lies between those may be done elsewhere.
        """
        sizes, room = self._sizes[:, : self._binding], self._room[: self._binding]
        compatible = np.ones_like(self._precedes) if may_split else self._fit_with_all_between()
        compatible[owners(self._rivals), self._rivals.items] = False
        priced = price(list_loads(sizes, room, compatible, most))
        self._sizes = np.column_stack([self._sizes, priced.sizes])
        self._room = np.append(self._room, priced.room)
        return priced

    def precedes(self, backward: bool) -> Bools:
        """[a, b]: b waits for a, directly or not."""
        return self._precedes.T if backward else self._precedes

    def _fit_with_all_between(self) -> Bools:
        """[a, b]: they fit one station, with the bundles that must come between them."""
        precedes, compatible = self._precedes.astype(np.float32), np.ones_like(self._precedes)
        for column, room in zip(self._sizes.T[: self._binding], self._room, strict=False):
            part = (column / room).astype(np.float32)
            compatible &= (precedes * part) @ precedes + part + part[:, None] < 1.001
        return compatible & compatible.T

    @cached_property
    def _precedes(self) -> Bools:
        precedes, (start, after) = (
            np.zeros((self.count, self.count), dtype=np.bool_),
            self._links[1],
        )
        for bundle in range(self.count - 1, -1, -1):
            successors = after[start[bundle] : start[bundle + 1]]
            precedes[bundle] = precedes[successors].any(axis=0)
            precedes[bundle, successors] = True
        return precedes

    @cached_property
    def _waiting(self) -> tuple[Floats, Floats]:
        """By direction, how many others wait for each bundle, from 0 (none) to 1 (most)."""
        forward, backward = self._precedes.sum(axis=1), self._precedes.sum(axis=0)
        return forward / max(forward.max(), 1), backward / max(backward.max(), 1)


def _part(links: Lists, first: int, end: int) -> Lists:
    start = links.start[first : end + 1]
    return Lists(start - start[0], links.items[start[0] : start[-1]] - first)
