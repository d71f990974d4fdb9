"""The line being edited. A faulty edit stays here while the last good line stays loaded."""

from dataclasses import dataclass, field
from itertools import count

import streamlit as st

from mmal_core import Instance
from mmal_core.io import Reading
from mmal_core.io.editing import EditedLine
from mmal_core.io.instance_tables import Grid
from mmal_core.scenarios.scenario import Scenario
from pages.shared import state

_EDITOR = "data.editor"
_PREVIOUS = "data.previous"
_VERSIONS = count()


@dataclass
class Editor:
    """`loaded` is the scenario's line. `shown` is each grid as it was handed to its widget."""

    loaded: Instance
    edited: EditedLine
    reading: Reading
    version: int = field(default_factory=_VERSIONS.__next__)  # In widget keys, to reset them.
    shown: dict[str, Grid] = field(default_factory=dict)

    def commit(self) -> None:
        """Load the edited line, if it is sound."""
        self.reading = self.edited.read()
        if instance := self.reading.instance:
            self.loaded, self.edited.time_unit = instance, instance.time_unit
            state.set_instance(instance)

    def commit_and_redraw(self) -> None:
        """For a change that was not made in a grid, and that the grids must show."""
        self.version = next(_VERSIONS)
        self.commit()


def current() -> Editor:
    """The editor, started afresh if the line was replaced from elsewhere."""
    instance, editor = state.scenario().instance, st.session_state.get(_EDITOR)
    if editor is None or editor.loaded is not instance:
        edited = EditedLine.of(instance)
        editor = st.session_state[_EDITOR] = Editor(instance, edited, edited.read())
    return editor


def discard() -> None:
    """Drop the edits that were not loaded."""
    st.session_state.pop(_EDITOR, None)


def load(instance: Instance) -> None:
    """Replace the line and drop its results. `go_back` undoes it."""
    keep_for_going_back(state.scenario())
    state.set_scenario(Scenario(instance, state.scenario().settings))
    discard()


def keep_for_going_back(scenario: Scenario) -> None:
    st.session_state[_PREVIOUS] = scenario


def previous() -> Scenario | None:
    return st.session_state.get(_PREVIOUS)


def go_back() -> None:
    earlier = st.session_state[_PREVIOUS]
    keep_for_going_back(state.scenario())
    state.set_scenario(earlier)
