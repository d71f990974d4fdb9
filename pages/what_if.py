"""What if the volume, the orders, one input or the mix were different? A tab for each."""

from dataclasses import dataclass

import streamlit as st

from mmal_core.workspace import what_ifs
from pages.parts.what_if import mix, orders, sweep, volume
from pages.shared import navigation, solving, state
from pages.shared.shell import open_page

# Each tab is a module with a TITLE and a show(). Its name here is stored, and used in addresses.
TABS = {"volume": volume, "orders": orders, "sweep": sweep, "mix": mix}
KEY = "what_if"


@dataclass(frozen=True)
class Choices:
    tab: str = "volume"


def open_tab(title: str) -> None:
    state.choose(KEY, Choices(next(name for name, tab in TABS.items() if title == tab.TITLE)))


open_page("What if")
line = solving.working_line()
if (asked := navigation.take_asked_tab()) in TABS:
    # One page used to hold both the volume and the sweep, and its links ask for "sweep".
    has_volume = what_ifs.kept_volume(state.workspace()) is not None
    if asked == "sweep" and has_volume and not what_ifs.kept_sweep(state.workspace()):
        asked = "volume"
    state.choose(KEY, Choices(asked))
offered = {name: tab for name, tab in TABS.items() if line.orders or tab is not orders}
chosen = offered.get(state.choices(KEY, Choices).tab, volume)
titles = [tab.TITLE for tab in offered.values()]
tabs = st.tabs(titles, **state.follow("what_if.tab", chosen.TITLE, open_tab))
with tabs[titles.index(chosen.TITLE)]:
    chosen.show()
