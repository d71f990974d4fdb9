"""Change the line and solve it again, at one press of a button."""

import streamlit as st

from mmal_core import Instance
from pages.shared import navigation, state

_ASKED = "retry.asked"
_ROUTES_THAT_SOLVE = ("overview", "solve", "compare", "stress", "rebalance")


def solve_with(instance: Instance) -> None:
    """Make it the line, and solve on this page if it can, else on Solve. Ends the run."""
    state.set_instance(instance)
    here = navigation.current_route()
    st.session_state[_ASKED] = route = here if here in _ROUTES_THAT_SOLVE else "solve"
    if route != here:
        st.switch_page(navigation.script(route))
    st.rerun()


def is_asked() -> bool:
    """Whether this page is to start its solve now. It is true once."""
    return st.session_state.pop(_ASKED, None) == navigation.current_route()
