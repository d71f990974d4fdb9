"""The board: a Yamazumi chart whose tasks can be dragged, as a Streamlit component."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from mmal_core.charts import style
from mmal_core.charts.board import board
from pages.parts.rebalance import optimising
from pages.parts.rebalance.board.actions import applied, read_actions
from pages.parts.rebalance.draft import Draft, load_draft
from pages.shared import jobs

KEY = "rebalance.board"
_COLORS = (
    "INK",
    "MUTED",
    "GRID",
    "PRIMARY",
    "PALE",
    "TINT",
    "NEUTRAL",
    "DUPLICATED",
    "GOOD",
    "BAD",
)


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


_PALETTE = "".join(f"--{name.lower()}: {getattr(style, name)};" for name in _COLORS)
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
    actions = read_actions(st.session_state[KEY].get("actions"))
    draft = first = load_draft(shown.line) or shown
    for action in actions:
        if action.id > draft.handled:
            draft = replace(applied(action, draft), handled=action.id)
    if draft.history != first.history:
        jobs.forget(optimising.JOB)
    if draft != first:
        draft.keep()
