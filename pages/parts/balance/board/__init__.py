"""The board: a Yamazumi chart whose tasks can be dragged, as a Streamlit component."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.charts import style
from mmal_core.charts.board import board
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.wording import listing
from mmal_core.workspace import actions
from pages.shared import state

_KEY = "balance.board"
_COLORS = "ink muted grid primary pale tint neutral duplicated good bad"


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


_PALETTE = "".join(f"--{name}: {getattr(style, name.upper())};" for name in _COLORS.split())
_COMPONENT = st.components.v2.component(
    "mmal_board",
    html=_read("board.html"),
    css=f".board {{{_PALETTE}}}\n{_read('board.css')}",
    js=_read("drawing.js", "guiding.js", "pointer.js", "keys.js", "board.js"),
)


@dataclass(frozen=True)
class Times:
    """Whose times the board shows: one product's, a further mix's, or by default the plan's."""

    product: str | None = None
    mix: str | None = None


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


def show_board(change: Rebalancing) -> None:
    line, tab = change.instance, state.current()
    offered = {Times(): "The plan" if line.mix_names else "All products"}
    offered |= {Times(mix=mix): f"Mix {mix}" for mix in line.mix_names}
    offered |= {Times(product): product for product in line.shares}
    chosen = state.choices(_KEY, Times)
    shown = chosen if chosen in offered else Times()
    views = [{"label": label, **vars(times)} for times, label in offered.items()]
    _COMPONENT(
        key=_KEY,
        data={
            **board(change, state.workspace().locked, product=shown.product, mix=shown.mix),
            "views": views if len(line.products) > 1 else [],
            "view": list(offered).index(shown),
            "canUndo": tab.history.to_undo is not None,
            "canRedo": tab.history.to_redo is not None,
            "handled": tab.handled,
        },
        on_actions_change=_take_actions,
    )


def _take_actions() -> None:
    """The browser sends each action until it sees it handled, since runs may cut each other off."""
    tab = state.current()
    try:
        sent = _ACTIONS.validate_python(st.session_state[_KEY].get("actions"))
    except ValidationError:
        return
    for action in sent:
        if action.id > tab.handled:
            _take(action)
            tab.handled = action.id


def _take(action: Action) -> None:
    tasks = [task for task in action.tasks if task in state.line().task_by_id]
    match action.kind:
        case "show":
            state.choose(_KEY, Times(action.product, action.mix))
        case "move" if tasks:
            task = tasks[0]
            state.do(f"Move task {task}", actions.move, task, action.station, action.products)
        case "lock" | "unlock" if tasks:
            name = f"{action.kind.capitalize()} {listing(tasks, most=3)}"
            state.do(name, actions.lock, tasks, action.kind == "lock")
        case "unlock all":
            state.do("Unlock all", actions.lock, state.workspace().locked, False)
        case "undo":
            state.undo()
        case "redo":
            state.redo()
