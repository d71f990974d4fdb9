"""What a first visit shows."""

import streamlit as st

from mmal_core import Settings, solve
from mmal_core.samples import load_sample
from mmal_core.scenario import Scenario


@st.cache_resource(show_spinner="Solving the example line…")
def solved_sample() -> Scenario:
    line = load_sample("paper-example")
    results = [solve(line, Settings(strategy=s)) for s in ("non-parallel", "parallel")]
    return Scenario(line).with_results(*results)
