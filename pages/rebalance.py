"""Today's line beside a proposal, and rebalancing by hand."""

from dataclasses import dataclass
from typing import Literal

import streamlit as st

from pages.parts.rebalance.by_hand import show_by_hand
from pages.parts.rebalance.proposal import show_proposal
from pages.shared import sharing, state
from pages.shared.shell import open_page
from pages.shared.what_if import working_line

TABS = {"proposal": "From today's line", "hand": "By hand"}


@dataclass(frozen=True)
class Choices:
    tab: Literal["proposal", "hand"]


def open_tab(label: str) -> None:
    sharing.keep_view("rebalance", Choices("hand" if label == TABS["hand"] else "proposal"))


open_page("Rebalance", "Change the line that you have, with the solver or by hand.")
line = working_line()
view = sharing.view("rebalance", Choices)
tab = view.choices.tab if view else "proposal" if line.has_current_line else "hand"
proposal, by_hand = st.tabs(
    list(TABS.values()), **state.follow("rebalance.tab", TABS[tab], open_tab)
)
if proposal.open:
    with proposal:
        show_proposal(line)
if by_hand.open:
    with by_hand:
        show_by_hand(line)
