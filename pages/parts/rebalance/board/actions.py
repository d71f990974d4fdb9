"""What the browser asks of the board. Whatever does not fit the line changes nothing."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from mmal_core.model.limits import MAX_STATIONS
from pages.parts.rebalance.draft import Draft


@dataclass(frozen=True)
class Action:
    """Each has a higher `id` than the one before."""

    id: int
    kind: Literal["move", "lock", "unlock", "unlock all", "undo", "redo", "show"]
    tasks: tuple[str, ...] = ()
    products: tuple[str, ...] = ()
    station: Annotated[int, Field(ge=1, le=MAX_STATIONS)] = 1
    product: str | None = None
    mix: str | None = None


_ACTIONS = TypeAdapter(list[Action])


def read_actions(sent: object) -> list[Action]:
    try:
        return _ACTIONS.validate_python(sent)
    except ValidationError:
        return []


def applied(action: Action, draft: Draft) -> Draft:
    history = draft.history
    tasks = [task for task in action.tasks if task in draft.line.task_by_id]
    match action.kind:
        case "show":
            return replace(draft, product=action.product, mix=action.mix)
        case "move" if tasks:
            history = history.move(tasks[0], action.station, action.products)
        case "lock" | "unlock":
            history = history.lock(tasks, action.kind == "lock")
        case "unlock all":
            history = history.lock(history.now.locked, False)
        case "undo":
            history = history.undo()
        case "redo":
            history = history.redo()
    return replace(draft, history=history)
