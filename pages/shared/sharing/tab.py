"""Keep one browser tab's workspace in the store: a working copy, and each named scenario.

A tab never writes to the link or the copy that it started from: its first change starts a copy of
its own. So neither a link's recipient nor a second tab can alter anyone's original. The user's own
named scenarios are entries of their own, so that all their tabs have them and they last longer.
"""

from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from threading import Lock
from time import monotonic
from typing import NamedTuple

import streamlit as st

from mmal_core.analysis.rebalancing.today import is_same_line
from mmal_core.errors import InputError, refusal
from mmal_core.findings.about import line_facts
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.keys import hand_over
from mmal_core.scenarios.store import DAYS_KEPT, Entry, QuotaError, configured_store
from mmal_core.wording import listing
from mmal_core.workspace import scenarios, storing
from mmal_core.workspace.history import History
from mmal_core.workspace.value import Scenario, Workspace
from pages.shared import state
from pages.shared.text import escape

WORKING = "w"
_SESSION = "sharing.session"
_RETRY_SECONDS = 30
_MOST_HISTORIES = 50
_BLANK_LABEL = "No line"


class Copy(NamedTuple):
    """A tab's work. `entries` are those of its scenarios that the store has, by their ids."""

    history: History
    entries: dict[str, Scenario]


# The store has only the present workspace. Undo outlasts a reload for as long as the server runs.
_copies: OrderedDict[tuple[str, str], Copy] = OrderedDict()
_lock = Lock()


@dataclass
class Session:
    """What one tab knows of its work in the store.

    `address` is the query that reopens the work. `is_unread` says that the store failed while the
    tab looked for earlier work.
    """

    owner: str
    address: dict[str, str] = field(default_factory=dict)
    failure: StoreError | None = None
    is_unread: bool = False
    _saved: Workspace | None = None
    _copy_id: str | None = None
    _retry_at: float = 0.0
    _entries: dict[str, Scenario] = field(default_factory=dict)  # Named scenarios, by their ids.
    _no_room_for: list[tuple[Scenario, QuotaError]] = field(default_factory=list)

    def shows_same_work(self, other: "Session") -> bool:
        return (self.owner, self.address) == (other.owner, other.address)

    def other_copies(self) -> list[Entry]:
        """The work of the owner's other tabs and earlier visits, latest first."""
        try:
            copies = [] if self.is_waiting() else configured_store().listed(self.owner, "working")
        except StoreError:
            return []
        own = self.address.get(WORKING)
        return [copy for copy in reversed(copies) if copy.id != own and copy.label != _BLANK_LABEL]

    def fail(self, error: StoreError) -> None:
        """Leave the store alone for a while, so that its time-outs do not slow every click."""
        self.failure, self._retry_at = error, monotonic() + _RETRY_SECONDS

    def is_waiting(self) -> bool:
        return monotonic() < self._retry_at

    def save(self, *, fetching: bool = False) -> None:
        """Bring the store up to date, if anything has changed since the tab was opened.

        Streamlit may end the run at any call to it, so none is made while entries change.
        """
        tab = state.current()
        with tab.lock:
            self._saved = self._saved or tab.history.now
            if self.is_waiting():
                return
            self.failure, refused_before = None, list(self._no_room_for)
            try:
                if fetching or self._unstored(tab.history.now):
                    self._fetch(tab)
                self._save_scenarios(tab.history.now)
                self._save_working_copy(tab.history, self._saved)
            except StoreError as error:
                self.fail(error)
        if refused := [each for each in self._no_room_for if each not in refused_before]:
            names = listing((f"“{scenario.name}”" for scenario, _ in refused), most=3)
            kept = f"Kept only with this tab's work: {names}. {refused[0][1]}"
            st.toast(escape(kept), icon=":material/warning:", duration="infinite")
        if self._copy_id and self.address != {WORKING: self._copy_id}:
            self.address = {WORKING: self._copy_id}
            st.query_params.from_dict(self.address)

    def fetch_scenarios(self) -> None:
        """Take in the named scenarios that earlier visits and other tabs have kept and removed."""
        self.save(fetching=True)

    def _fetch(self, tab: state.State) -> None:
        """Follow the store's scenarios in every step of Undo, as this tab did not change them."""
        store, now = configured_store(), tab.history.now
        listed = {entry.id: entry for entry in store.listed(self.owner, "named")}
        gone = [scenario for id_, scenario in self._entries.items() if id_ not in listed]
        found: dict[str, Scenario] = {}
        for id_ in (id_ for id_ in listed if id_ not in self._entries):
            entry, data = listed[id_], store.own(self.owner, "named", id_) or b""
            with suppress(InputError):  # It was just removed, or a newer version kept it.
                scenario = storing.scenario_from_bytes(entry.label, data, entry.saved_at)
                stored = [*(s for s in self._entries.values() if s not in gone), *found.values()]
                found[id_] = _named_apart(scenario, stored, now)
        if not gone and not found:
            return
        unstored = self._unstored(now)

        def followed(workspace: Workspace) -> Workspace:
            return scenarios.with_stored(_without(workspace, gone), found.values(), unstored)

        tab.history = tab.history.with_each(followed)
        self._entries = {id_: s for id_, s in self._entries.items() if id_ in listed} | found
        if self._saved is now:
            self._saved = tab.history.now

    def _unstored(self, workspace: Workspace) -> list[Scenario]:
        dealt_with = [*self._entries.values(), *(scenario for scenario, _ in self._no_room_for)]
        return [s for s in workspace.scenarios if not s.is_received and s not in dealt_with]

    def _save_scenarios(self, workspace: Workspace) -> None:
        """Store new scenarios before deleting old entries, so that a failure loses nothing."""
        store = configured_store()
        for scenario in self._unstored(workspace):
            try:
                data = storing.scenario_to_bytes(scenario)
                self._entries[store.keep_named(self.owner, scenario.name, data)] = scenario
            except QuotaError as error:
                self._no_room_for.append((scenario, error))
        gone = [id_ for id_, each in self._entries.items() if each not in workspace.scenarios]
        for id_ in gone:
            store.delete(self.owner, id_)
            del self._entries[id_]
        if gone and self._no_room_for:  # There may be room now.
            self._no_room_for.clear()
            self._save_scenarios(workspace)

    def _save_working_copy(self, history: History, saved: Workspace) -> None:
        work = history.now
        if work != saved:
            if _is_worth_keeping(saved) and not is_same_line(saved.source.line, work.source.line):
                self._copy_id = None  # The earlier line's work stays, as a copy of its own.
            facts = ", ".join([work.line.name or "Your line", *line_facts(work.line)])
            label = _BLANK_LABEL if work.is_blank else facts
            data = storing.to_bytes(_without(work, list(self._entries.values())))
            self._copy_id = configured_store().keep_working(self.owner, data, self._copy_id, label)
        self._saved = work
        if self._copy_id:
            _note_copy(self.owner, self._copy_id, Copy(history, dict(self._entries)))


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
    copy, tab = None, state.current()
    try:
        if account:
            hand_over(browser_key, account)
        if not address and tab.history.now.is_blank:
            copy, new.address = _latest_work(new.owner)
        store.renew(new.owner)
    except StoreError as error:
        new.fail(error)
        new.is_unread = not address and copy is None
    if address:
        linked = storing.from_link(address, store)
        copy = Copy(linked, {}) if linked else working_copy(new.owner, address[WORKING])
    if copy:
        tab.history, new._entries = copy.history, dict(copy.entries)
    st.session_state[_SESSION] = new


