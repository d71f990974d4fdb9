"""Below the board: the broken rules, the moves, and what to do with the layout."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mmal_core import Evaluation, Result
from mmal_core.analysis.rebalancing.by_hand import BY_HAND, hand_made_result
from mmal_core.analysis.rebalancing.history import History
from mmal_core.analysis.rebalancing.today import as_todays_line, new_tasks
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.report import layout_report
from mmal_core.export.results import result_workbook
from mmal_core.findings.rebalancing import assumptions
from mmal_core.wording import count
from pages.parts.rebalance import optimising
from pages.parts.rebalance.draft import Draft
from pages.parts.rebalance.moves import show_move_cost, show_moves
from pages.shared import jobs, navigation, state
from pages.shared.launch import with_launch
from pages.shared.results import show_chart
from pages.shared.text import escape, file_name
from pages.shared.what_if import adopt, current_results

_MOST_LISTED = 6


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
        for assumption in assumptions(draft.line, new_tasks(draft.line)):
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


def _offer(label: str, data: partial, name: str) -> None:
    st.download_button(label, data, name, icon=":material/download:", on_click="ignore")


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
        name = draft.line.name
        _offer("Station sheets", partial(report, shown), file_name(name, "stations.html"))
        _offer("Workbook", partial(result_workbook, shown), file_name(name, "rebalanced.xlsx"))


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
