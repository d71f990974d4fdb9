"""Keep scenarios under a name, and compare them with a baseline."""

import streamlit as st

from pages.parts.scenarios import comparing, saved
from pages.shared import navigation, state
from pages.shared.sharing.tab import session
from pages.shared.shell import open_page

open_page("Scenarios", needs_line=False)
session().fetch_scenarios()
workspace = state.workspace()

if not workspace.is_blank:
    saved.ask_for_name(workspace)
saved.show_list(workspace)
if workspace.scenarios or workspace.today:
    comparing.show(workspace)
elif workspace.is_blank:
    st.info("There is no line yet, and you have kept no scenario.", icon=":material/bookmarks:")
    navigation.link("data", "Upload your line, or open a sample")
else:
    st.info(
        "1. Keep your current work under a name.\n"
        "2. Change the data or the takt, and balance again.\n"
        "3. Come back here to see what changed: inputs, cost, loads and the tasks that moved.",
        title="Start with a baseline",
        icon=":material/lightbulb:",
    )
saved.show_earlier_work()
