"""The row above the board: what is asked of the line, the search, and a fresh start."""

import streamlit as st

from mmal_core import Layout
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import number, with_unit
from mmal_core.workspace import actions
from mmal_core.workspace.value import Workspace
from pages.shared import settings_form, solving, state
from pages.shared.settings_form import number_field
from pages.shared.text import escape

_START = "balance.start"


def show_controls(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        settings_form.show_goal()
        if workspace.takt_today and workspace.change and workspace.settings.objective == "cost":
            _show_volume(workspace, workspace.change.volume_percent)
        if workspace.today:
            settings_form.parameter_field("max_moves", width=100)
        settings_form.strategy_choice()
        label = "Balance the rest" if workspace.locked else "Balance"
        if solving.start_button(label, solving.BALANCE):
            solving.start_balance()
            st.rerun()
        _show_starts(workspace)
        if fold := settings_form.fold("More"):
            with fold, st.container(horizontal=True, width=270):
                settings_form.show_budget()
                if workspace.today:
                    _show_today(workspace)


def _show_volume(workspace: Workspace, percent: float) -> None:
    takt_today = escape(with_unit(workspace.takt_today, workspace.line.time_unit))
    number_field(
        "Volume ± %",
        "volume",
        percent,
        lambda new: state.do("Change the volume", actions.set_volume, new),
        step=5.0,
        width=100,
        help=f"The change from today's takt of {takt_today}. 10 means 10% more units in the same "
        "working hours, and sets the takt to suit.",
    )


def _show_starts(workspace: Workspace) -> None:
    starts: dict[str, Layout | None] = {"Today's line": None} if workspace.today else {}
    for result in workspace.results.values():
        if result.layout:
            age = "" if workspace.is_current(result) else ", for earlier inputs"
            starts[f"The best {result.strategy} layout{age}"] = result.layout

    def start_over() -> None:
        if (chosen := st.session_state[_START]) in starts:
            state.do("Start over", actions.put_on_board, starts[chosen])

    if starts:
        st.menu_button("Start over", list(starts), key=_START, type="tertiary", on_click=start_over)


def _show_today(workspace: Workspace) -> None:
    line = workspace.line
    is_assumed = line.move_cost and not line.line.move_cost
    number_field(
        PARAMETERS["move_cost"].label,
        "move_cost",
        None if is_assumed else float(line.line.move_cost),
        lambda cost: state.do("Change the cost of a move", actions.set_move_cost, cost),
        step=1.0,
        optional=True,
        placeholder=f"Assumed: {number(line.move_cost)}",
        help="In points, on top of the equipment's price, for each task set up at a new station.",
    )
    number_field(
        "Today's takt",
        "takt_today",
        workspace.takt_today and float(workspace.takt_today),
        lambda takt: state.do("Change today's takt", actions.set_takt_today, takt),
        step=1.0,
        help="The takt that the line runs at now. Volume and today's efficiency count from it.",
    )
