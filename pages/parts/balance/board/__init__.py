"""The board: a Yamazumi chart whose tasks can be dragged, as a Streamlit component."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Literal

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from mmal_core import InputError, Instance
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.charts import style
from mmal_core.charts.board import board
from mmal_core.charts.board.guide import Memory
from mmal_core.charts.units import Units, offered_means, orders_by_name
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.wording import listing
from mmal_core.workspace import actions
from pages.parts.balance.gantt import open_gantt
from pages.shared import state

_KEY = "balance.board"
_COLORS = "ink muted grid primary pale tint neutral duplicated good bad waiting"
_MOST_SUGGESTED = 500  # Orders. Any other can be typed.


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


_PALETTE = "".join(f"--{name}: {getattr(style, name.upper())};" for name in _COLORS.split())
_PALETTE += "".join(f"--class-{kind}: {color};" for kind, color in style.VALUE_COLORS.items())
_COMPONENT = st.components.v2.component(
    "mmal_board",
    html=_read("board.html"),
    css=f".board {{{_PALETTE}}}\n{_read('board.css')}",
    js=_read("drawing.js", "guiding.js", "pointer.js", "keys.js", "board.js"),
)


@dataclass(frozen=True)
class Action:
    """What the user did on the board. Each action has a higher `id` than the one before."""

    id: int
    kind: Literal["move", "lock", "unlock", "unlock all", "undo", "redo", "show", "open"]
    tasks: tuple[str, ...] = ()
    products: tuple[str, ...] = ()
    station: Annotated[int, Field(ge=1, le=MAX_STATIONS)] = 1
    position: str = ""
    after: str | None = None
    units: Units = field(default_factory=Units)


_ACTIONS = TypeAdapter(list[Action])


def show_board(change: Rebalancing) -> None:
    line, tab, shown = change.instance, state.current(), _units_shown()
    offered = _offered(line, shown)
    memory = st.session_state.setdefault(f"{_KEY}.memory", Memory())
    views = [{"label": label, "units": vars(units)} for units, label in offered.items()]
    _COMPONENT(
        key=_KEY,
        data={
            **board(change, state.workspace().locked, shown, memory),
            "views": views if len(views) > 1 else [],
            "view": list(offered).index(shown),
            "orders": list(orders_by_name(line))[:_MOST_SUGGESTED],
            "canUndo": tab.history.to_undo is not None,
            "canRedo": tab.history.to_redo is not None,
            "handled": tab.handled,
        },
        on_actions_change=_take_actions,
    )


def _units_shown() -> Units:
    return state.choices(_KEY, Units).or_plan(state.line())


def _offered(line: Instance, shown: Units) -> dict[Units, str]:
    """The means, the order with most work, and any other order that is shown."""
    offered = offered_means(line)
    if not line.has_one_variant_of_each:
        heaviest = Units.of_variant(line, int(line.variant_ticks.argmax()))
        offered[heaviest] = f"Most work: {heaviest.order}"
    if shown.order is not None:
        offered.setdefault(shown, f"Order {shown.order}")
    return offered


def _take_actions() -> None:
    """Take the actions that are new.

    The browser sends each until it sees it handled, since runs may cut each other off.
    """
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
            _show(action.units)
        case "open":
            open_gantt(action.station, _units_shown())
        case "move" if tasks:
            where = action.station, action.products, action.position, action.after
            state.do(f"Move task {tasks[0]}", actions.move, tasks[0], *where)
        case "lock" | "unlock" if tasks:
            name = f"{action.kind.capitalize()} {listing(tasks, most=3)}"
            state.do(name, actions.lock, tasks, action.kind == "lock")
        case "unlock all":
            state.do("Unlock all", actions.lock, state.workspace().locked, False)
        case "undo":
            state.undo()
        case "redo":
            state.redo()


def _show(units: Units) -> None:
    """Show these units' times. An order's id is typed, so one that is unknown is refused."""
    try:
        units.check(state.line())
    except InputError as error:
        state.current().refused = error.issues
    else:
        state.choose(_KEY, units)
