"""Balance the line: the board, with the answer above it."""

import streamlit as st

from pages.parts.balance.answer import show_answer
from pages.parts.balance.board import show_board
from pages.parts.balance.controls import show_controls
from pages.parts.balance.details import show_details
from pages.parts.balance.gantt import show_gantt
from pages.shared import state
from pages.shared.shell import open_page

open_page("Balance")
workspace = state.workspace()
with st.container(gap="xsmall"):
    show_controls(workspace)
    with st.container(gap="xsmall"):  # Always there, so that the board keeps its place and focus.
        show_answer(workspace)
    if workspace.change:
        show_board(workspace.change)
if workspace.shown and workspace.change:
    show_details(workspace.shown, workspace.change)
    show_gantt(workspace.change.evaluation)
