"""Change a line at the board: by hand, with the solver, or both."""

import streamlit as st

from mmal_core.findings.changes import rebalancing_verdict
from pages.parts.balance import optimising
from pages.parts.balance.board import show_board
from pages.parts.balance.controls import offer_newer_result, show_controls
from pages.parts.balance.details import ask_for_a_start, show_details
from pages.parts.balance.draft import load_draft
from pages.shared import answers, jobs
from pages.shared.answers import show_peak, show_prices
from pages.shared.shell import open_page
from pages.shared.solving import working_line
from pages.shared.text import escape

open_page("Rebalance")
draft = load_draft(working_line())
if draft is None:
    ask_for_a_start()
    st.stop()

change, result = draft.change, optimising.result_for(draft)
with st.container(gap="xsmall"):
    show_controls(draft)
    with st.container():  # Always there, so that the board below keeps its place and its focus.
        jobs.watch(optimising.JOB)
        if not jobs.running(optimising.JOB):
            st.markdown(f"#### {escape(rebalancing_verdict(change))}", anchors=False)
        if result and result.layout is None:
            answers.show_status(result)
    show_board(draft)
    with st.container(gap="xxsmall"):
        offer_newer_result(draft)
        show_prices(result)
        if result and result.layout:
            answers.show_status(result)
show_details(draft)
if result:
    show_peak(result)
