"""Change the line and solve it again, at one press of a button."""

import streamlit as st

from mmal_core import Instance
from mmal_core.workspace import actions
from pages.shared import navigation, state

_ASKED = "retry.asked"
_ROUTES_THAT_SOLVE = ("balance", "compare")


def solve_with(action: str, line: Instance) -> None:
    """Make it the line, and solve on this page if it can, else on Balance. Ends the run."""
    state.do(action, actions.set_line, line)
    here = navigation.current_route()
    st.session_state[_ASKED] = route = here if here in _ROUTES_THAT_SOLVE else "balance"
    if route != here:
        st.switch_page(navigation.script(route))
    st.rerun()


def is_asked() -> bool:
    """Whether this page is to start its solve now. It is true once."""
    return st.session_state.pop(_ASKED, None) == navigation.current_route()
