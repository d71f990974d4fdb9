"""The first page: load a line, check what was understood, and edit it."""

from dataclasses import dataclass

import streamlit as st

from mmal_core.workspace import uploads
from pages.parts.data import graph, grids, line_form, options, outcome, products, sources, status
from pages.shared import navigation, state
from pages.shared.shell import open_page

TABS = {
    "file": "Your file",
    "line": "Line and products",
    "tasks": "Tasks",
    "graph": "Precedence graph",
    "options": "Options and orders",
    "limits": "Limits",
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
    tables = state.workspace().editor().tables
    is_needed = {
        "file": upload is not None,
        "options": "options" in tables or "orders" in tables,
        "limits": "limits" in tables,
    }
    offered = {label: name for name, label in TABS.items() if is_needed.get(name, True)}
    labels, chosen = list(offered), TABS.get(state.choices("data", Choices).tab, "")
    label = chosen if chosen in offered else labels[0]
    follow = state.follow("data.tab", label, lambda to: state.choose("data", Choices(offered[to])))
    with st.tabs(labels, **follow)[labels.index(label)]:
        match offered[label]:
            case "file" if upload:
                outcome.show_loaded(upload)
            case "line":
                line, mix = st.columns([3, 2], gap="large")
                with line:
                    line_form.show()
                with mix:
                    products.show()
            case "graph":
                graph.show()
            case "options":
                options.show_options_and_orders()
            case "limits":
                options.show_limits()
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
