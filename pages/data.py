"""Load a line, check what was understood, and edit it."""

import streamlit as st

from pages.data_page import grids, line_form, products, sources, status, upload, workbench
from pages.shared.shell import open_page

open_page("Data", "Load your line as you keep it, check what was understood, and edit it here.")

sources.show()
with st.container():
    upload.show_outcome()

bench = workbench.current()
status.show_heading(bench)
with st.container():
    status.show_next_step(bench)

line, mix = st.columns([3, 2], border=True)
with line:
    line_form.show(bench)
with mix:
    products.show(bench)

with st.container():
    status.show_problems(bench)
grids.show(bench)
