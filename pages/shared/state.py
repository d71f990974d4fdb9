"""The workspace of this browser tab, with its Undo. It outlives page changes, and is never shared.

Pages read `workspace()`, and change it only through `do` and `amend`, with a function of
`mmal_core.workspace`. A page keeps no state of its own but what is half typed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import RLock
from typing import Any, Concatenate, ParamSpec, TypeVar

import streamlit as st

from mmal_core import InputError, Instance, Issue
from mmal_core.workspace import views
from mmal_core.workspace.history import History
from mmal_core.workspace.value import BLANK, Workspace

Arguments = ParamSpec("Arguments")
Action = Callable[Concatenate[Workspace, Arguments], Workspace]
Choices = TypeVar("Choices")

_STATE = "state"


@dataclass
class State:
    """All of a tab's state. It is one object, since Streamlit may end a run between two writes.

    `refused` says why the last action was not taken. `handled` is the board's last action.
    `lock` guards `history`, since a run that is being ended may overlap the next.
    """

    history: History
    refused: tuple[Issue, ...] = ()
    handled: int = 0
    lock: RLock = field(default_factory=RLock)


def current() -> State:
    if _STATE not in st.session_state:
        st.session_state[_STATE] = State(History.of(BLANK))
    return st.session_state[_STATE]


def workspace() -> Workspace:
    return current().history.now


def line() -> Instance:
    return workspace().line


def do(
    name: str, action: Action[Arguments], /, *given: Arguments.args, **named: Arguments.kwargs
) -> None:
    """Take an action as one step of Undo. `name` says what it does, such as "Change the takt".

    If the action is refused, nothing changes, and the page says why.
    """
    try:
        _change(lambda history: history.then(name, action(history.now, *given, **named)))
    except InputError as error:
        current().refused = error.issues


def amend(action: Action[Arguments], /, *given: Arguments.args, **named: Arguments.kwargs) -> None:
    """Take an action that is not worth a step of Undo, such as choosing what a chart shows."""
    _change(lambda history: history.amended(action(history.now, *given, **named)))


def undo() -> None:
    _change(History.undo)


def redo() -> None:
    _change(History.redo)


def _change(change: Callable[[History], History]) -> None:
    state = current()
    with state.lock:
        state.history = change(state.history)


def choices(key: str, kind: type[Choices]) -> Choices:
    """What the user chose on a page, whatever has become of the line since; else the defaults."""
    return views.choices_in(workspace().views.get(key), kind) or kind()


def choose(key: str, chosen: object) -> None:
    """Keep a page's choices, which are a dataclass, for a reload and for links to that page."""
    amend(views.keep_view, key, chosen)


def follow(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, wherever it came from, and hands edits to `apply`.

        st.number_input("Takt", **follow("takt", takt, lambda t: do("Change takt", set_takt, t)))

    If `apply` is refused or raises `InputError`, the widget returns to `value` and the page says
    why. No two pages may use one key: Streamlit would draw the second page's widget empty.
    """
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value

    def on_change() -> None:
        try:
            apply(st.session_state[key])
        except InputError as error:
            current().refused = error.issues

    return {"key": key, "on_change": on_change}


def follow_buttons(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """As `follow`, for pills and segmented controls, which are sent their value on every run.

    A browser that is still fetching their code misses a value that is sent once. It then reports
    that nothing is chosen, as if the user had said so.
    """
    st.session_state[key] = value
    return follow(key, value, apply)


def take_refusal() -> tuple[Issue, ...]:
    """Why the last action was not taken. It is given once."""
    state = current()
    refused, state.refused = state.refused, ()
    return refused
