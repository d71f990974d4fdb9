"""What a server does once, for its first visitor."""

import streamlit as st

from mmal_core import Settings
from mmal_core.analysis.comparison import compare
from mmal_core.io.samples import load_sample
from mmal_core.scenarios.scenario import Scenario


@st.cache_resource(show_spinner="Solving the example line…")
def solved_sample() -> Scenario:
    """The paper's example, solved with CBC because that needs no compiling. It is never changed."""
    line = load_sample("paper-example")
    return Scenario(line).with_results(*compare(line, Settings(solver="cbc")).results)
