"""The Share dialog."""

from collections.abc import Sequence
from urllib.parse import urlsplit

import streamlit as st

from mmal_core import InputError, config
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.files import FILE_SUFFIX
from mmal_core.scenarios.store import Entry, QuotaError, configured_store
from mmal_core.wording import listing
from mmal_core.workspace import storing
from mmal_core.workspace.value import Workspace
from pages.shared import navigation
from pages.shared.results import offer_download, show_issues
from pages.shared.sharing import browser
from pages.shared.sharing.tab import session
from pages.shared.text import escape, file_name

_COPY = "sharing-copy"
_LINK = "sharing.link"
_MOST_LISTED = 30
_ANYONE = (
    "anyone who gets the link, on any MMAL. The data is inside the link itself, so it cannot be "
    "withdrawn."
)


def share(work: Workspace, route: str) -> None:
    """Open the dialog. Nothing is stored until the user asks for it."""
    try:
        st.session_state[_LINK] = storing.link_with_data_inside(
            _sent(work, route), _page_url(route)
        )
    except InputError as error:
        st.session_state[_LINK] = error
    _dialog(work, route)


def _sent(work: Workspace, route: str) -> Workspace:
    return storing.for_link(work, navigation.PAGES[route].views)


def _stored_id(link: str) -> str | None:
    return None if f"?{links.INLINE}=" in link else links.stored_id(link)


def _store(work: Workspace, route: str) -> None:
    try:
        sent, page, store = _sent(work, route), _page_url(route), configured_store()
        st.session_state[_LINK] = storing.stored_link_to(sent, page, store, session().owner)
    except InputError as error:
        st.session_state[_LINK] = error


@st.dialog("Share this page", width="medium", icon=":material/share:")
def _dialog(work: Workspace, route: str) -> None:
    link: str | InputError | None = st.session_state[_LINK]
    stored = _stored_links()
    if link is None:
        _describe(work, route)
        _offer_to_store(work, route, "Create link")
        st.markdown(f"**Who can open it:** {_stored_audience()}")
    elif isinstance(link, InputError):
        show_issues(link.issues, "No link could be made")
        st.write("You can still send the scenario as a file.")
        _offer_to_store(work, route, "Try again")
    elif _stored_id(link) in _deleted():
        st.success("The link is deleted, and opens nothing any more.", icon=":material/delete:")
        _file_button(work)
    else:
        _describe(work, route)
        _show_link(work, link)
        stored = [entry for entry in stored if entry.id != _stored_id(link)]
    if error := st.session_state.pop("sharing.not_deleted", None):
        show_issues(error.issues, "The link was not deleted")
    _show_earlier_links(stored, expanded=isinstance(link, QuotaError))


def _describe(work: Workspace, route: str) -> None:
    st.write(
        f"The link opens **{navigation.PAGES[route].title}** with {_contents(_sent(work, route))}, "
        "as they are now. Nothing that the recipient changes alters yours."
    )


def _offer_to_store(work: Workspace, route: str, label: str) -> None:
    with st.container(horizontal=True):
        st.button(
            label, type="primary", icon=":material/add_link:", on_click=_store, args=(work, route)
        )
        _file_button(work)


def _show_link(work: Workspace, link: str) -> None:
    st.code(link, language=None)
    browser.copy_on_click(_COPY, link)
    with st.container(horizontal=True):
        copied = st.session_state.get(_COPY)
        label, icon = ("Copied", "check") if copied else ("Copy link", "content_copy")
        st.button(label, key=_COPY, type="primary", icon=f":material/{icon}:")
        _file_button(work)
        if id_ := _stored_id(link):
            _delete_button("Delete this link", id_)
    if links.is_local(link):
        st.warning(
            "This link points at localhost, so it works only on this computer. For a colleague, "
            "send the scenario file: it uploads on the Data page.",
            icon=":material/computer:",
        )
    st.markdown(f"**Who can open it:** {_stored_audience() if _stored_id(link) else _ANYONE}")


def _contents(work: Workspace) -> str:
    parts = ["the line's data", "your settings", "the board", "the results"]
    if any(page.results or page.layouts for page in work.views.values()):
        parts.append("the alternatives on this page")
    if not all(map(work.is_current, work.results.values())):
        parts.append("the earlier data behind an out-of-date result")
    return listing([*parts, *(f"the scenario “{escape(each.name)}”" for each in work.scenarios)])


def _stored_audience() -> str:
    can = "sign in to" if config.admitted_users() else "reach"
    return (
        f"anyone who gets the link and can {can} this server. The data is too large to travel in "
        "the link, so a copy stays here, listed to nobody else, until you delete the link."
    )


def _file_button(work: Workspace) -> None:
    offer_download(
        "Download scenario file",
        lambda: storing.to_bytes(work),
        file_name(work.line.name, f"scenario{FILE_SUFFIX}"),
        mime="application/octet-stream",
        help="All of your work: the uploaded file, your edits, the board and every scenario. "
        "Upload it on the Data page of any MMAL.",
    )


def _show_earlier_links(entries: Sequence[Entry], *, expanded: bool) -> None:
    if not entries:
        return
    with st.expander("Your other links on this server", expanded=expanded):
        half = _MOST_LISTED // 2
        if len(entries) > _MOST_LISTED:
            st.caption(f"The {half} newest and the {half} oldest of {len(entries):,}.")
            entries = [*entries[:half], *entries[-half:]]
        for entry in reversed(entries):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(
                    f"{escape(entry.label or 'Your line')} "
                    f":gray[· {entry.saved_at:%d %b %Y, %H:%M} UTC · ends in {entry.id[-6:]}]",
                    width="stretch",
                )
                _delete_button("Delete", entry.id)


def _delete_button(label: str, id_: str) -> None:
    def delete() -> None:
        try:
            configured_store().delete(session().owner, id_)
        except StoreError as error:
            st.session_state["sharing.not_deleted"] = error
        else:
            _deleted().add(id_)

    st.button(label, key=f"sharing.delete.{id_}", icon=":material/delete:", on_click=delete)


def _deleted() -> set[str | None]:
    return st.session_state.setdefault("sharing.deleted", set())


def _stored_links() -> list[Entry]:
    try:
        return configured_store().listed(session().owner, "shared")
    except StoreError:
        return []


def _page_url(route: str) -> str:
    base = config.base_url()
    if base is None:
        here = urlsplit(st.context.url or f"http://localhost:{st.get_option('server.port')}")
        path = here.path.rstrip("/").removesuffix(f"/{route}")
        base = f"{here.scheme}://{here.netloc}{path}"
    return f"{base}/{route}"
