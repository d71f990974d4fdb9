"""The choices that make up a study's plan."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import streamlit as st
from pydantic import Field

from mmal_core.experiments.plan import (
    DEFAULT_SOLVERS,
    PAPERS_FACTOR,
    PRESETS,
    Case,
    Found,
    Plan,
    Preset,
    PresetName,
    generated_cases,
    uploaded_cases,
)
from mmal_core.experiments.published import CLASSES
from mmal_core.findings.about import in_unit
from mmal_core.findings.race import SOLVER_HELP
from mmal_core.findings.status import SOLVER_NAMES
from mmal_core.io.sheets import File
from mmal_core.model.limits import MAX_CYCLE_TIME
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.wording import STRATEGY_NAMES, count, listing, number
from pages.shared import settings_form, state
from pages.shared.text import escape

_KEY, _UPLOADS = "study", "study.uploaded"
_MOST_INSTANCES, _LONGEST, _LAST_SEED = 50, 3600.0, 1_000_000
_Takt = Annotated[float, Field(gt=0, le=MAX_CYCLE_TIME)]
_SOURCES = {"generated": "The paper's recipe", "own": "My own files"}
_BUTTONS = ("source", "classes", "solvers", "strategies")
_PRESET_NAMES = {"quick": "Quick (1 min)", "full": "Full (4 min)"}


@dataclass(frozen=True)
class _Choices:
    source: Literal["generated", "own"] = "generated"
    classes: tuple[str, ...] = CLASSES
    instances: Annotated[int, Field(ge=1, le=_MOST_INSTANCES)] = PRESETS["quick"].instances
    solvers: tuple[SolverName, ...] = DEFAULT_SOLVERS
    strategies: tuple[Strategy, ...] = STRATEGIES
    time_limit: Annotated[float, Field(ge=0.1, le=_LONGEST)] = PRESETS["quick"].time_limit
    seed: Annotated[int, Field(ge=0, le=_LAST_SEED)] = 0
    takts: dict[str, _Takt] = field(default_factory=dict)  # By the name of a file that has none.
    uses_rule: bool = False


def ask_for_plan(disabled: bool) -> Plan | None:
    """Draw the form, and return its plan, or None while there are no files to study.

    Raises `InputError` if a choice is empty.
    """
    chosen = state.choices(_KEY, _Choices)

    def bound(name: str) -> dict[str, Any]:
        """The arguments that tie a widget to the choice of this name."""

        def apply(new: Any) -> None:
            _change(**{name: tuple(new) if isinstance(new, list) else new})

        value = getattr(chosen, name)
        shown = list(value) if isinstance(value, tuple) else value
        follow = state.follow_buttons if name in _BUTTONS else state.follow
        return {"disabled": disabled, **follow(f"study.{name}", shown, apply)}

    classes = tuple(name for name in CLASSES if name in chosen.classes)
    generated = chosen.source == "generated"
    with st.container(horizontal=True, gap="medium"):
        st.segmented_control(
            "Lines",
            list(_SOURCES),
            format_func=_SOURCES.__getitem__,
            required=True,
            **bound("source"),
        )
        if generated:
            _ask_preset(chosen, disabled)
            st.number_input("Lines per class", 1, _MOST_INSTANCES, width=140, **bound("instances"))
    if generated:
        st.pills("Classes (tasks × products)", CLASSES, selection_mode="multi", **bound("classes"))
        cases = _generated(classes, chosen.instances, chosen.seed)
    else:
        cases = _with_takts(_uploads(disabled), chosen, disabled)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.pills(
            "Solvers",
            SOLVERS,
            selection_mode="multi",
            format_func=SOLVER_NAMES.__getitem__,
            help=SOLVER_HELP,
            **bound("solvers"),
        )
        st.pills(
            "Strategies",
            STRATEGIES,
            selection_mode="multi",
            format_func=STRATEGY_NAMES.__getitem__,
            **bound("strategies"),
        )
        if fold := settings_form.fold("Settings"):
            with fold:
                st.number_input(
                    "Seconds per run", 0.1, _LONGEST, format="%g", **bound("time_limit")
                )
                st.number_input("Seed", 0, _LAST_SEED, **bound("seed"))
    if not cases and not generated:
        return None
    return Plan(
        cases=cases,
        solvers=tuple(name for name in SOLVERS if name in chosen.solvers),
        strategies=chosen.strategies,
        time_limit=chosen.time_limit,
        seed=chosen.seed,
        generated=generated,
    )


def _change(**changes: Any) -> None:
    state.choose(_KEY, replace(state.choices(_KEY, _Choices), **changes))


def _ask_preset(chosen: _Choices, disabled: bool) -> None:
    def apply(name: PresetName | None) -> None:
        if name:
            _change(classes=CLASSES, **PRESETS[name]._asdict())

    now = Preset(chosen.instances, chosen.time_limit) if {*chosen.classes} == {*CLASSES} else None
    current = next((name for name, preset in PRESETS.items() if preset == now), None)
    st.segmented_control(
        "Preset",
        list(PRESETS),
        format_func=_PRESET_NAMES.__getitem__,
        help="Full has the paper's 15 lines in each class. Times are rough, for two cores.",
        disabled=disabled,
        **state.follow_buttons("study.preset", current, apply),
    )


@st.cache_resource(max_entries=8, show_spinner=False)
def _generated(classes: tuple[str, ...], instances: int, seed: int) -> tuple[Case, ...]:
    return generated_cases(classes, instances, seed)


def _uploads(disabled: bool) -> Found:
    """Ask for files. Their lines outlast a change of page, which empties Streamlit's uploader."""

    def read() -> None:
        files = [File(file.name, file.getvalue()) for file in st.session_state["study.files"]]
        st.session_state[_UPLOADS] = uploaded_cases(files)

    st.file_uploader(
        "One file for each line: a workbook, a zip of CSV files, a scenario or an .alb file",
        accept_multiple_files=True,
        key="study.files",
        on_change=read,
        disabled=disabled,
    )
    found: Found = st.session_state.get(_UPLOADS, Found((), ()))
    for issue in found.left_out:
        st.warning(escape(issue), icon=":material/warning:")
    return found


