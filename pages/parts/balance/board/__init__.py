"""The board: a Yamazumi chart whose tasks can be dragged, as a Streamlit component."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal

import streamlit as st
from pydantic import Field, TypeAdapter, ValidationError

from mmal_core.charts import style
from mmal_core.charts.board import board
from mmal_core.model.limits import MAX_STATIONS
from pages.parts.balance import optimising
from pages.parts.balance.draft import Draft, load_draft
from pages.shared import jobs

KEY = "rebalance.board"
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


def show_board(draft: Draft) -> None:
    history = draft.history
    views = [{"label": "All products" if not draft.line.mix_names else "The plan"}]
    views += [{"label": f"Mix {mix}", "mix": mix} for mix in draft.line.mix_names]
    views += [{"label": name, "product": name} for name in draft.line.shares]
    shown = [(view.get("product"), view.get("mix")) for view in views]
    _COMPONENT(
        key=KEY,
        data={
            **board(draft.change, history.now.locked, product=draft.product, mix=draft.mix),
            "views": views if len(draft.line.products) > 1 else [],
            "view": shown.index((draft.product, None if draft.product else draft.mix)),
            "canUndo": len(history.done) > 1,
            "canRedo": history.undone > 0,
            "handled": draft.handled,
        },
        on_actions_change=lambda: _act(draft),
    )


def _act(shown: Draft) -> None:
    """The browser sends each action until it sees it handled, since runs may cut each other off."""
    actions = _read_actions(st.session_state[KEY].get("actions"))
    draft = first = load_draft(shown.line) or shown
    for action in actions:
        if action.id > draft.handled:
            draft = replace(_applied(action, draft), handled=action.id)
    if draft.history != first.history:
        jobs.forget(optimising.JOB)
    if draft != first:
        draft.keep()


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


def _read_actions(sent: object) -> list[Action]:
    try:
        return _ACTIONS.validate_python(sent)
    except ValidationError:
        return []


def _applied(action: Action, draft: Draft) -> Draft:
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
