"""The first page: load a line, check what was understood, and edit it."""

from dataclasses import dataclass

import streamlit as st

from mmal_core.workspace import uploads
from pages.parts.data import graph, grids, line_form, outcome, products, sources, status
from pages.shared import navigation, state
from pages.shared.shell import open_page

TABS = {
    "file": "Your file",
    "line": "Line and products",
    "tasks": "Tasks",
    "graph": "Precedence graph",
    "rules": "Rules",
    "tools": "Tools",
    "costs": "Costs by station",
    "stations": "Stations",
}


@dataclass(frozen=True)
class Choices:
    tab: str = ""


def show_tabs() -> None:
    """Only the open tab is drawn: a field that is drawn while hidden keeps a stale value."""
    if asked := navigation.take_asked_tab():
        state.choose("data", Choices(asked))
    upload = uploads.in_hand(state.workspace())
    offered = {label: name for name, label in TABS.items() if upload or name != "file"}
    labels, chosen = list(offered), TABS.get(state.choices("data", Choices).tab, "")
    label = chosen if chosen in offered else labels[0]
    follow = state.follow("data.tab", label, lambda to: state.choose("data", Choices(offered[to])))
    with st.tabs(labels, **follow)[labels.index(label)]:
        match offered[label]:
            case "file" if upload:
                outcome.show_details(upload)
            case "line":
                line, mix = st.columns([3, 2], gap="large")
                with line:
                    line_form.show()
                with mix:
                    products.show()
            case "graph":
                graph.show()
            case table:
                grids.show(table)


open_page("Data", needs_line=False)
workspace = state.workspace()
waiting = uploads.in_hand(workspace) if workspace.incoming else None
if workspace.is_blank and not waiting:
    sources.show_first_visit()
else:
    sources.show_folded()
    if waiting:
        outcome.show_waiting(waiting)
    else:
        status.show()
        show_tabs()
