"""The line being edited. A faulty edit stays here while the last good line stays loaded."""

from dataclasses import dataclass, field
from itertools import count

import streamlit as st
from mmal_core.scenarios.scenario import Scenario
from pages.shared.unused_edits import UnusedEdits

from mmal_core import Instance
from mmal_core.io import Reading
from mmal_core.io.editing import EditedLine
from mmal_core.io.instance_tables import Grid
from mmal_core.io.sheets import text_of
from pages.shared import sharing, state, unused_edits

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
            self.edited.list_tools(instance)
            state.set_instance(instance)
            unused_edits.discard()
        else:
            unused_edits.keep(self._unused())

    def _unused(self) -> UnusedEdits:
        tables = {
            name: [[c if isinstance(c, float) else text_of(c) for c in row] for row in rows]
            for name, rows in self.edited.tables.items()
        }
        loaded = vars(self.loaded.line)
        settings = {k: v for k, v in vars(self.edited.line).items() if v != loaded[k]}
        first = self.reading.issues[0]
        place = f"{first.file}, row {first.row}: " if first.row else ""
        return UnusedEdits(place + first.message, tables, settings)

    def commit_and_redraw(self) -> None:
        """For a change that was not made in a grid, and that the grids must show."""
        self.version = next(_VERSIONS)
        self.commit()


def current() -> Editor:
    """The editor, started afresh if the line was replaced or its edits discarded elsewhere."""
    instance, editor = state.scenario().instance, st.session_state.get(_EDITOR)
    unused = unused_edits.kept()
    if editor is None or editor.loaded is not instance or (editor.reading.issues and not unused):
        edited = EditedLine.of(instance)
        if unused and _fits(unused, edited):
            edited.tables |= {name: [[*r] for r in rows] for name, rows in unused.tables.items()}
            edited.change_line(**unused.settings)
        editor = st.session_state[_EDITOR] = Editor(instance, edited, edited.read())
    return editor


def _fits(unused: UnusedEdits, edited: EditedLine) -> bool:
    """A scenario file could hold anything under that key."""
    are_tables = all(rows and len(set(map(len, rows))) == 1 for rows in unused.tables.values())
    return are_tables and unused.settings.keys() <= vars(edited.line).keys()


def discard() -> None:
    """Drop the edits that were not loaded."""
    st.session_state.pop(_EDITOR, None)
    unused_edits.discard()


def load(instance: Instance) -> None:
    """Replace the line and drop its results. `go_back` undoes it."""
    keep_for_going_back(state.scenario())
    state.set_scenario(Scenario(instance, state.scenario().settings))
    sharing.session().pages.pop(unused_edits.SOURCE, None)
    discard()


def keep_for_going_back(scenario: Scenario) -> None:
    st.session_state[_PREVIOUS] = scenario


def previous() -> Scenario | None:
    return st.session_state.get(_PREVIOUS)


def go_back() -> None:
    earlier = st.session_state[_PREVIOUS]
    keep_for_going_back(state.scenario())
    state.set_scenario(earlier)
