"""The same line with and without parallel tasks, and with each solver."""

import streamlit as st

from mmal_core.workspace import comparing
from pages.parts.compare import solvers, strategies
from pages.shared import state
from pages.shared.shell import open_page

TABS = ("Strategies", "Solvers")


def open_tab(label: str) -> None:
    solvers.choose(is_open=label == "Solvers")


open_page("Compare")
is_open = comparing.choices(state.workspace()).is_open
shown = "Solvers" if is_open else "Strategies"
first, second = st.tabs(TABS, default=shown, **state.follow("compare.tab", shown, open_tab))
if is_open:
    with second:
        solvers.show()
else:
    with first:
        strategies.show()
