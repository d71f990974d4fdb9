"""Beside a result: the product that sizes the line, and what a peak above 100% means."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import Result
from mmal_core.analysis.sizing import sizing_product
from mmal_core.findings.about import peak_note, sizing_advice
from mmal_core.wording import number
from pages.shared import navigation, retry, state
from pages.shared.text import escape


def show_peak(result: Result) -> None:
    instance = state.scenario().instance
    if result.evaluation is None or not state.scenario().is_current(result):
        return
    if sizing := sizing_product(result):
        with _beside(sizing_advice(instance, sizing)):
            if st.button(f"Try a peak of {number(sizing.peak_percent)}%"):
                retry.solve_with(instance.with_line(peak_percent=sizing.peak_percent))
    if note := peak_note(result.instance, result.evaluation):
        with _beside(note):
            navigation.link("sequence", "Order the units")
            if st.button("Allow no peak", type="tertiary", icon=":material/undo:"):
                retry.solve_with(instance.with_line(peak_percent=100.0))


def _beside(advice: str) -> DeltaGenerator:
    """Show the advice, and return the place for its buttons."""
    words, buttons = st.container(border=True).columns([4, 1], vertical_alignment="center")
    words.markdown(escape(advice))
    return buttons.container(gap=None)
