"""Jobs whose outcome no tab has taken yet, so that a reloaded tab finds its own again.

A reload starts a new session, with the owner and the address of the old one. It may not be known
yet that the old one is gone, so both follow the job.
"""

from collections.abc import Callable
from threading import Lock
from typing import Any

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from mmal_core.jobs.pool import Job
from pages.shared.sharing.tab import Session, session

_MOST_ENDED = 50  # Outcomes that wait for a tab to come back. The oldest give way.

_unclaimed: list["Run"] = []
_lock = Lock()


class Run:
    """A page's job, and the tabs that follow it."""

    def __init__(
        self,
        key: str,
        title: str,
        route: str,
        work: Callable[[Job], Any],
        on_done: Callable[[Any], None] | None,
    ) -> None:
        self.key, self.title, self.route, self.on_done = key, title, route, on_done
        self.tabs: dict[str, Session] = {}
        self.join()
        self.job = Job(work, session().owner, self.is_followed)

    def join(self) -> None:
        with _lock:  # A new dictionary, since the job's thread reads it.
            self.tabs = {**self.tabs, _session_id(): session()}

    def leave(self) -> None:
        with _lock:
            self.tabs = {id_: tab for id_, tab in self.tabs.items() if id_ != _session_id()}

    def is_followed(self) -> bool:
        if not runtime.exists():
            return bool(self.tabs)
        return any(map(runtime.get_instance().is_active_session, self.tabs))


def add(run: Run) -> None:
    with _lock:
        _unclaimed.append(run)
        for old in [other for other in _unclaimed if other.job.finished.is_set()][:-_MOST_ENDED]:
            _unclaimed.remove(old)


def remove(run: Run) -> None:
    with _lock:
        if run in _unclaimed:
            _unclaimed.remove(run)


def rejoin() -> list[Run]:
    """Follow the jobs of the owner's tabs that have this tab's address."""
    own = session()
    with _lock:
        found = [run for run in _unclaimed if any(map(own.shows_same_work, run.tabs.values()))]
    for run in found:
        run.join()
    return found


def _session_id() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""