def _with_takts(read: Found, chosen: _Choices, disabled: bool) -> tuple[Case, ...]:
    """Ask for the takt of each line that has none, and return the lines that have one."""
    found = read.with_takts(chosen.takts, PAPERS_FACTOR if chosen.uses_rule else None)
    used = {case.name: case.instance.line.cycle_time for case in found.cases}

    def set_takt(case: Case, takt: float | None) -> None:
        case.instance.with_line(cycle_time=takt)  # It refuses a takt that no line can have.
        takts = {**state.choices(_KEY, _Choices).takts, case.name: takt}
        _change(takts={name: each for name, each in takts.items() if each})

    if read.without_takt:
        st.markdown("A file that has no takt is left out until you type one, or use the rule.")
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for case in read.without_takt:
                by_rule = f"{number(used[case.name])} by the rule" if chosen.uses_rule else ""
                settings_form.number_field(
                    escape(in_unit(f"Takt of {case.name}", case.instance.time_unit)),
                    f"takt.{case.name}",
                    chosen.takts.get(case.name),
                    partial(set_takt, case),
                    step=1.0,
                    optional=True,
                    placeholder=by_rule,
                    width=220,
                    disabled=disabled,
                )
        st.checkbox(
            f"Where no takt is typed, use {PAPERS_FACTOR} times the longest task, about as in the "
            "paper",
            disabled=disabled,
            **state.follow("study.rule", chosen.uses_rule, lambda on: _change(uses_rule=on)),
        )
    if found.ready:
        names = listing((case.name for case in found.ready), most=5)
        st.caption(escape(f"{count(len(found.ready), 'line')}: {names}"))
    return found.ready
