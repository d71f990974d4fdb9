"""The widgets that say what to solve, and how. Each edits the scenario."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import InputError, Settings
from mmal_core.errors import refusal
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.wording import STRATEGY_NAMES, number
from pages.shared import navigation, state
from pages.shared.text import escape

SOLVER_NAMES: dict[SolverName, str] = {
    "auto": "Automatic (recommended)",
    "search": "Search, for large lines",
    "exact": "Exact, for proofs",
    "cbc": "CBC, the paper's model",
    "isa": "ISA, the paper's annealing",
    "sa": "SA, plain annealing",
}
_NARROW = 120  # Pixels. A wider number field gets step buttons, which crowd the number out.
_GOALS = {"cost": "Lowest cost", "cycle-time": "Shortest cycle time"}
_SCHEDULE = {
    "initial_temperature": (
        "Initial temperature",
        10.0,
        "T0. The higher it is, the more readily a dearer layout is tried at the start.",
    ),
    "final_temperature": ("Final temperature", 0.01, "Tf. The run ends on cooling to this."),
    "cooling_rate": (
        "Cooling rate",
        0.01,
        "Each temperature is this part of the one before. Closer to 1 searches for longer.",
    ),
}


def show_settings() -> None:
    """The goal and its one limit, the solver and its budget, and any annealing schedule."""
    settings = state.scenario().settings
    with st.container(horizontal=True):
        _goal(settings)
        _line_limit()
        _solver(settings)
    if settings.solver in ("isa", "sa"):
        with st.container(horizontal=True):
            _schedule()
    if settings.work_limit:
        st.caption(
            f"This scenario has a work budget of {number(settings.work_limit)} in place of the "
            "time limit. Change the time limit to use that instead."
        )


def strategy_choice() -> None:
    st.segmented_control(
        "Strategy",
        STRATEGIES,
        format_func=STRATEGY_NAMES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **_follow(
            "strategy",
            state.scenario().settings.strategy,
            lambda strategy: state.change_settings(strategy=strategy),
        ),
    )


def _follow(field: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    return state.follow(f"{navigation.current_route()}.{field}", value, apply)


def _goal(settings: Settings) -> None:
    st.selectbox(
        "Goal",
        list(_GOALS),
        format_func=_GOALS.__getitem__,
        help="The cheapest layout at your cycle time; or the fastest line with a given number of "
        "stations, and then the cheapest layout at that speed.",
        width=190,
        **_follow("goal", settings.objective, lambda v: state.change_settings(objective=v)),
    )


def _solver(settings: Settings) -> None:
    st.selectbox(
        "Solver",
        SOLVERS,
        format_func=SOLVER_NAMES.__getitem__,
        help="Automatic suits every line. CBC, ISA and SA are the paper's methods.",
        width=240,
        **_follow("solver", settings.solver, lambda v: state.change_settings(solver=v)),
    )
    _number(
        "Time limit (s)",
        "time_limit",
        float(settings.time_limit),
        lambda seconds: state.change_settings(time_limit=seconds, work_limit=None),
        step=5.0,
        help="For each strategy. A run ends sooner if it proves its layout best.",
        width=_NARROW,
    )
    _number(
        "Seed",
        "seed",
        settings.seed,
        lambda seed: state.change_settings(seed=seed),
        step=1,
        help="Another seed makes other random choices, and may find another layout.",
        width=_NARROW,
    )


def _line_limit() -> None:
    instance = state.scenario().instance

    def change(**line: Any) -> None:
        state.set_instance(state.scenario().instance.with_line(**line))

    if state.scenario().settings.objective == "cost":
        cycle_time, time_unit = instance.line.cycle_time, escape(instance.time_unit)
        _number(
            f"Cycle time ({time_unit})" if time_unit else "Cycle time",
            "cycle_time",
            cycle_time and float(cycle_time),
            lambda time: change(cycle_time=time),
            step=1.0,
            help="C. The time that each station has for one unit.",
            width=_NARROW,
        )
    else:
        _number(
            "Most stations" if instance.line.max_operators == 1 else "Most operators",
            "max_stations",
            instance.max_stations,
            lambda stations: change(max_stations=stations),
            step=1,
            help="J. The line has this many workplaces, and each operator needs one.",
            width=_NARROW,
        )


def _schedule() -> None:
    def setter(field: str) -> Callable[[Any], None]:
        return lambda value: state.change_settings(
            annealing=replace(state.scenario().settings.annealing, **{field: value})
        )

    schedule = state.scenario().settings.annealing
    for field, (label, step, meaning) in _SCHEDULE.items():
        value = float(getattr(schedule, field))
        _number(label, field, value, setter(field), step=step, help=meaning)
    _number(
        "Steps per temperature",
        "steps_per_temperature",
        schedule.steps_per_temperature,
        setter("steps_per_temperature"),
        step=1,
        optional=True,
        placeholder="Automatic",
        help="R. If empty, 5 × tasks × products.",
    )


def _number(
    label: str,
    field: str,
    value: float | None,
    apply: Callable[[Any], None],
    *,
    step: float,
    optional: bool = False,
    width: int = 190,
    **options: Any,
) -> None:
    """A number that the core validates. A refusal calls the field by its label."""
    name = label.partition(" (")[0]
    if isinstance(value, int) and value >= 2**53:  # The browser cannot hold it as a number.
        value, options["placeholder"] = None, str(value)

    def checked(entered: float | None) -> None:
        if entered is None and not optional:
            raise refusal(f"{name} cannot be empty.", f"It stays at {number(value)}.")
        try:
            apply(entered)
        except InputError as error:
            issues = (replace(i, message=i.message.replace(field, name)) for i in error.issues)
            raise InputError(issues) from error

    st.number_input(
        label,
        value=None,
        step=step,
        format="%d" if isinstance(step, int) else "%.10g",
        width=width,
        **options,
        **_follow(field, value, checked),
    )