def working_copy(owner: str, id_: str) -> Copy:
    """One of the owner's working copies. Raises `InputError` if they have no such copy."""
    store = configured_store()
    if (data := store.own(owner, "working", id_)) is None:
        raise refusal(
            "This address is for private work in another browser, or for work that was last "
            f"opened over {DAYS_KEPT['working']} days ago.",
            "If someone sent it to you, ask them to press Share and send that link instead.",
        )
    with suppress(StoreError):  # A store that is read-only can still be read.
        store.renew(owner, id_)
    if copy := _copies.get((owner, id_)):
        return copy
    return Copy(storing.history_from_bytes(data, source="saved work", trusted=True), {})


def other_work(id_: str) -> Workspace:
    """One of `other_copies`, without the scenarios that this tab fetches for itself."""
    history, entries = working_copy(session().owner, id_)
    return _without(history.now, list(entries.values()))


def _latest_work(owner: str) -> tuple[Copy | None, dict[str, str]]:
    """The owner's latest working copy, if any, and its address. Raises `StoreError`."""
    if not (copies := configured_store().listed(owner, "working")):
        return None, {}
    try:
        return working_copy(owner, copies[-1].id), {WORKING: copies[-1].id}
    except StoreError:
        raise
    except InputError:  # Damaged, or kept by a newer version.
        return None, {}


def _note_copy(owner: str, id_: str, copy: Copy) -> None:
    with _lock:
        _copies[owner, id_] = copy
        _copies.move_to_end((owner, id_))
        if len(_copies) > _MOST_HISTORIES:
            _copies.popitem(last=False)


def _named_apart(scenario: Scenario, stored: list[Scenario], workspace: Workspace) -> Scenario:
    """The scenario, with a number after its name if a stored or a received one has that name."""
    received = (each for each in workspace.scenarios if each.is_received)
    others = [*stored, *(s for s in received if not scenarios.holds(s, scenario.workspace))]
    taken = {each.name for each in others}
    return replace(scenario, name=scenarios.free_name(scenario.name, taken))


def _without(workspace: Workspace, these: list[Scenario]) -> Workspace:
    return replace(workspace, scenarios=tuple(s for s in workspace.scenarios if s not in these))


def _is_worth_keeping(workspace: Workspace) -> bool:
    """Whether it holds any of the user's own work. A sample that was only looked at does not."""
    is_by_hand = workspace.board is not None and workspace.board.is_by_hand
    return bool(workspace.source.upload or workspace.edits or workspace.draft or is_by_hand)
