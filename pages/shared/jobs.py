"""Run a page's work in the pool that all users share, and show how it is going.

A job is listed until a tab takes its outcome, so that a reloaded tab finds its own again. A reload
starts a new session, with the owner and the address of the old one. It may not be known yet that
the old one is gone, so both follow the job.
"""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Lock
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from mmal_core import InputError, config
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.jobs.pool import Job, Pool
from mmal_core.wording import duration, number, points
from mmal_core.workspace.value import Workspace
from pages.shared import navigation, state
from pages.shared.results import show_chart, show_issues
from pages.shared.sharing.tab import Session, session
from pages.shared.text import escape

_MOST_ENDED = 50  # Outcomes that wait for a tab to come back. The oldest give way.

_unclaimed: list["Run"] = []
_lock = Lock()
_ENTRIES = "jobs.entries"
_POLL_SECONDS = 0.5
_SLOW_POLL_SECONDS = 2.0  # From the queue or another page, to spare a busy server.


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


def _add_run(run: Run) -> None:
    with _lock:
        _unclaimed.append(run)
        ended = [other for other in _unclaimed if other.job.finished.is_set()]
        for old in ended[:-_MOST_ENDED]:
            _unclaimed.remove(old)


def _remove_run(run: Run) -> None:
    with _lock:
        if run in _unclaimed:
            _unclaimed.remove(run)


def _rejoin_runs() -> list[Run]:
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


@dataclass
class _Entry:
    """One tab's record of a run. `failed_on` is the workspace when its failure was first shown."""

    run: Run
    collected: bool = False
    failed_on: Workspace | None = None

    @property
    def job(self) -> Job:
        return self.run.job


@st.cache_resource(show_spinner=False)
def _pool() -> Pool:
    return Pool(config.pool_size())


def _entries() -> dict[str, _Entry]:
    """This tab's runs, by their keys. A tab that was reloaded begins with those that it had."""
    if _ENTRIES not in st.session_state:
        st.session_state[_ENTRIES] = {run.key: _Entry(run) for run in _rejoin_runs()}
    return st.session_state[_ENTRIES]


def start(
    key: str, title: str, work: Callable[[Job], Any], on_done: Callable[[Any], None] | None = None
) -> None:
    """Queue `work`, in place of this user's earlier job with the same key.

    `work` runs in another thread, so it must not call Streamlit or `state`. `on_done` may: it gets
    what `work` returned, also after Stop, on whichever page the user is by then. After a reload
    that is in a new session, which has only the saved work.
    """
    failed = [other for other, entry in _entries().items() if entry.failed_on]
    for earlier in (key, *failed):
        forget(earlier)
    run = Run(key, title, navigation.current_route(), work, on_done)
    _add_run(run)
    _entries()[key] = _Entry(run)
    _pool().submit(run.job)


def forget(key: str) -> None:
    """End the job, unless another tab follows it, and drop what it found."""
    if entry := _entries().pop(key, None):
        entry.run.leave()
        if not entry.run.is_followed():
            _remove_run(entry.run)
            _pool().stop(entry.job)


def running(key: str) -> bool:
    """Whether the job is queued or at work."""
    return key in _entries() and not _entries()[key].collected


def watch(key: str, draw: Callable[[Job], None] | None = None) -> None:
    """Show the job's place in the queue or its progress, with Stop; afterwards, any failure.

    `draw` shows partial results while it runs. The whole page runs again when the job ends. A
    failure shows only until the work changes or another job starts.
    """
    if running(key):
        seconds = _POLL_SECONDS if _entries()[key].job.started else _SLOW_POLL_SECONDS
        st.fragment(_live, run_every=seconds)(key, draw)
    elif (entry := _entries().get(key)) and entry.job.error:
        entry.failed_on = entry.failed_on or state.workspace()
        if entry.failed_on == state.workspace():
            _show_failure(entry.job.error)
        else:
            forget(key)


def collect() -> None:
    """Hand over the outcome of each job that has ended."""
    for entry in list(_entries().values()):
        if entry.job.finished.is_set() and not entry.collected:
            entry.collected = True
            _remove_run(entry.run)
            if entry.run.on_done and entry.job.started and not entry.job.error:
                entry.run.on_done(entry.job.outcome)


def watch_other_pages() -> None:
    """Show the jobs that were started elsewhere and still run."""
    here = navigation.current_route()
    if keys := [key for key, e in _entries().items() if running(key) and e.run.route != here]:
        st.fragment(_live_elsewhere, run_every=_SLOW_POLL_SECONDS)(keys)


def _unfinished(key: str) -> _Entry:
    """The job's entry. If the job has ended, the whole page runs again instead."""
    entry = _entries().get(key)
    if entry is None or entry.job.finished.is_set():
        st.rerun()
    return entry


def _live(key: str, draw: Callable[[Job], None] | None) -> None:
    entry = _unfinished(key)
    job = entry.job
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
        doing = escape(job.step or entry.run.title)
        st.progress(_fraction(job), f"**{doing}** · {_situation(job)}")
        st.button(
            "Stop",
            key=f"jobs.stop.{key}",
            icon=":material/stop:",
            disabled=job.stopped,
            on_click=_pool().stop,
            args=(job,),
        )
    if draw and job.started:
        draw(job)
    elif job.progress and (first := job.progress.first_result) and first.layout:
        st.caption(
            "A simple first layout, which keeps every rule. Stop keeps it; waiting may better it."
        )
        show_chart(
            yamazumi(first.instance, first.layout), key=f"jobs.first.{key}", alt="A first layout"
        )


def _live_elsewhere(keys: list[str]) -> None:
    for entry in map(_unfinished, keys):
        waiting = " (in the queue)" if _pool().place(entry.job) else ""
        navigation.link(
            entry.run.route, escape(entry.run.title) + waiting, icon=":material/hourglass:"
        )
        st.progress(_fraction(entry.job))


def _fraction(job: Job) -> float:
    own = job.progress.fraction if job.progress else 0.0
    return min(max(own if job.fraction is None else job.fraction, 0.0), 1.0)


def _situation(job: Job) -> str:
    progress = job.progress
    if place := _pool().place(job):
        return f"The server is busy: you are number {place} in the queue."
    if job.stopped:
        return "Stopping…"
    if progress is None:
        return "Working…"
    if progress.stage == "compiling":
        return (
            "Compiling the solver for this computer. This happens once, takes about 30 s, "
            "and does not count against the time limit."
        )
    if progress.stage == "simulating":
        return duration(progress.seconds)
    if progress.cost is None:
        return f"{duration(progress.seconds)} · Looking for a first layout…"
    if progress.stage == "sequencing":
        least = f"Least relief work so far **{number(progress.cost)}**"
        return f"{duration(progress.seconds)} · {least}"
    at = f" at a takt of {number(progress.cycle_time)}" if progress.cycle_time else ""
    return f"{duration(progress.seconds)} · Best cost so far **{points(progress.cost)}**{at}"


def _show_failure(error: Exception) -> None:
    if isinstance(error, InputError):
        show_issues(error.issues, "This could not be run")
    else:
        st.error(
            f"Your data and earlier results are unchanged. Try again. "
            f"The server's log has the details ({escape(type(error).__name__)}).",
            title="The run failed",
            icon=":material/error:",
        )
