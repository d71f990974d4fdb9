"""Load a line, check what was understood, and edit it."""

import streamlit as st

from pages.parts.data import editing, grids, line_form, products, sources, status, upload
from pages.shared.shell import open_page

open_page("Data", "Load your line as you keep it, check what was understood, and edit it here.")

sources.show()
with st.container():
    upload.show_outcome()

editor = editing.current()
status.show_heading(editor)
with st.container():
    status.show_next_step(editor)

line, mix = st.columns([3, 2], border=True)
with line:
    line_form.show(editor)
with mix:
    products.show(editor)

with st.container():
    status.show_problems(editor)
grids.show(editor)
