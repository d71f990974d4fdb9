"""The launch sequence that this tab keeps: for its page, for links and for the reports."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any

import streamlit as st
from pydantic import Field

from mmal_core import Result, SequenceResult
from mmal_core.analysis.launch import Launch, OrderKind, launch_of
from mmal_core.export.report import Section, launch_sections
from mmal_core.model.sequence.orders import MAX_UNITS, Order, planned_units
from pages.shared import sharing

_ROUTE = "sequence"
_BOUNDS = "launch.bounds"

_Order = Annotated[Order, Field(max_length=MAX_UNITS)]


@dataclass(frozen=True)
class Choices:
    """`station` and `shown` say whose lateness is drawn. None is the default of each."""

    units: Annotated[int, Field(ge=1, le=MAX_UNITS)] | None = None
    own: _Order = ()
    station: int | None = None
    shown: OrderKind | None = None


@dataclass(frozen=True)
class _Found:
    """Kept with the layout that it is for. A bound cannot be checked, so it does not travel."""

    order: _Order = ()


def choices() -> Choices:
    view = sharing.view(_ROUTE, Choices)
    return view.choices if view else Choices()


def choose(**changes: Any) -> None:
    sharing.keep_view(_ROUTE, replace(choices(), **changes))


def keep(result: SequenceResult, without_peak: Result | None) -> None:
    """The result must be for the line in hand."""
    design = result.design
    assert design.layout is not None
    proved_for = design.instance, design.layout, result.sequence
    st.session_state.setdefault(_BOUNDS, {})[design.strategy] = proved_for, result.lower_bound
    others = [without_peak] if without_peak else []
    sharing.keep_view(
        f"{_ROUTE}.{design.strategy}", _Found(result.sequence), others, [design.layout]
    )


def current(design: Result) -> Launch:
    """The orders in hand for a current result that has a layout."""
    return _deferred(design)()


def with_launch(report: Callable[..., str], design: Result) -> Callable[..., str]:
    """`report`, with sections on the orders for that result. It may be called from any thread."""
    launch = _deferred(design)

    def with_sections(subject: object) -> str:
        has_peak = design.layout and design.instance.line.peak_percent > 100
        extra: list[Section] = launch_sections(launch()) if has_peak else []
        return report(subject, extra=extra)

    return with_sections


def _deferred(design: Result) -> Callable[[], Launch]:
    chosen, view = choices(), sharing.view(f"{_ROUTE}.{design.strategy}", _Found)
    found = view.choices.order if view and view.layouts == (design.layout,) else ()
    proved_for, bound = st.session_state.get(_BOUNDS, {}).get(design.strategy, (None, None))
    return partial(
        launch_of,
        design,
        planned_units(design.instance, chosen.units),
        found,
        bound if proved_for == (design.instance, design.layout, found) else None,
        chosen.own,
        view.results[0] if view and view.results else None,
    )
