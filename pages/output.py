"""What will the line really make, and with how many people? A tab for each question."""

import streamlit as st

from mmal_core import InputError
from mmal_core.workspace import output
from pages.parts.output import advice, shift, staffing, standard_work
from pages.shared import navigation, state
from pages.shared.results import show_issues
from pages.shared.shell import open_page

# Each tab's title, and what draws it. Its name here is stored, and used in addresses.
TABS = {
    "shift": ("Units a shift", shift.show),
    "staffing": ("Staffing plans", staffing.show),
    "work": ("Standard work", standard_work.show),
    "buffers": ("Buffer places", advice.show_buffers),
    "takt": ("Takt on paper", advice.show_takt),
    "equals": ("Same cost, more units", advice.show_equals),
}


def open_tab(title: str) -> None:
    state.amend(output.choose, tab=list(TABS)[titles.index(title)])


open_page("Output")
if (asked := navigation.take_asked_tab()) in TABS:
    state.amend(output.choose, tab=asked)
titles = [title for title, _ in TABS.values()]
chosen, show = TABS.get(output.choices(state.workspace()).tab, TABS["shift"])
tabs = st.tabs(titles, **state.follow("output.tab", chosen, open_tab))
with tabs[titles.index(chosen)], st.container(gap="xsmall"):
    try:
        show()
    except InputError as error:
        show_issues(error.issues, "This cannot be simulated", cures=False)
