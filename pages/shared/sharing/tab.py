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
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.store import DAYS_KEPT, Entry, configured_store
from mmal_core.scenarios.work import PageState, Work
from mmal_core.wording import count, with_unit
from pages.shared import state

WORKING = "w"
_SESSION = "sharing.session"
_RETRY_SECONDS = 30


@dataclass
class Session:
    """`address` is the query that reopens the work. `named` holds the named scenarios that are not
    the owner's own entries in the store, such as those that came with a link."""

    owner: str
    address: dict[str, str] = field(default_factory=dict)
    named: dict[str, Scenario] = field(default_factory=dict)
    pages: dict[str, PageState] = field(default_factory=dict)
    failure: StoreError | None = None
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


def start(owner: str) -> None:
    """Open what the address asks for, or else the owner's latest work. Raises `InputError`."""
    keys = (links.INLINE, links.STORED, WORKING)
    address = {key: st.query_params[key] for key in keys if key in st.query_params}
    work = None
    if address:
        work = links.open_link(address, configured_store()) or working_copy(owner, address[WORKING])
    elif not state.has_scenario():
        with suppress(InputError):  # Then the visit starts as a first one.
            if copies := configured_store().listed(owner, "working"):
                work, address = working_copy(owner, copies[-1].id), {WORKING: copies[-1].id}
    st.session_state[_SESSION] = Session(owner, address)
    if work:
        session().take(work)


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
