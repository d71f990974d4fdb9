"""What if volume changes, and sweeps of one input."""

import streamlit as st

from pages.parts.what_if.one_input import (
    KEY,
    kept_sweep,
    show_running_sweep,
    show_sweep,
    show_sweep_form,
)
from pages.parts.what_if.volume import show_volume_question
from pages.shared import jobs
from pages.shared.answers import show_prices
from pages.shared.shell import open_page
from pages.shared.solving import working_line

open_page("Volume and sweeps", "See how the best line changes when one input does.")
line = working_line()
show_volume_question(line)
show_prices()

st.header("Sweep one input", anchor=False)
st.caption("Solve with and without parallel tasks at each value in a range.")
sweep = kept_sweep(line)
show_sweep_form(line, sweep)
with st.container():
    jobs.watch(KEY, show_running_sweep)
if sweep and not jobs.running(KEY):
    show_sweep(sweep)
