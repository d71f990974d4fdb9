"""The widgets that say what to search for, and for how long. Each edits the workspace."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import Instance
from mmal_core.errors import refusal
from mmal_core.findings.about import in_unit
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import STRATEGIES
from mmal_core.wording import STRATEGY_NAMES, number
from mmal_core.workspace import actions
from pages.shared import navigation, state
from pages.shared.text import escape

NARROW = 120  # Pixels. A wider number field gets step buttons, which crowd the number out.

_GOALS = {"cost": "Lowest cost", "cycle-time": "Shortest takt"}


def show_goal() -> None:
    """The goal, and its limit: the takt, or the size of the line."""
    workspace = state.workspace()
    st.selectbox(
        "Goal",
        list(_GOALS),
        format_func=_GOALS.__getitem__,
        help="The cheapest layout at your takt; or the fastest line with a given number of "
        "stations, and then the cheapest layout at that speed.",
        width=132,
        **follow("goal", workspace.settings.objective, _setting("Change the goal", "objective")),
    )
    if workspace.settings.objective == "cost":
        parameter_field("cycle_time", in_unit("Takt", escape(workspace.line.time_unit)), width=100)
    else:
        for name, label in size_limits(workspace.line).items():
            parameter_field(name, label, width=116)


def size_limits(line: Instance) -> dict[str, str]:
    """The parameters that say how large the fastest line may be, with their labels."""
    if line.positions:
        return {"max_headcount": "Most operators", "max_stations": "Most stations"}
    return {"max_stations": "Most stations" if line.line.max_operators == 1 else "Most operators"}


def fold(label: str, **look: Any) -> DeltaGenerator | None:
    """A popover for fields, or None while it is closed: draw its fields only if it is open.

    The browser misses a value that is set while a popover is closed, and shows the field empty.
    """
    key = f"{navigation.current_route()}.fold.{label}"
    popover = st.popover(label, key=key, on_change="rerun", **{"type": "tertiary", **look})
    return popover if popover.open else None


def show_budget() -> None:
    """The time limit and the seed. Few need them, so they belong in a `fold`."""
    settings = state.workspace().settings

    def set_time_limit(seconds: float) -> None:
        changes = {"time_limit": seconds, "work_limit": None}
        state.do("Change the time limit", actions.change_settings, **changes)

    number_field(
        "Time limit (s)",
        "time_limit",
        float(settings.time_limit),
        set_time_limit,
        step=5.0,
        help="For each search. A search ends sooner if it proves its answer best.",
    )
    number_field(
        "Seed",
        "seed",
        settings.seed,
        _setting("Change the seed", "seed"),
        step=1,
        help="Another seed makes other random choices, and may find another layout.",
    )
    if settings.work_limit:
        st.caption(
            f"This scenario has a work budget of {number(settings.work_limit)} in place of the "
            "time limit. Change the time limit to use that instead."
        )


def strategy_choice() -> None:
    def choose(strategy: Any) -> None:
        state.do("Change the strategy", actions.choose_strategy, strategy)

    st.selectbox(
        "Strategy",
        STRATEGIES,
        format_func=STRATEGY_NAMES.__getitem__,
        help="Parallel: a task may be at several stations, for different products. "
        "Non-parallel: each task is at one station, for all products.",
        width=132,
        **follow("strategy", state.workspace().strategy, choose),
    )


def parameter_field(name: str, label: str = "", *, part: str = "", **look: Any) -> None:
    """A field for one of the line's parameters. Emptying it brings its default back.

    `part` tells two fields for one parameter on one page apart.
    """
    parameter, value = PARAMETERS[name], getattr(state.line().line, name)
    kind: Any = int if parameter.kind == "count" else float

    def apply(new: float | None) -> None:
        changed = {name: parameter.default if new is None else new}
        state.do(f"Change “{parameter.label}”", actions.set_values, **changed)

    number_field(
        label or parameter.label,
        name + part,
        None if value == parameter.default else kind(value),
        apply,
        step=kind(1),
        optional=name != "cycle_time",
        **{"placeholder": parameter.unset, "help": parameter.help, **look},
    )


def number_field(
    label: str,
    key: str,
    value: float | None,
    apply: Callable[[Any], object],
    *,
    step: float,
    optional: bool = False,
    width: Any = NARROW,
    **look: Any,
) -> None:
    """A number that the core validates. `key` need only be unique on its page."""
    if isinstance(value, int) and value >= 2**53:  # The browser cannot hold it as a number.
        value, look["placeholder"] = None, str(value)

    def checked(entered: float | None) -> None:
        if entered is None and not optional:
            name = label.partition(" (")[0]
            raise refusal(f"{name} cannot be empty.", f"It stays at {number(value)}.")
        apply(entered)

    st.number_input(
        label,
        value=None,
        step=step,
        format="%d" if isinstance(step, int) else "%.10g",
        width=width,
        **look,
        **follow(key, value, checked),
    )


def follow(key: str, value: Any, apply: Callable[[Any], object]) -> dict[str, Any]:
    """`state.follow`, for a widget that several pages draw."""
    return state.follow(f"{navigation.current_route()}.{key}", value, apply)


def _setting(action: str, name: str) -> Callable[[Any], None]:
    return lambda value: state.do(action, actions.change_settings, **{name: value})
