"""The choices that make up a study's plan."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import streamlit as st
from pydantic import Field

from mmal_core.experiments.plan import (
    DEFAULT_SOLVERS,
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
from mmal_core.io.sheets import File
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.wording import STRATEGY_NAMES, count, listing
from pages.shared import settings_form, sharing, state
from pages.shared.text import escape

_KEY, _UPLOADS = "study", "study.uploaded"
_MOST_INSTANCES, _LONGEST, _LAST_SEED = 50, 3600.0, 1_000_000
_SOURCES = {"generated": "The paper's recipe", "own": "My own files"}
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


def ask_for_plan(disabled: bool) -> Plan | None:
    """None until there are files to study. Raises `InputError` if a choice is empty."""
    chosen = _choices()

    def bound(field: str) -> dict[str, Any]:
        def apply(new: Any) -> None:
            _change(**{field: tuple(new) if isinstance(new, list) else new})

        value = getattr(chosen, field)
        shown = list(value) if isinstance(value, tuple) else value
        return {"disabled": disabled, **state.follow(f"study.{field}", shown, apply)}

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
        st.number_input(
            "Seconds per run",
            0.1,
            _LONGEST,
            step=1.0,
            format="%g",
            width=140,
            **bound("time_limit"),
        )
    if generated:
        st.pills("Classes (tasks × products)", CLASSES, selection_mode="multi", **bound("classes"))
    cases = _generated(classes, chosen.instances, chosen.seed) if generated else _uploads(disabled)
    with st.container(horizontal=True, gap="medium"):
        names = "  \n".join(f"{key}: {name}" for key, name in settings_form.SOLVER_NAMES.items())
        st.pills("Solvers", SOLVERS, selection_mode="multi", help=names, **bound("solvers"))
        st.pills(
            "Strategies",
            STRATEGIES,
            selection_mode="multi",
            format_func=STRATEGY_NAMES.__getitem__,
            **bound("strategies"),
        )
        st.number_input("Seed", 0, _LAST_SEED, width=140, **bound("seed"))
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


def _choices() -> _Choices:
    if _KEY not in st.session_state:
        kept = sharing.view(_KEY, _Choices)
        st.session_state[_KEY] = kept.choices if kept else _Choices()
    return st.session_state[_KEY]


def _change(**changes: Any) -> None:
    st.session_state[_KEY] = replace(_choices(), **changes)
    sharing.keep_view(_KEY, _choices())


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
        **state.follow("study.preset", current, apply),
    )


@st.cache_resource(max_entries=8, show_spinner=False)
def _generated(classes: tuple[str, ...], instances: int, seed: int) -> tuple[Case, ...]:
    return generated_cases(classes, instances, seed)


def _uploads(disabled: bool) -> tuple[Case, ...]:
    """The lines stay when the user leaves the page, though Streamlit empties the uploader."""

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
    if found.cases:
        names = listing((case.name for case in found.cases), most=5)
        st.caption(escape(f"{count(len(found.cases), 'line')}: {names}"))
    return found.cases
