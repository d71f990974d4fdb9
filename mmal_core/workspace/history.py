"""Undo and redo for the whole app: a list of workspaces, which share their unchanged parts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from mmal_core.workspace.value import Workspace

MOST_STEPS = 100


class Step(NamedTuple):
    """A workspace, and in a few words the action that led to it."""

    action: str
    workspace: Workspace


@dataclass(frozen=True)
class History:
    """The steps that were taken, and those that were undone, with the next to redo first."""

    done: tuple[Step, ...]
    undone: tuple[Step, ...] = ()

    @classmethod
    def of(cls, workspace: Workspace) -> "History":
        return cls((Step("", workspace),))

    @property
    def now(self) -> Workspace:
        return self.done[-1].workspace

    @property
    def to_undo(self) -> str | None:
        """The action that Undo would take back, if there is one."""
        return self.done[-1].action if len(self.done) > 1 else None

    @property
    def to_redo(self) -> str | None:
        return self.undone[0].action if self.undone else None

    def then(self, action: str, workspace: Workspace) -> "History":
        """The history with one more step, unless the action changed nothing."""
        if workspace == self.now:
            return self
        return History((*self.done, Step(action, workspace))[-MOST_STEPS:])

    def amended(self, workspace: Workspace) -> "History":
        """Replace the present workspace, for a change that is not worth a step of its own."""
        return replace(self, done=(*self.done[:-1], self.done[-1]._replace(workspace=workspace)))

    def undo(self) -> "History":
        if self.to_undo is None:
            return self
        return History(self.done[:-1], (self.done[-1], *self.undone))

    def redo(self) -> "History":
        return History((*self.done, *self.undone[:1]), self.undone[1:])

    def with_each(self, change: Callable[[Workspace], Workspace]) -> "History":
        """Apply a change to every step, so that Undo does not take it back."""

        def changed(steps: tuple[Step, ...]) -> tuple[Step, ...]:
            return tuple(Step(action, change(workspace)) for action, workspace in steps)

        return History(changed(self.done), changed(self.undone))
