"""Keep, open, rename and remove named scenarios, and go back to other work."""

import streamlit as st

from mmal_core import InputError
from mmal_core.findings.about import line_facts
from mmal_core.wording import count
from mmal_core.workspace import scenarios
from mmal_core.workspace.baseline import UNNAMED
from mmal_core.workspace.value import Scenario, Workspace
from pages.shared import state
from pages.shared.sharing.tab import other_work, session
from pages.shared.text import escape

_NAME = "scenarios.name"
_TAKEN = "scenarios.taken"
_MOST_COPIES = 10
_OPEN_HELP = "Make it your current work. What you have now is kept as a scenario too."


def ask_for_name(workspace: Workspace) -> None:
    stem = "Alternative" if workspace.scenarios or workspace.today else "Baseline"
    suggestion = scenarios.free_name(stem, scenarios.names(workspace))
    with (
        st.form("scenarios.keep", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(
            "Name for your current work",
            key=_NAME,
            placeholder=suggestion,
            max_chars=scenarios.LONGEST_NAME,
            width=360,
        )
        st.form_submit_button(
            "Keep scenario",
            type="primary",
            icon=":material/bookmark_add:",
            help="Keeps the line, the board with its locks, today's line and the settings.",
            on_click=_submit,
            args=(suggestion,),
        )
    if taken := st.session_state.pop(_TAKEN, None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"“{escape(taken)}” is taken. Choose another name, or replace it.")
            replacing = (f"Replace “{taken}”", scenarios.keep, taken)
            st.button("Replace it", on_click=state.do, args=replacing)


def show_list(workspace: Workspace) -> None:
    if workspace.scenarios:
        with st.expander("Open, rename or remove a scenario", expanded=workspace.is_blank):
            st.caption(f"You have {count(len(workspace.scenarios), 'scenario')}.")
            for scenario in workspace.scenarios:
                _show_row(scenario)


def show_earlier_work() -> None:
    """Offer the work of other tabs and visits, since a new visit continues only the latest."""
    if not (copies := session().other_copies()):
        return
    with st.expander("Work from other tabs and earlier visits", icon=":material/history:"):
        for copy in copies[:_MOST_COPIES]:
            with st.container(horizontal=True, vertical_alignment="center"):
                when = f"{copy.saved_at:%d %b %Y, %H:%M} UTC"
                st.markdown(f"{escape(copy.label)} :gray[· {when}]", width="stretch")
                st.button(
                    "Continue",
                    key=f"scenarios.continue.{copy.id}",
                    help=_OPEN_HELP,
                    on_click=_continue,
                    args=(copy.id,),
                )


def _show_row(scenario: Scenario) -> None:
    name, line = scenario.name, scenario.workspace.line
    facts = escape(", ".join([line.name or "Your line", *line_facts(line)]))
    mark = " :violet-badge[Came by link]" if scenario.is_received else ""

    def button(label: str, action: state.Action[str], meaning: str) -> None:
        acting = (f"{label} “{name}”", action, name)
        st.button(label, f"scenarios.{label}.{name}", meaning, on_click=state.do, args=acting)

    about, buttons = st.columns(2, vertical_alignment="center")
    about.markdown(f"**{escape(name)}**{mark}  \n:small[:gray[{facts}]]")
    with buttons.container(horizontal=True, horizontal_alignment="right", gap="xsmall"):
        if scenario.is_received:
            button("Keep as mine", scenarios.make_own, "It is now only in this tab's work.")
        button("Open", scenarios.open_named, _OPEN_HELP)
        with st.popover("Rename", key=f"scenarios.renaming.{name}"):
            key = f"scenarios.new_name.{name}"
            st.text_input("New name", name, key=key, on_change=_rename, args=(name, key))
        button("Remove", scenarios.remove, "Undo brings it back.")


def _typed(name: str) -> str:
    """The name, with an addition if it could be taken for today's line or the current work."""
    name = " ".join(name.split())
    return f"{name} (kept)" if name in UNNAMED.values() else name


def _submit(suggestion: str) -> None:
    name = _typed(st.session_state[_NAME]) or suggestion
    if state.workspace().scenario(name):
        st.session_state[_TAKEN] = name
    else:
        state.do(f"Keep “{name}”", scenarios.keep, name)


def _rename(name: str, key: str) -> None:
    new_name = _typed(st.session_state[key])[: scenarios.LONGEST_NAME].strip()
    state.do(f"Rename “{name}”", scenarios.rename, name, new_name)


def _continue(id_: str) -> None:
    def continued(workspace: Workspace, other: Workspace) -> Workspace:
        aside = scenarios.set_aside(workspace, "Before opening earlier work")
        return scenarios.open_other(aside, other)

    try:
        state.do("Continue earlier work", continued, other_work(id_))
    except InputError as error:
        state.current().refused = error.issues
