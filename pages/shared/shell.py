"""What surrounds every page: the menu, the heading with Undo and Share, and running jobs."""

from contextlib import suppress

import streamlit as st

from mmal_core.findings.about import line_facts
from mmal_core.wording import count
from mmal_core.workspace import actions, uploads
from mmal_core.workspace.value import BLANK
from pages.shared import jobs, navigation, sharing, state
from pages.shared.results import show_issues
from pages.shared.text import escape

_FAULTY = "Your last edits have a fault, and are not in use"


def run_app() -> None:
    navigation.install().run()
    sharing.remember()


def show_failure(_: Exception) -> bool:
    """Stand in for the traceback of an unexpected error, which Streamlit has just logged.

    The error may have come before the heading was drawn, so this has an Undo of its own.
    """
    with suppress(Exception):  # Saving may be the very thing that failed.
        sharing.remember()
    with st.container(key="shell-failure"):
        st.error(
            "Your work is still here. Try again, or undo your last change. If this keeps "
            "happening, tell whoever runs MMAL: its log has the details.",
            title="Something went wrong in MMAL",
            icon=":material/error:",
        )
        with st.container(horizontal=True):
            st.button("Try again", key="shell.again", on_click=st.rerun)
            if action := state.current().history.to_undo:
                st.button(
                    f"Undo: {escape(action)}",
                    key="shell.undo_failure",
                    icon=":material/undo:",
                    on_click=_undo_and_redraw,
                )
            elif not state.workspace().is_blank:
                st.button(
                    "Start with no line",
                    key="shell.start_afresh",
                    help="A line that you uploaded or changed stays on the Scenarios page.",
                    on_click=_start_afresh,
                )
    return True


def _start_afresh() -> None:
    """The way out for work that breaks every page, once a restart has taken its Undo."""
    state.do("Start with no line", actions.start, BLANK.source)
    st.rerun()


def _undo_and_redraw() -> None:
    """Undo, and redraw the whole page.

    After an error in a dialog or a progress bar, Streamlit would redraw only that.
    """
    state.undo()
    st.rerun()


def open_page(title: str, lead: str = "", *, needs_line: bool = True, share: bool = True) -> None:
    """The first call of every page. `lead` says in a sentence what the page is for.

    If the page needs a line and none has been chosen, this ends the run with the way to one.
    """
    if not navigation.is_installed():
        # A cold server runs the requested page without app.py, until a menu has been installed.
        navigation.install()
        st.rerun()
    heading, notices = st.container(gap="xxsmall"), st.container()
    with notices:
        sharing.restore()
        jobs.collect()
        if issues := state.take_refusal():
            show_issues(issues, "That change was not made", cures=False)
        _show_faulty_edits()
        _show_open_questions()
        sharing.remember()
    workspace = state.workspace()
    with heading:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.title(title, anchor=False)
            _show_undo()
            if share and not workspace.is_blank:
                sharing.share_button(navigation.current_route())
        if lead:
            st.markdown(f":gray[{lead}]")
    with st.sidebar:
        if not workspace.is_blank:
            with st.container(gap="xxsmall"):
                st.markdown(f"**{escape(workspace.line.name or 'Your line')}**")
                st.caption(escape(", ".join(line_facts(workspace.line))))
        jobs.watch_other_pages()
    if needs_line and workspace.is_blank:
        st.info("There is no line yet.", icon=":material/table:")
        navigation.link("data", "Upload your line, or open a sample")
        st.stop()


def _show_undo() -> None:
    history = state.current().history
    if history.to_undo is None and history.to_redo is None:
        return
    for label, action, on_click in (
        ("Undo", history.to_undo, state.undo),
        ("Redo", history.to_redo, state.redo),
    ):
        st.button(
            label,
            key=f"shell.{label.lower()}",
            icon=f":material/{label.lower()}:",
            type="tertiary",
            help=action and f"{label}: {escape(action)}",
            disabled=action is None,
            on_click=on_click,
        )


def _show_open_questions() -> None:
    """Warn of what the upload leaves open, unless this is the Data page and it can ask."""
    workspace = state.workspace()
    can_be_answered = workspace.incoming is not None or bool(workspace.doubts)
    if can_be_answered and navigation.current_route() == "data":
        return
    if workspace.incoming:
        text = "**Your upload is not in use yet.** It waits on the Data page."
    elif points := workspace.points_to_check:
        file = "your file" if can_be_answered else "the file that this line came from"
        text = f"**Not ready: {file} may change this answer.** {escape(points[0])}"
        if len(points) > 1:
            text += f" There is more to check in {count(len(points) - 1, 'place')}."
    else:
        return
    notice, way_on = st.columns([5, 1], vertical_alignment="center")
    notice.warning(text, icon=":material/help:")
    with way_on:
        if can_be_answered:
            navigation.link("data", "Answer on Data")
        else:
            action = ("Ignore what the file left open", uploads.without_doubts)
            st.button("Ignore it", key="shell.ignore", on_click=state.do, args=action)


def _show_faulty_edits() -> None:
    """Warn of edits that are not in use, except on the Data page, which lists the faults."""
    if (draft := state.workspace().draft) is None or navigation.current_route() == "data":
        return
    body = f"This page uses the line as it was before them. {escape(draft.fault)}"
    st.warning(body, title=_FAULTY, icon=":material/edit_off:")
    with st.container(horizontal=True, vertical_alignment="center"):
        navigation.link("data", "Put it right")
        st.button(
            "Discard these edits",
            type="tertiary",
            on_click=state.do,
            args=("Discard the faulty edits", actions.discard_draft),
        )
