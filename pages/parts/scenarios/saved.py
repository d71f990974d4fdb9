"""Keep, open and remove named scenarios."""

from collections.abc import Mapping

import streamlit as st
from mmal_core.scenarios.scenario import Scenario
from pages.shared.sharing.named import free_name, keep_named, keep_unless_kept, named, remove_named

from mmal_core import InputError
from mmal_core.wording import count, shortened
from pages.parts.scenarios import comparing
from pages.shared import state
from pages.shared.sharing.tab import describe, session, working_copy
from pages.shared.text import escape

_NAME = "scenarios.name"
_TAKEN = "scenarios.taken"
_LONGEST_NAME = 60
_MOST_COPIES = 10
_OPEN_HELP = "Make it your current work. What you have now is kept as a scenario too."


def show(kept: Mapping[str, Scenario]) -> None:
    with (
        st.form("scenarios.keep", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(
            "Name for your current work",
            key=_NAME,
            placeholder=_suggestion(kept),
            max_chars=_LONGEST_NAME,
            width=360,
        )
        st.form_submit_button(
            "Keep scenario", type="primary", icon=":material/bookmark_add:", on_click=_submit
        )
    if taken := st.session_state.pop(_TAKEN, None):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.warning(f"“{escape(taken)}” is taken. Choose another name, or replace it.")
            st.button("Replace it", on_click=_keep, args=(taken,))
    if kept:
        with st.expander(f"Open or remove ({count(len(kept), 'scenario')})"):
            for name, scenario in kept.items():
                _show_row(name, scenario)


def show_earlier_work() -> None:
    """A new visit continues the latest work, so this is the way back to any other."""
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


def _show_row(name: str, scenario: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        facts = escape(describe(scenario.instance))
        st.markdown(f"**{escape(name)}** :gray[· {facts}]", width="stretch")
        st.button(
            "Open",
            key=f"scenarios.open.{name}",
            help=_OPEN_HELP,
            on_click=_open,
            args=(name, scenario),
        )
        with st.popover("Remove", key=f"scenarios.ask.{name}"):
            st.button(
                "Remove for good", key=f"scenarios.remove.{name}", on_click=_remove, args=(name,)
            )


def _suggestion(kept: Mapping[str, Scenario]) -> str:
    return free_name("Alternative" if kept else "Today", kept)


def _submit() -> None:
    kept = named()
    name = " ".join(st.session_state[_NAME].split()) or _suggestion(kept)
    if name == comparing.label(comparing.CURRENT):
        name = free_name(f"{name} (kept)", kept)
    if name in kept:
        st.session_state[_TAKEN] = name
    else:
        _keep(name)


def _keep(name: str) -> None:
    keep_named(name, state.scenario())
    comparing.include(name)


def _open(name: str, scenario: Scenario) -> None:
    stem = shortened(f"Before opening {name}", _LONGEST_NAME)
    comparing.include(keep_unless_kept(stem, state.scenario()))
    state.set_scenario(scenario)
    st.toast(f"Opened {escape(name)}.")


def _continue(id_: str) -> None:
    try:
        work = working_copy(session().owner, id_)
    except InputError as error:
        st.toast(escape(error), icon=":material/error:", duration="long")
    else:
        _open("earlier work", work.scenario)
        session().take(work)


def _remove(name: str) -> None:
    try:
        remove_named(name)
    except InputError as error:
        st.toast(escape(error), icon=":material/error:", duration="long")
