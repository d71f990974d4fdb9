"""Below the board: the broken rules, the moves, and what to do with the layout."""

import html
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from mmal_core import Evaluation, Result
from mmal_core.analysis.rebalancing.by_hand import BY_HAND, History, hand_made_result
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.charts import style
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.report import layout_report
from mmal_core.export.results import result_workbook
from mmal_core.findings.changes import assumptions, move_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import count, number
from pages.parts.balance import optimising
from pages.parts.balance.draft import Draft
from pages.shared import jobs, navigation, state
from pages.shared.launch import with_launch
from pages.shared.results import offer_download, show_chart
from pages.shared.solving import adopt, current_results
from pages.shared.text import escape, file_name

_MOST_LISTED = 6
_MOST_MOVES = 20
_TABLE_STYLE = f"""<style>
.moves {{ width: 100%; border-collapse: collapse; font-size: 0.875rem; }}
.moves :is(th, td) {{ padding: 0.3rem 0.5rem; border-bottom: 1px solid {style.GRID}; }}
.moves td:first-child {{ min-width: min(24ch, 45vw); }}
.moves th {{ color: {style.MUTED}; font-weight: 400; text-align: left; }}
</style>"""


def ask_for_a_start() -> None:
    st.info(
        "There is no layout to start from yet. Say on the Data page at which station each task "
        "stands today, or solve the line first."
    )
    with st.container(horizontal=True):
        navigation.link("data")
        navigation.link("solve")


def show_details(draft: Draft) -> None:
    change = draft.change
    _show_uses(draft)
    with st.container():
        _show_broken_rules(change.evaluation)
    before = "today's line" if change.is_from_today else "the result"
    moves, last, chart = st.tabs(
        [f"Moves from {before}", "Moves in the last step", before.capitalize()],
        key="rebalance.tab",
        on_change="rerun",
    )
    if moves.open:
        with moves:
            show_moves(draft, change, f"The board shows {before}, so nothing has moved.")
            if change.is_from_today:
                show_move_cost(draft)
    if last.open:
        with last:
            earlier = draft.history.earlier_layout or change.layout
            step = replace(change, before=earlier, takt_today=None)
            show_moves(draft, step, "No step has moved a task yet.")
    if chart.open:
        with chart:
            line = draft.line.with_line(cycle_time=change.evaluation_before.cycle_time)
            figure = yamazumi(
                line, draft.before, draft.product, mix=draft.mix, title=before.capitalize()
            )
            show_chart(figure, key="rebalance.before", alt="Each station's tasks, before")
    if change.is_from_today:
        for assumption in assumptions(draft.line):
            st.caption(escape(assumption))
    else:
        st.caption(
            "This line does not say where its tasks stand today. Give each task a station on the "
            "Data page, or make this layout today's line. Equipment that stays then costs nothing, "
            "and you can ask here what a change in volume would move."
        )


def _show_broken_rules(evaluation: Evaluation) -> None:
    """All of them. A long list scrolls."""
    if broken := evaluation.violations:
        with st.container(height=220 if len(broken) > _MOST_LISTED else "content", border=False):
            st.error(
                "\n".join(f"- {escape(violation.message)}" for violation in broken),
                title=f"This layout breaks {count(len(broken), 'rule')}",
                icon=":material/rule:",
            )


def _show_uses(draft: Draft) -> None:
    change = draft.change
    shown = Result(
        instance=draft.line,
        strategy=change.strategy,
        solver=BY_HAND,
        status="feasible" if change.evaluation.feasible else "unknown",
        layout=change.layout,
        evaluation=change.evaluation,
    )
    solved = state.current_result(change.strategy)
    is_result = solved is not None and solved.layout == change.layout
    if (found := solved if is_result else optimising.result_for(draft)) and found.layout:
        shown = found
    report = with_launch(layout_report, shown) if change.evaluation.feasible else layout_report
    with st.container(horizontal=True):
        st.button(
            "Keep as the result",
            icon=":material/check:",
            disabled=is_result or not change.evaluation.feasible,
            help="The other pages then show this layout. It must keep every rule.",
            on_click=_keep_as_result,
            args=(draft,),
        )
        st.button(
            "Make this today's line",
            disabled=change.is_from_today and not change.moves and not change.volume_percent,
            help="Moves and volume are then counted from this layout, at this takt.",
            on_click=_make_today,
            args=(draft,),
        )
        name = partial(file_name, draft.line.name)
        offer_download("Station sheets", partial(report, shown), name("stations.html"))
        offer_download("Workbook", partial(result_workbook, shown), name("rebalanced.xlsx"))


def _keep_as_result(draft: Draft) -> None:
    strategy = draft.change.strategy
    solved = state.current_result(strategy)
    result = hand_made_result(draft.line, draft.change.layout, strategy, solved)
    adopt([*(r for r in current_results() if r.cycle_time_bound is None), result])
    draft.keep()
    st.toast(f"This is now the {strategy} result.")


def _make_today(draft: Draft) -> None:
    layout = draft.change.layout
    jobs.forget(optimising.JOB)
    state.set_instance(as_todays_line(draft.line, layout))
    state.change_settings(objective="cost")
    replace(draft, history=History.of([layout]), takt_today=draft.line.cycle_time).keep()
    st.toast("That layout is now today's line.")


def show_moves(draft: Draft, change: Rebalancing, if_none: str) -> None:
    table = move_table(change, draft.history.now.locked)
    if not table.rows:
        st.caption(if_none)
        return
    with st.container(height=480 if len(table.rows) > _MOST_MOVES else "content", border=False):
        st.html(_as_html(table))
    offer_download("Moves as CSV", table.as_csv, file_name(draft.line.name, "moves.csv"))


def _as_html(table: Table) -> str:
    """A grid would cut long names off, and Markdown cells are too slow to follow each drop."""

    def row(tag: str, cells: Sequence[Cell]) -> str:
        texts = (cell if isinstance(cell, str) else number(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row("td", cells) for cells in table.rows)
    head = row("th", table.headings)
    return f'{_TABLE_STYLE}<table class="moves"><thead>{head}</thead><tbody>{body}</tbody></table>'


def show_move_cost(draft: Draft) -> None:
    def set_move_cost(cost: float | None) -> None:
        draft.keep()
        instance = state.scenario().instance
        free = {"assumed_move_percent": 0.0} if cost == 0 else {}
        state.set_instance(instance.with_line(move_cost=cost or 0.0, **free))

    is_assumed = draft.line.move_cost and not draft.line.line.move_cost
    given = None if is_assumed else float(draft.line.line.move_cost)
    st.number_input(
        PARAMETERS["move_cost"].label,
        0.0,
        float(MAX_AMOUNT),
        value=None,
        step=1.0,
        format="%.10g",
        placeholder=f"Assumed: {number(draft.line.move_cost)}",
        width=220,
        help="Paid, on top of the equipment's price, for each task set up at a new station.",
        **state.follow("rebalance.move_cost", given, set_move_cost),
    )
