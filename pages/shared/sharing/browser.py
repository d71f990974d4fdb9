"""What Streamlit cannot do from the server: tidy the address bar, copy text."""

import json
from collections.abc import Mapping
from urllib.parse import urlencode

import streamlit as st

from mmal_core.scenarios.store import new_secret
from pages.server import key_in

_UNSEEN = """<span class="mmal-script"></span>
<style>[data-testid=stElementContainer]:has(.mmal-script) { display: none }</style>"""

# `st.query_params` would add a step to the browser's history at every change of page.
_KEEP_ADDRESS = """
if (!location.search) history.replaceState(history.state, "", location.pathname + given.query);"""

_NOTE_ADDRESS = """
if (location.search) sessionStorage.setItem("mmal.return", location.href);"""

_RETURN = """
const address = sessionStorage.getItem("mmal.return");
sessionStorage.removeItem("mmal.return");
if (address) location.replace(address);"""

# Plain http, as on many intranets, has no `navigator.clipboard`.
_COPY_ON_CLICK = """
window.mmalStopCopying?.abort();
window.mmalStopCopying = new AbortController();
document.addEventListener("click", (click) => {
  if (!click.target.closest(given.button)) return;
  const fill = (copy) => {
    copy.clipboardData.setData("text/plain", given.text);
    copy.preventDefault();
  };
  document.addEventListener("copy", fill);
  if (!document.execCommand("copy")) navigator.clipboard.writeText(given.text);
  document.removeEventListener("copy", fill);
}, { capture: true, signal: window.mmalStopCopying.signal });"""


def browser_key() -> str:
    """The secret that the server gave this browser. One that refuses cookies is new each time."""
    return key_in(st.context.headers.get_all("cookie")) or new_secret()


def keep_address(query: Mapping[str, str]) -> None:
    """Put the query back in the address bar, if a change of page dropped it."""
    _run(_KEEP_ADDRESS, query=f"?{urlencode(query)}" if query else "", run=new_secret())


def note_address() -> None:
    """Signing in always ends on the first page, so note the link that the visitor came by."""
    _run(_NOTE_ADDRESS)


def return_to_noted_address() -> None:
    _run(_RETURN)


def copy_on_click(button_key: str, text: str) -> None:
    _run(_COPY_ON_CLICK, button=f".st-key-{button_key} button", text=text)


def _run(script: str, **given: object) -> None:
    """Run the script whenever it, or what it is given, is new to the page."""
    data = json.dumps(given).replace("<", "\\u003c")
    st.html(
        f"{_UNSEEN}<script>{{ const given = {data};{script} }}</script>",
        unsafe_allow_javascript=True,
    )
