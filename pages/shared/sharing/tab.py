"""One browser tab's work, and its working copy in the store.

A tab never writes to the link or the copy that it started from: its first change starts a copy of
its own. So neither a link's recipient nor a second tab can alter anyone's original.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic

import streamlit as st

from mmal_core.errors import InputError, refusal
from mmal_core.model.instance import Instance
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.files import work_from_bytes, work_to_bytes
from mmal_core.scenarios.keys import hand_over
from mmal_core.scenarios.scenario import PageState, Scenario, Work
from mmal_core.scenarios.store import DAYS_KEPT, Entry, configured_store
from mmal_core.wording import count, with_unit
from pages.shared import state

WORKING = "w"
_SESSION = "sharing.session"
_RETRY_SECONDS = 30


@dataclass
class Session:
    """`address` is the query that reopens the work. `named` holds the named scenarios that are not
    the owner's own entries in the store, such as those that came with a link. `is_unread` says
    that the store failed while the tab looked for earlier work."""

    owner: str
    address: dict[str, str] = field(default_factory=dict)
    named: dict[str, Scenario] = field(default_factory=dict)
    pages: dict[str, PageState] = field(default_factory=dict)
    failure: StoreError | None = None
    is_unread: bool = False
    _saved: Work | None = None
    _copy_id: str | None = None
    _retry_at: float = 0.0

    def work(self) -> Work:
        """The work as it stands. Of what pages kept for an earlier line, only layouts last."""
        scenario = state.scenario()
        pages = {
            r: p for r, p in self.pages.items() if p.layouts or p.instance == scenario.instance
        }
        return Work(scenario, dict(self.named), pages)

    def take(self, work: Work) -> None:
        self.named.update(work.named)
        self.pages = dict(work.pages)
        state.set_scenario(work.scenario)

    def shows_same_work(self, other: "Session") -> bool:
        return (self.owner, self.address) == (other.owner, other.address)

    def other_copies(self) -> list[Entry]:
        """The work of the owner's other tabs and earlier visits, latest first."""
        try:
            copies = [] if self.is_waiting() else configured_store().listed(self.owner, "working")
        except StoreError:
            return []
        return [copy for copy in reversed(copies) if copy.id != self.address.get(WORKING)]

    def fail(self, error: StoreError) -> None:
        """Leave the store alone for a while, so that its time-outs do not slow every click."""
        self.failure, self._retry_at = error, monotonic() + _RETRY_SECONDS

    def is_waiting(self) -> bool:
        return monotonic() < self._retry_at

    def save(self) -> None:
        """Update the working copy, if anything has changed since the tab was opened."""
        work = self.work()
        saved = self._saved = self._saved or work
        if self.is_waiting():
            return
        self.failure = None
        if _same(work, saved):
            return
        try:
            data, label = work_to_bytes(work), describe(work.scenario.instance)
            self._copy_id = configured_store().keep_working(self.owner, data, self._copy_id, label)
        except StoreError as error:
            self.fail(error)
            return
        self._saved = work
        if self.address != {WORKING: self._copy_id}:
            self.address = {WORKING: self._copy_id}
            st.query_params.from_dict(self.address)


def is_started() -> bool:
    return _SESSION in st.session_state


def session() -> Session:
    return st.session_state[_SESSION]


def start(browser_key: str, account: str | None) -> None:
    """Open what the address asks for, or else the owner's latest work. Raises `InputError`.

    An account takes over what the browser saved without it.
    """
    keys = (links.INLINE, links.STORED, WORKING)
    address = {key: st.query_params[key] for key in keys if key in st.query_params}
    new, store = Session(account or browser_key, address), configured_store()
    work = None
    try:
        if account:
            hand_over(browser_key, account)
        if not address and not state.has_scenario():
            work, new.address = _latest_work(new.owner)
        store.renew(new.owner)
    except StoreError as error:
        new.fail(error)
        new.is_unread = not address and work is None
    if address:
        work = links.open_link(address, store) or working_copy(new.owner, address[WORKING])
    st.session_state[_SESSION] = new
    if work:
        new.take(work)


def _latest_work(owner: str) -> tuple[Work | None, dict[str, str]]:
    """With its address. Raises `StoreError`."""
    if not (copies := configured_store().listed(owner, "working")):
        return None, {}
    try:
        return working_copy(owner, copies[-1].id), {WORKING: copies[-1].id}
    except StoreError:
        raise
    except InputError:  # Damaged, or kept by a newer version.
        return None, {}


def working_copy(owner: str, id_: str) -> Work:
    """Raises `InputError` if the owner has no such copy."""
    store = configured_store()
    if (data := store.own(owner, "working", id_)) is None:
        raise refusal(
            "This address is for private work in another browser, or for work that was last "
            f"opened over {DAYS_KEPT['working']} days ago.",
            "If someone sent it to you, ask them to press Share and send that link instead.",
        )
    with suppress(StoreError):  # A store that is read-only can still be read.
        store.renew(owner, id_)
    return work_from_bytes(data, source="saved work", trusted=True)


def describe(line: Instance) -> str:
    """Enough to tell a line from the user's others."""
    facts = [line.name or "Your line", count(len(line.tasks), "task")]
    if line.line.cycle_time:
        facts.append(f"cycle time {with_unit(line.line.cycle_time, line.time_unit)}")
    return ", ".join(facts)


def _same(work: Work, other: Work) -> bool:
    """Equal instances may still differ in their labels."""
    line, other_line = work.scenario.instance, other.scenario.instance
    return (line.name, line.time_unit, work) == (other_line.name, other_line.time_unit, other)
