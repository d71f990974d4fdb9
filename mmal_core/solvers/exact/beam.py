"""One pass of the dynamic programme, for a fixed number of operators."""

from math import inf

import numpy as np

from mmal_core.solvers.exact.candidates import Goal
from mmal_core.solvers.exact.ends import End
from mmal_core.solvers.exact.layer import BOUND, FREE, PARENT, Labels, Layer, insert_all, new_layer
from mmal_core.solvers.exact.step import Scratch, expand, new_scratch
from mmal_core.solvers.problem.arrays import SKIPPED, Ints
from mmal_core.solvers.run.bits import NONE, unpacked
from mmal_core.solvers.run.lanes import LANES, in_lanes
from mmal_core.solvers.run.run import Run

_STEPS_PER_WORK = 2.2e8
_WORK_PER_LAYER = 3e-4
_THREADED_FROM = 64  # Fewer states than this are not worth a second thread.
_LABELS_PER_CALL = 1 << 18


class _Interrupted(Exception):
    pass


class Beam:
    """Keeps about `width` labels in each layer: those with the least bounds.

    Layer n holds the partial layouts with n operators. A station with k leads to it from n - k.
    """

    def __init__(self, run: Run, end: End, operators: int, width: int) -> None:
        data, self._to_go, self._backward = end
        self._run, self._data = run, data
        self._operators = operators
        self._kept = -(-width // LANES)
        self._effort = min(200_000 + 2_000 * width, 20_000_000)
        options = min(512 + 8 * width, max((1 << 16) // data.all_tasks.size, 64))
        self._scratches = [new_scratch(data, options) for _ in range(LANES)]
        self._history: list[tuple[Ints, Ints]] = []  # the keys and links of each layer

    def search(self, end: float) -> float:
        """Offer the best layout found, and return a bound on any other with so many operators.

        The bound is a proof if nothing was cut. It is -inf if the pass was stopped, or the run's
        budget was used up to `end`, before it finished.
        """
        try:
            recent = [self._root()]
            for later in range(self._operators - 1, -1, -1):
                if self._run.over() or self._run.used >= end:
                    return -inf
                recent = [self._next_layer(recent, later), *recent][: len(self._data.costs)]
                if not any(layer.size[0] for layer in recent):
                    break
        except _Interrupted:
            return -inf
        found = recent[0].labels.values[: recent[0].size[0], BOUND]
        lost = min(float(scratch.lost[0]) for scratch in self._scratches)
        if len(found):
            self._run.offer(self._placement(recent[0], int(found.argmin())))
        # With rounded rows, the evaluator may have refused that layout, or priced it higher.
        return min(lost, found.min(initial=inf)) if self._run.problem.rounded else lost

    def _root(self) -> Layer:
        means = (
            self._data.bundles.load.sum(axis=0) / self._operators
        )  # Every range covers its mean.
        cost = self._operators * self._run.problem.station_cost
        root = Labels(
            keys=self._data.all_tasks.reshape(1, -1),
            values=np.array([[cost, cost, *means.repeat(2)]]),
            links=np.array([[0, NONE]], dtype=np.int64),
        )
        return self._collect([(root, np.zeros(1, dtype=np.int64))], 1)

    def _next_layer(self, recent: list[Layer], later: int) -> Layer:
        """`recent` has the last layers, newest first."""
        newest, size = recent[0].labels, recent[0].size[0]
        self._history.append((newest.keys[:size].copy(), newest.links[:size].copy()))
        parts = []
        for operators, parents in enumerate(recent, 1):
            goal = Goal(operators, later, self._run.cutoff, self._effort)
            for children in self._children(parents, goal):
                # A link names its parent's layer too, by the operators at the station between.
                links = children.labels.links[: children.size[0]]
                links[:, PARENT] = links[:, PARENT] * len(self._data.costs) + operators - 1
                parts.append((children.labels, children.alive()))
        return self._collect(parts, sum(len(rows) for _, rows in parts))

    def _children(self, parents: Layer, goal: Goal) -> list[Layer]:
        states = parents.slots[parents.slots != NONE]
        states = states[np.argsort(parents.labels.values[states, BOUND], kind="stable")]

        def lane(index: int) -> Layer:
            own = states[index::LANES].copy()
            return self._expand(parents, own, goal, self._scratches[index])

        threads = self._run.settings.threads if len(states) >= _THREADED_FROM else 1
        lanes = in_lanes(lane, range(min(LANES, len(states))), threads)
        steps = max(int(scratch.steps[0]) for scratch in self._scratches)
        self._run.spend(steps / _STEPS_PER_WORK + _WORK_PER_LAYER)
        for scratch in self._scratches:
            scratch.steps[0] = 0
        return lanes

    def _expand(self, parents: Layer, states: Ints, goal: Goal, scratch: Scratch) -> Layer:
        """One lane's children. When they outgrow their room, the worse half is cut."""
        margin = len(scratch.stack.labels)
        limit = 2 * self._kept + 16
        children = self._collect([], min(limit, 8 * len(states) + 1024) + margin)
        while len(states):
            done = expand(self._data, self._to_go, parents, states, children, goal, scratch)
            states = states[done:]
            self._check_clock()
            if (room := len(children.chain) - margin) < children.size[0]:
                rows = children.alive()
                if room >= limit and len(rows) > self._kept:
                    rows, cutoff = self._best(children, rows, scratch)
                    goal = goal._replace(cutoff=cutoff)
                children = self._collect([(children.labels, rows)], min(4 * room, limit) + margin)
        return children

    def _best(self, layer: Layer, rows: Ints, scratch: Scratch) -> tuple[Ints, float]:
        """The rows to keep, and the least bound among the others."""
        bounds = layer.labels.values[rows, BOUND]
        order = np.argpartition(bounds, self._kept)
        cutoff = float(bounds[order[self._kept]])
        scratch.lost[0] = min(scratch.lost[0], cutoff)
        return rows[np.sort(order[: self._kept])], cutoff

    def _collect(self, parts: list[tuple[Labels, Ints]], room: int) -> Layer:
        layer = new_layer(room, self._data.all_tasks.size, self._data.bundles.load.shape[1])
        for labels, rows in parts:
            for start in range(0, len(rows), _LABELS_PER_CALL):
                if start:
                    self._check_clock()
                insert_all(layer, labels, rows[start : start + _LABELS_PER_CALL], self._data.beta)
        return layer

    def _check_clock(self) -> None:
        if self._run.interrupted():
            raise _Interrupted

    def _placement(self, last: Layer, label: int) -> Ints:
        """Follow a finished label back to the root."""
        times = self._run.problem.times
        placement = np.full(times.shape, SKIPPED, dtype=np.int64)
        key, links, layer = last.labels.keys[label], last.labels.links[label], len(self._history)
        while layer:
            parent, extra = divmod(int(links[PARENT]), len(self._data.costs))
            layer -= 1 + extra
            keys, earlier_links = self._history[layer]
            done_here = unpacked(
                (keys[parent] ^ key).reshape(self._data.all_tasks.shape), len(times)
            )
            placement[done_here.T & (times > 0)] = links[FREE] - 1
            key, links = keys[parent], earlier_links[parent]
        if self._backward:
            placement[times > 0] = self._data.stations - 1 - placement[times > 0]
        return placement
