"""Keep one browser tab's workspace in the store: a working copy, and each named scenario.

A tab never writes to the link or the copy that it started from: its first change starts a copy of
its own. So neither a link's recipient nor a second tab can alter anyone's original. The user's own
named scenarios are entries of their own, so that all their tabs have them and they last longer.
"""

from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Lock
from time import monotonic

import streamlit as st

from mmal_core.analysis.rebalancing.today import is_same_line
from mmal_core.errors import InputError, refusal
from mmal_core.findings.about import line_facts
from mmal_core.scenarios import links
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.keys import hand_over
from mmal_core.scenarios.store import DAYS_KEPT, Entry, QuotaError, configured_store
from mmal_core.workspace import scenarios, storing
from mmal_core.workspace.history import History
from mmal_core.workspace.value import Scenario, Workspace
from pages.shared import state
from pages.shared.text import escape

WORKING = "w"
_SESSION = "sharing.session"
_RETRY_SECONDS = 30
_MOST_HISTORIES = 50

# The store has only the present workspace. Undo outlasts a reload for as long as the server runs.
_histories: OrderedDict[tuple[str, str], History] = OrderedDict()
_lock = Lock()


@dataclass
class Session:
    """`address` is the query that reopens the work. `is_unread` says that the store failed while
    the tab looked for earlier work."""

    owner: str
    address: dict[str, str] = field(default_factory=dict)
    failure: StoreError | None = None
    is_unread: bool = False
    _saved: Workspace | None = None
    _copy_id: str | None = None
    _retry_at: float = 0.0
    _entries: dict[str, Scenario] = field(default_factory=dict)  # Named scenarios, by their ids.
    _no_room_for: list[Scenario] = field(default_factory=list)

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
        """Bring the store up to date, if anything has changed since the tab was opened."""
        self._saved = self._saved or state.workspace()
        if self.is_waiting():
            return
        self.failure = None
        try:
            self._save_scenarios()
            self._save_working_copy(self._saved)
        except StoreError as error:
            self.fail(error)

    def fetch_scenarios(self) -> None:
        """Take in the named scenarios that earlier visits and other tabs have kept and removed."""
        self.save()
        if self.is_waiting():
            return
        store = configured_store()
        try:
            listed = store.listed(self.owner, "named")
            new = [(n, entry) for n, entry in enumerate(listed) if entry.id not in self._entries]
            data = [store.own(self.owner, "named", entry.id) or b"" for _, entry in new]
        except StoreError as error:
            self.fail(error)
            return
        history = state.current().history
        for id_ in self._entries.keys() - {entry.id for entry in listed}:
            history = history.with_each(partial(scenarios.remove, name=self._entries.pop(id_).name))
        for (position, entry), content in zip(new, data, strict=True):
            name = scenarios.free_name(entry.label, scenarios.names(history.now))
            with suppress(InputError):  # It was just removed, or a newer version kept it.
                self._entries[entry.id] = found = storing.scenario_from_bytes(
                    name, content, position
                )
                history = history.with_each(partial(scenarios.put, scenario=found))
        state.current().history = history

    def _save_scenarios(self) -> None:
        """A changed scenario is added before its old entry goes, so a failure loses nothing."""
        store = configured_store()
        own = [each for each in state.workspace().scenarios if not each.is_received]
        for scenario in own:
            if scenario not in (*self._entries.values(), *self._no_room_for):
                try:
                    id_ = store.keep_named(
                        self.owner, scenario.name, storing.scenario_to_bytes(scenario)
                    )
                    self._entries[id_] = scenario
                except QuotaError as error:
                    self._no_room_for.append(scenario)
                    kept = f"“{escape(scenario.name)}” is kept only with this tab's work."
                    st.toast(
                        f"{kept} {escape(error)}", icon=":material/warning:", duration="infinite"
                    )
        for id_, scenario in list(self._entries.items()):
            if scenario not in own:
                store.delete(self.owner, id_)
                del self._entries[id_]

    def _save_working_copy(self, saved: Workspace) -> None:
        history = state.current().history
        work = self._without_entries(history.now)
        if work != saved:
            if _is_worth_keeping(saved) and not is_same_line(saved.source.line, work.source.line):
                self._copy_id = None  # The earlier line's work stays, as a copy of its own.
            label = ", ".join([work.line.name or "Your line", *line_facts(work.line)])
            data, store = storing.to_bytes(work), configured_store()
            self._copy_id, self._saved = (
                store.keep_working(self.owner, data, self._copy_id, label),
                work,
            )
        if self._copy_id:
            _note_history(self.owner, self._copy_id, history, tuple(self._entries.values()))
            if self.address != {WORKING: self._copy_id}:
                self.address = {WORKING: self._copy_id}
                st.query_params.from_dict(self.address)

    def _without_entries(self, workspace: Workspace) -> Workspace:
        return _without(workspace, tuple(self._entries.values()))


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
    history = None
    try:
        if account:
            hand_over(browser_key, account)
        if not address and state.workspace().is_blank:
            history, new.address = _latest_work(new.owner)
        store.renew(new.owner)
    except StoreError as error:
        new.fail(error)
        new.is_unread = not address and history is None
    if address:
        history = storing.from_link(address, store) or working_copy(new.owner, address[WORKING])
    st.session_state[_SESSION] = new
    if history:
        state.current().history = history


def working_copy(owner: str, id_: str) -> History:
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
    history = _histories.get((owner, id_))
    return history or storing.history_from_bytes(data, source="saved work", trusted=True)


def _latest_work(owner: str) -> tuple[History | None, dict[str, str]]:
    """With its address. Raises `StoreError`."""
    if not (copies := configured_store().listed(owner, "working")):
        return None, {}
    try:
        return working_copy(owner, copies[-1].id), {WORKING: copies[-1].id}
    except StoreError:
        raise
    except InputError:  # Damaged, or kept by a newer version.
        return None, {}


def _note_history(owner: str, id_: str, history: History, entries: tuple[Scenario, ...]) -> None:
    """The next tab fetches the named scenarios for itself, as they are by then."""
    if entries:
        history = history.with_each(partial(_without, stored=entries))
    with _lock:
        _histories.pop((owner, id_), None)
        _histories[owner, id_] = history
        if len(_histories) > _MOST_HISTORIES:
            _histories.popitem(last=False)


def _without(workspace: Workspace, stored: tuple[Scenario, ...]) -> Workspace:
    others = tuple(each for each in workspace.scenarios if each not in stored)
    return workspace if others == workspace.scenarios else replace(workspace, scenarios=others)


def _is_worth_keeping(workspace: Workspace) -> bool:
    """A sample that was only looked at is not."""
    is_by_hand = workspace.board is not None and workspace.board.is_by_hand
    return bool(workspace.source.upload or workspace.edits or is_by_hand)
