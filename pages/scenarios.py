"""Keep scenarios under a name, and compare them with a baseline."""

import streamlit as st
from pages.shared.sharing.named import named

from pages.parts.scenarios import comparing, saved
from pages.shared import state
from pages.shared.shell import open_page

open_page("Scenarios", "Keep alternatives under a name, and see how they differ from a baseline.")

kept = named()
saved.show(kept)
if kept:
    scenarios = {**kept, comparing.CURRENT: state.scenario()}
    st.subheader("Against the baseline", anchor=False)
    chosen = comparing.ask(scenarios)
    comparing.show_summary(scenarios, chosen)
    comparing.show_details(scenarios, chosen)
else:
    comparing.forget()
    st.info(
        "1. Keep your current work under a name, such as “Today”.\n"
        "2. Change the data or the settings, and solve again.\n"
        "3. Come back here to see what changed: inputs, cost, loads and the tasks that moved.",
        title="Start with a baseline",
        icon=":material/lightbulb:",
    )
saved.show_earlier_work()
