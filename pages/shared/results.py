"""Pieces that show a layout or a fault, alike on every page."""

from collections.abc import Callable, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from mmal_core import Evaluation, Instance, Issue, Result
from mmal_core.analysis.variants import with_parameter
from mmal_core.charts import style
from mmal_core.charts.combination import chart_of
from mmal_core.charts.comparison import convergence
from mmal_core.charts.units import orders_by_name
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.results import solved
from mmal_core.findings.changes import figures
from mmal_core.findings.combination import summary
from mmal_core.findings.station_sheets import station_sheets
from mmal_core.findings.status import folded, line_cures, offer, with_labels
from mmal_core.findings.tables import (
    Cell,
    Table,
    as_text,
    assignment_table,
    station_table,
    value_and_limit_table,
    value_and_limit_title,
    work_table,
)
from mmal_core.wording import number, percent
from pages.shared import retry, state
from pages.shared.text import escape

_MOST_ISSUES = 12
_ROW_HEIGHT, _LETTER_WIDTH, _PADDING, _WIDEST_COLUMN = 35, 7, 18, 480  # Pixels.
_STATIONS_IN_PART = 20
_INDICATORS_IN_PAIRS_ON_A_PHONE = """<style>@media (max-width: 640px) {
    [data-testid=stColumn]:has([data-testid=stMetric]) { min-width: 40%; }
}</style>"""


def show_chart(figure: go.Figure, **options: Any) -> Any:
    """`st.plotly_chart` in the house style. Give it an `alt` text, and a `key` if it may repeat."""
    return st.plotly_chart(figure, theme=None, config=style.CONFIG, **options)


def offer_download(label: str, make: Callable[[], bytes | str], name: str, **options: Any) -> None:
    """A button that makes the file only when it is pressed, and does not run the page again."""
    st.download_button(label, make, name, icon=":material/download:", on_click="ignore", **options)


def show_table(
    table: Table, description: str, most_rows: int = 12, unclipped: bool = False
) -> None:
    """A grid, whose cells are never read as Markdown. Past `most_rows` it scrolls.

    A grid sizes a column by its usual cell, and clips a long one, unless it is `unclipped`.
    """
    columns = {
        f"column {index}": [_cell(row[index]) for row in table.rows]
        for index in range(len(table.headings))
    }
    st.dataframe(
        columns,
        column_config={
            key: st.column_config.Column(
                heading, alignment="left", width=_width([heading, *cells]) if unclipped else None
            )
            for (key, cells), heading in zip(columns.items(), table.headings, strict=True)
        },
        height=_ROW_HEIGHT * (min(len(table.rows), most_rows) + 1) + 3,
        hide_index=True,
        placeholder="",
        alt=description,
    )


def _cell(value: Cell) -> Cell:
    """A number stays one, so that it sorts, but has no more decimals than in a sentence."""
    return round(value, 2 if abs(value) >= 1 else 4) if isinstance(value, float) else value


def _width(cells: Sequence[Cell]) -> int:
    return min(_LETTER_WIDTH * max(len(str(cell)) for cell in cells) + _PADDING, _WIDEST_COLUMN)


def show_layout(result: Result, key: str) -> None:
    """Each of `LAYOUT_TABS`, from the Yamazumi chart to the convergence plot."""
    tabs = st.tabs(list(LAYOUT_TABS), key=f"{key}.tab", on_change="rerun")
    for tab, show in zip(tabs, LAYOUT_TABS.values(), strict=True):
        if tab.open and result.evaluation:
            with tab:
                show(result, key)


def show_yamazumi(evaluation: Evaluation, key: str, title: str | None = None) -> None:
    """The chart, under its selectors. Streamlit resets one whose choice the line no longer has."""
    instance = evaluation.instance
    with st.container(horizontal=True):
        order = _choose_order(instance, f"{key}.order")
        product = None if order else _choose_product(instance, f"{key}.product")
        mix = None if order or product else _choose_mix(instance, f"{key}.mix")
        part = _choose_stations(evaluation, f"{key}.stations")
    figure = yamazumi(
        instance, evaluation.layout, product, mix=mix, order=order, stations=part, title=title
    )
    show_chart(figure, key=f"{key}.yamazumi", alt="The tasks of each station, stacked")


def _show_stations(result: Result, key: str) -> None:
    evaluation, instance = solved(result), result.instance
    mix = _choose_mix(instance, f"{key}.mix")
    whose = "operator's" if instance.positions else "station's"
    time = "time" if instance.has_one_variant_of_each else "mean time"
    st.caption(f"Each {whose} load over the mix, and the {time} for each product.")
    show_table(station_table(evaluation, tasks="count", mix=mix), "The stations", 20)
    if (totals := value_and_limit_table(evaluation)).rows:
        title = value_and_limit_title(instance)
        st.caption(f"{title}, for an average unit of the plan.")
        show_table(totals, title, 20)
    st.caption(f"Each {whose} tasks, in an order that suits every product.")
    show_table(work_table(evaluation), "The stations' tasks")


def _show_sheet(result: Result, key: str) -> None:
    """One workplace's sheet, as it would be printed."""
    evaluation = solved(result)
    places = {result.instance.place_name(here.place): here.place for here in evaluation.workplaces}
    chosen = st.selectbox(
        "Station", list(places), key=f"{key}.sheet", width=240, persist_state="session"
    )
    [sheet] = station_sheets(evaluation, only=places[chosen])
    st.markdown("  \n".join(map(escape, sheet.facts)))
    for message in sheet.broken_rules:
        st.error(escape(message), icon=":material/rule:")
    st.caption(escape(f"{sheet.work_heading}. {sheet.work_note}"))
    for table in sheet.work:
        show_table(as_text(table), "The station's tasks in order", 25, unclipped=True)
    if sheet.combination:
        st.markdown(f"**Standard work.** {escape(summary(sheet.combination))}")
        figure = chart_of(sheet.combination)
        show_chart(figure, key=f"{key}.combination", alt="Work, walks, waits and machines in time")
    if sheet.changes:
        st.caption("Changes from today.")
        show_table(sheet.changes, "The changes from today")


