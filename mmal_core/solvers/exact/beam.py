"""One pass of the dynamic programme, for a fixed number of operators."""

from math import inf

import numpy as np

from mmal_core.solvers.exact.ends import End
from mmal_core.solvers.exact.layer import BOUND, FREE, PARENT, Layer, insert_all, new_layer
from mmal_core.solvers.exact.step import MOST_PARENTS, Scratch, Step, expand, new_scratch
from mmal_core.solvers.exact.tuning import TUNING
from mmal_core.solvers.problem.arrays import SKIPPED, Ints, ceil_div
from mmal_core.solvers.run.bits import NONE, unpacked
from mmal_core.solvers.run.lanes import LANES, in_lanes
from mmal_core.solvers.run.run import Run


class _Interrupted(Exception):
    pass


class Beam:
    """Keeps about `width` labels in each layer: those with the least bounds.

    Layer n holds the partial layouts with n operators. A station with k leads to it from n - k.
    """

    def __init__(self, run: Run, end: End, operators: int, width: int) -> None:
        data, self._to_go, self._backward = end
        self._run, self._data, self._operators = run, data, operators
        self._kept = ceil_div(width, LANES)  # by each lane
        effort = TUNING.least_effort + TUNING.effort_per_width * width
        self._effort = min(effort, TUNING.most_effort)
        by_memory = max((1 << 16) // data.all_tasks.size, 64)
        picks = min(TUNING.least_picks + TUNING.picks_per_width * width, by_memory)
        self._scratches = [new_scratch(data, picks) for _ in range(LANES)]
        self._history: list[tuple[Ints, Ints]] = []  # the keys and links of each layer

    def search(self, end: float) -> float:
        """Offer the best layout found, and return a bound on any other with so many operators.

        The bound is inf if nothing that could beat the run's best was cut. It is -inf if the pass
        was stopped, or the run's budget was used up to `end`, before it finished.
        """
        try:
            recent = [self._root()]
            for later in range(self._operators - 1, -1, -1):
                if self._run.over() or self._run.used >= end:
                    return -inf
                recent = [self._next_layer(recent, later), *recent][: self._data.max_operators]
                if not any(layer.size[0] for layer in recent):
                    break
        except _Interrupted:
            return -inf
        found = recent[0].values[: recent[0].size[0], BOUND]
        if len(found):
            self._run.offer(self._placement(recent[0], int(found.argmin())))
        lost = min(float(scratch.tally.lost) for scratch in self._scratches)
        if self._run.problem.rounded:  # The evaluator may have refused that layout, or added to it.
            lost = min(lost, found.min(initial=inf))
        return lost

    def _root(self) -> Layer:
        """The empty layout. It has paid for its operators, and each load range covers its mean."""
        means = self._data.bundles.load.sum(axis=0) / self._operators
        cost = self._operators * self._run.problem.station_cost
        root = self._collect([], 1)
        root.keys[0] = self._data.all_tasks.ravel()
        root.values[0] = [cost, cost, *means.repeat(2)]
        root.links[0] = [0, NONE, 0]
        return self._collect([(root, np.zeros(1, dtype=np.int64))], 1)

    def _next_layer(self, recent: list[Layer], later: int) -> Layer:
        """`recent` has the last layers, newest first. `later` operators come after the new one."""
        newest, size = recent[0], recent[0].size[0]
        self._history.append((newest.keys[:size].copy(), newest.links[:size].copy()))
        parts = []
        for operators, parents in enumerate(recent, 1):
            for children in self._children(parents, operators, later):
                # A link names its parent's layer too, by the operators at the station between.
                links = children.links[: children.size[0]]
                links[:, PARENT] = links[:, PARENT] * self._data.max_operators + operators - 1
                parts.append((children, children.alive()))
        return self._collect(parts, sum(len(rows) for _, rows in parts))

    def _children(self, parents: Layer, operators: int, later: int) -> list[Layer]:
        """Share the states among the lanes, best first, and return each lane's children."""
        states = parents.slots[parents.slots != NONE]
        states = states[np.argsort(parents.values[states, BOUND], kind="stable")]

        def lane(index: int) -> Layer:
            own = states[index::LANES].copy()
            return self._expand(parents, own, operators, later, self._scratches[index])

        threads = self._run.settings.threads if len(states) >= TUNING.threaded_from else 1
        lanes = in_lanes(lane, range(min(LANES, len(states))), threads)
        steps = max(int(scratch.tally.steps) for scratch in self._scratches)
        self._run.spend(steps / TUNING.steps_per_work + TUNING.work_per_layer)
        for scratch in self._scratches:
            scratch.tally.steps = 0
        return lanes

    def _expand(
        self, parents: Layer, states: Ints, operators: int, later: int, scratch: Scratch
    ) -> Layer:
        """One lane's children. Their room grows up to a limit, and then the worse half is cut."""
        limit, cutoff = 2 * self._kept + 16, self._run.cutoff
        room = min(limit, 8 * len(states) + 1024)
        children = self._collect([], room + MOST_PARENTS)
        while len(states):
            step = Step(parents, children, operators, later, cutoff, self._effort)
            states = states[expand(self._data, self._to_go, step, states, scratch) :]
            self._check_clock()
            if children.size[0] > room:
                rows = children.alive()
                if room == limit and len(rows) > self._kept:
                    rows, cutoff = self._best(children, rows)
                    scratch.tally.lost = min(scratch.tally.lost, cutoff)
                room = min(4 * room, limit)
                children = self._collect([(children, rows)], room + MOST_PARENTS)
        return children

    def _best(self, layer: Layer, rows: Ints) -> tuple[Ints, float]:
        """The rows to keep, and the least bound among the others."""
        bounds = layer.values[rows, BOUND]
        order = np.argpartition(bounds, self._kept)
        return rows[np.sort(order[: self._kept])], float(bounds[order[self._kept]])

    def _collect(self, parts: list[tuple[Layer, Ints]], room: int) -> Layer:
        """A new layer with room for so many labels, which holds these rows of other layers."""
        layer = new_layer(room, self._data.all_tasks.size, self._data.bundles.load.shape[1])
        for source, rows in parts:
            for start in range(0, len(rows), TUNING.labels_per_call):
                if start:
                    self._check_clock()
                some = rows[start : start + TUNING.labels_per_call]
                insert_all(layer, source, some, self._data.beta)
        return layer

    def _check_clock(self) -> None:
        if self._run.interrupted():
            raise _Interrupted

    def _placement(self, last: Layer, label: int) -> Ints:
        """Follow a finished label back to the root."""
        times = self._run.problem.times
        placement = np.full(times.shape, SKIPPED, dtype=np.int64)
        key, links, layer = last.keys[label], last.links[label], len(self._history)
        while layer:
            parent, extra_operators = divmod(int(links[PARENT]), self._data.max_operators)
            layer -= 1 + extra_operators
            keys, earlier_links = self._history[layer]
            done_here = (keys[parent] ^ key).reshape(self._data.all_tasks.shape)
            placement[unpacked(done_here, len(times)).T & (times > 0)] = links[FREE] - 1
            key, links = keys[parent], earlier_links[parent]
        if self._backward:
            placement[times > 0] = self._data.stations - 1 - placement[times > 0]
        return placement
