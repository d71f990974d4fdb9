"""Which task comes before which, coloured by the stations of the board's layout."""

import streamlit as st

from mmal_core.charts.precedence import precedence_graph
from pages.shared import state


def show() -> None:
    workspace = state.workspace()
    st.iframe(precedence_graph(workspace.line, workspace.layout), height=600, alt="The graph")
