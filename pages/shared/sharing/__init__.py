"""Links, scenario files, and keeping the user's work through a reload."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import streamlit as st
from pydantic import TypeAdapter, ValidationError

from mmal_core import InputError, Instance, Layout, Result
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.files import work_from_bytes
from mmal_core.scenarios.scenario import PageState, Scenario
from pages.shared import state
from pages.shared.results import show_issues
from pages.shared.sharing import browser, dialog, sign_in, tab
from pages.shared.sharing.tab import session
from pages.shared.text import escape

Choices = TypeVar("Choices")


@dataclass(frozen=True)
class View(Generic[Choices]):
    """What a page kept with `keep_view`, and the line that it was kept for."""

    choices: Choices
    results: tuple[Result, ...]
    layouts: tuple[Layout, ...]
    instance: Instance


def restore() -> None:
    """Admit the visitor, and open their link or their earlier work. May end the run."""
    account = sign_in.admit()
    if not tab.is_started():
        try:
            tab.start(browser.browser_key(), account)
        except InputError as error:
            # Any line shown below the message could be taken for the sender's.
            st.title("MMAL", anchor=False)
            show_issues(error.issues, "This link cannot be opened")
            with st.container(horizontal=True):
                if isinstance(error, StoreError):
                    st.button("Try again", type="primary")
                st.button("Continue without it", on_click=st.query_params.clear)
            st.stop()
    remember()
    if st.query_params and st.query_params.to_dict() != session().address:
        st.query_params.from_dict(session().address)
    browser.keep_address(session().address)
    if failure := session().failure:
        unread = " Any earlier work could not be opened: it will be on the Scenarios page."
        st.warning(
            f"{escape(failure)} Meanwhile, press Share and download the scenario file to keep your "
            f"work.{unread if session().is_unread else ''}",
            title="A reload would lose your work",
            icon=":material/warning:",
        )


def remember() -> None:
    """Keep the work for a reload. It draws nothing, and costs little if nothing has changed."""
    if tab.is_started() and state.has_scenario():
        session().save()


def share_button(route: str) -> None:
    if st.button("Share", icon=":material/share:", key="sharing.share"):
        work = session().work()
        pages = {
            key: page
            for key, page in work.pages.items()
            if key.partition(".")[0] == route and page.instance == work.scenario.instance
        }
        named = st.session_state.get(f"sharing.sent_with.{route}", {})
        dialog.share(replace(work, named=named, pages=pages), route)


def send_with(route: str, named: Mapping[str, Scenario]) -> None:
    """The named scenarios that the page shows. No others travel in a link to it."""
    st.session_state[f"sharing.sent_with.{route}"] = named


def open_file(data: bytes) -> None:
    """Replace the scenario by a scenario file's. Raises `InputError`."""
    session().take(work_from_bytes(data))
    remember()


def keep_view(
    key: str, choices: object, results: Iterable[Result] = (), layouts: Iterable[Layout] = ()
) -> None:
    """Keep what a page shows for the current line, for a reload and for links to that page.

    `key` is the page's route, or `route.part`. `choices` is a dataclass of plain values; its field
    names are stored. `results` may be for variants of the line. `layouts` are for the line itself,
    and may break its rules.
    """
    plain = TypeAdapter(type(choices)).dump_python(choices, mode="json")
    instance = state.scenario().instance
    session().pages[key] = PageState(instance, plain, tuple(results), tuple(layouts))
    remember()


def view(key: str, kind: type[Choices], *, any_line: bool = False) -> View[Choices] | None:
    """What the page kept, unless the line has changed since or the choices are not a `kind`.

    With `any_line`, a change of the line does not matter. Only a view with layouts is saved then.
    """
    kept = session().pages.get(key)
    if kept is None or not (any_line or kept.instance == state.scenario().instance):
        return None
    try:
        choices = TypeAdapter(kind).validate_python(kept.choices)
    except ValidationError:
        return None
    return View(choices, kept.results, kept.layouts, kept.instance)