def _show_assignment(result: Result, _key: str) -> None:
    st.caption("The station at which each product does each task.")
    show_table(assignment_table(result.instance, solved(result).layout), "The station of each task")


def _show_convergence(result: Result, key: str) -> None:
    if result.trace:
        show_chart(convergence(result), key=f"{key}.trace", alt="Best cost against time")
    else:
        st.caption("There is no record of a search for this layout.")


LAYOUT_TABS: dict[str, Callable[[Result, str], None]] = {
    "Yamazumi chart": lambda result, key: show_yamazumi(solved(result), key),
    "Stations": _show_stations,
    "Sheets": _show_sheet,
    "Assignment": _show_assignment,
    "Convergence": _show_convergence,
}


def _choose_stations(evaluation: Evaluation, key: str) -> list[int] | None:
    """A part of a line that is too long for its tasks to be named all at once, or None for all."""
    numbers = list(evaluation.operators_by_station)
    if len(numbers) <= _STATIONS_IN_PART:
        return None
    name, parts = evaluation.instance.station_name, {}
    for start in range(0, len(numbers), _STATIONS_IN_PART):
        part = numbers[start : start + _STATIONS_IN_PART]
        parts[f"{name(part[0])} to {name(part[-1])}"] = part
    return parts.get(st.selectbox("Stations", ["All", *parts], key=key, width=200))


def _choose_order(instance: Instance, key: str) -> str | None:
    """One order's name, or None for the mean."""
    if not (orders := orders_by_name(instance)):
        return None
    return st.selectbox(
        "Order",
        list(orders),
        index=None,
        placeholder="The mean",
        key=key,
        width=200,
        persist_state="session",
    )


def _choose_product(instance: Instance, key: str) -> str | None:
    """One product's name, or None for all of them."""
    if len(instance.products) == 1:
        return None
    chosen = st.selectbox(
        "Product",
        ["", *instance.shares],
        format_func=lambda name: name or "Weighted by the mix",
        key=key,
        width=240,
        persist_state="session",
    )
    return chosen or None


def _choose_mix(instance: Instance, key: str) -> str | None:
    """The name of a further mix, or None for the plan."""
    if not instance.mix_names:
        return None
    mixes = ["", *instance.mix_names]
    chosen = st.selectbox("Mix", mixes, format_func=lambda m: m or "The plan", key=key, width=200)
    return chosen or None


def show_issues(issues: Sequence[Issue], title: str, *, cures: bool = True) -> None:
    """Each fault with its place and its fix. A long list scrolls.

    A cure that changes the line is a button. Turn `cures` off if the issues are of another line.
    """
    lines = [with_place(i, f"{i.message} {i.fix}") for i in map(with_labels, folded(issues))]
    body = lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
    with st.container(height=360 if len(lines) > _MOST_ISSUES else "content", border=False):
        st.error(body, title=title, icon=":material/error:")
    if cures and (changes := line_cures(issues)):
        _offer_cures(changes, title)


def with_place(issue: Issue, text: str) -> str:
    """The text as Markdown, after the issue's place if it has one."""
    return f"**{escape(issue.place)}**: {escape(text)}" if issue.place else escape(text)


def _offer_cures(changes: dict[str, Any], key: str) -> None:
    line = state.line()
    with st.container(horizontal=True):
        for index, (field, value) in enumerate(changes.items()):
            kind: Any = "secondary" if index else "primary"
            label, meaning = offer(line, field, value), "Changes the line, and solves it."
            if st.button(escape(label), key=f"cure.{key}.{field}", type=kind, help=meaning):
                retry.solve_with(label, with_parameter(line, field, value))


def show_indicators(
    evaluation: Evaluation, time_unit: str = "", baseline: Evaluation | None = None
) -> None:
    """Stations, cost, load range and efficiency in a row, each with its change from `baseline`."""
    meanings = {
        "Operators": (
            "One for each position that has a task."
            if evaluation.by_position
            else "Where a task is longer than the takt, several at a station take units in turn."
        ),
        "Stations": "Stations that have at least one task.",
        "Cost": "Equipment and tools, plus stations, plus the charge for uneven loads.",
        "Load range": (
            "The busiest station's load less the lightest one's, averaged over the product mix."
        ),
        "Efficiency": (
            f"The part of the operators' time that is worked. Balance delay "
            f"{percent(evaluation.balance_delay)}, smoothness index "
            f"{number(evaluation.smoothness_index)}."
        ),
    }
    found = figures(evaluation, baseline or evaluation, time_unit)
    shown = [found[label] for label in meanings if label in found]
    st.html(_INDICATORS_IN_PAIRS_ON_A_PHONE)
    for column, (label, value, change, _) in zip(st.columns(len(shown)), shown, strict=True):
        if change and label == "Efficiency":
            change += "%"
        column.metric(
            label,
            escape(value) if label == "Load range" else value,  # It holds the user's unit of time.
            change or None,
            delta_color="normal" if label == "Efficiency" else "inverse",
            help=meanings[label],
            border=True,
            height="stretch",
        )
