"""Load a line, check what was understood, and edit it."""

import streamlit as st

from pages.parts.data import editing, grids, line_form, outcome, products, sources, status, upload
from pages.shared.results import show_issues
from pages.shared.shell import open_page

open_page("Data", "Load your line as you keep it, check what was understood, and edit it here.")

sources.show()
editor, uploaded = editing.current(), upload.current()
with st.container():
    if refusal := upload.refusal():
        show_issues(refusal, "This scenario was not opened")
    if uploaded:
        outcome.show(uploaded)

status.show_heading(editor)
with st.container():
    if not (uploaded and uploaded.is_loaded):
        status.show_needs(editor)

line, mix = st.columns([3, 2], border=True)
with line:
    line_form.show(editor)
with mix:
    products.show(editor)

with st.container():
    status.show_problems(editor)
grids.show(editor)
