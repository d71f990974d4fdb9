"""Named scenarios. A user's own are in the store, so that all their tabs have them."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, count

import streamlit as st

from mmal_core.errors import InputError
from mmal_core.scenarios.database import StoreError
from mmal_core.scenarios.files import scenario_to_bytes, work_from_bytes
from mmal_core.scenarios.scenario import Scenario
from mmal_core.scenarios.store import QuotaError, configured_store
from pages.shared.sharing.tab import session
from pages.shared.text import escape


@dataclass(frozen=True)
class _Stored:
    name: str
    scenario: Scenario


def named() -> dict[str, Scenario]:
    """Those that came with a link, then the user's own, oldest first."""
    _refresh()
    return session().named | {name: _loaded()[id_].scenario for name, id_ in _ids().items()}


def keep_named(name: str, scenario: Scenario) -> None:
    """Keep the scenario, in place of any that has this name."""
    _refresh()
    earlier = _ids().get(name)
    try:
        id_ = configured_store().keep_named(session().owner, name, scenario_to_bytes(scenario))
    except StoreError as error:
        session().named[name] = scenario
        if isinstance(error, QuotaError):
            kept = f"“{escape(name)}” is kept only with this tab's work."
            st.toast(f"{kept} {escape(error)}", icon=":material/warning:", duration="infinite")
        else:
            session().fail(error)
    else:
        session().named.pop(name, None)
        _loaded()[id_] = _Stored(name, scenario)
        with suppress(StoreError):  # Then both are listed.
            _delete(earlier)
    session().save()


def keep_unless_kept(stem: str, scenario: Scenario) -> str:
    """The scenario's name. If it has none yet, it is kept under a free name that starts so."""
    kept = named()
    for name, other in kept.items():
        if other == scenario:
            return name
    keep_named(name := free_name(stem, kept), scenario)
    return name


def free_name(stem: str, taken: Container[str]) -> str:
    names = chain([stem], (f"{stem} ({number})" for number in count(2)))
    return next(name for name in names if name not in taken)


def remove_named(name: str) -> None:
    """Raises `StoreError` if the scenario has to stay."""
    _delete(_ids().get(name))
    session().named.pop(name, None)
    session().save()


def _delete(id_: str | None) -> None:
    if id_:
        configured_store().delete(session().owner, id_)
        del _loaded()[id_]


def _loaded() -> dict[str, _Stored]:
    return st.session_state.setdefault("sharing.named", {})


def _ids() -> dict[str, str]:
    """Each stored scenario's id by its name, which gets a number if it is taken."""
    ids: dict[str, str] = {}
    for id_, stored in _loaded().items():
        ids[free_name(stored.name, {*ids, *session().named})] = id_
    return ids


def _refresh() -> None:
    """Follow what other tabs have kept and removed."""
    if session().is_waiting():
        return
    try:
        entries = configured_store().listed(session().owner, "named")
        found = {e.id: _loaded().get(e.id) or _read(e.id, e.label) for e in entries}
    except StoreError as error:
        session().fail(error)
    else:
        st.session_state["sharing.named"] = {id_: kept for id_, kept in found.items() if kept}


def _read(id_: str, name: str) -> _Stored | None:
    data = configured_store().own(session().owner, "named", id_)
    try:
        return _Stored(name, work_from_bytes(data or b"", trusted=True).scenario)
    except InputError:
        return None  # Just removed, or kept by a newer version.
