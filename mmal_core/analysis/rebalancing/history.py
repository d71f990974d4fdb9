"""The steps of a rebalancing by hand, to undo and redo."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from mmal_core.analysis.rebalancing.carrying import all_carried_over
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout

MOST_STEPS = 50


@dataclass(frozen=True)
class Snapshot:
    """A layout, and the tasks that the solver must leave where it has them."""

    layout: Layout
    locked: frozenset[str] = frozenset()


@dataclass(frozen=True)
class History:
    """The steps in the order taken, of which the last `undone` have been taken back."""

    steps: tuple[Snapshot, ...]
    undone: int = 0

    @classmethod
    def of(cls, layouts: Sequence[Layout]) -> "History":
        return reduce(cls.then, map(Snapshot, layouts), cls((Snapshot(layouts[0]),)))

    @property
    def is_begun(self) -> bool:
        """Whether it holds any work, beyond the layout that it started from."""
        return len(self.steps) > 1 or bool(self.now.locked)

    @property
    def done(self) -> tuple[Snapshot, ...]:
        return self.steps[: len(self.steps) - self.undone]

    @property
    def now(self) -> Snapshot:
        return self.done[-1]

    @property
    def earlier_layout(self) -> Layout | None:
        """The layout before the last step that moved anything."""
        layouts = (step.layout for step in reversed(self.done))
        return next((layout for layout in layouts if layout != self.now.layout), None)

    def then(self, step: Snapshot) -> "History":
        return self if step == self.now else History((*self.done, step)[-MOST_STEPS:])

    def undo(self) -> "History":
        return replace(self, undone=min(self.undone + 1, len(self.steps) - 1))

    def redo(self) -> "History":
        return replace(self, undone=max(self.undone - 1, 0))

    def move(self, task: str, station: int, products: Iterable[str]) -> "History":
        """A task placed by hand is locked, so that optimising the rest does not take it back."""
        layout = self.now.layout.moved(task, station, products)
        if layout == self.now.layout:
            return self
        return self.then(Snapshot(layout, self.now.locked | {task}))

    def lock(self, tasks: Collection[str], locked: bool) -> "History":
        change = self.now.locked.union if locked else self.now.locked.difference
        return self.then(replace(self.now, locked=change(tasks)))

    def on(self, instance: Instance) -> "History":
        """The same steps, on the line as it is now."""
        tasks = {task.id for task in instance.tasks if task.times}
        layouts = all_carried_over(instance, (step.layout for step in self.steps))
        locks = (step.locked & tasks for step in self.steps)
        return replace(self, steps=tuple(map(Snapshot, layouts, locks)))
