"""The tab that shows what more moves would buy, and puts any of its layouts on the board."""

import streamlit as st

from mmal_core import solve
from mmal_core.analysis.move_budget import MoveCurve, MovePoint, best_by_moves
from mmal_core.charts.move_budget import move_budget_chart
from mmal_core.findings.move_budget import move_budget_sentence
from mmal_core.jobs.pool import Job
from mmal_core.model.settings import scaled
from mmal_core.wording import count
from mmal_core.workspace.move_budget import VIEW, curve_in, keep_curve, take_point
from pages.shared import jobs, solving, state
from pages.shared.results import show_chart
from pages.shared.text import escape

_JOB, _TITLE = "move_budget", "Trying move budgets"
_PART_OF_LIMIT = 0.2  # For each of about seven searches.


def show_move_budget() -> None:
    workspace = state.workspace()
    curve = curve_in(workspace)
    jobs.watch(_JOB, _show_so_far)
    if jobs.running(_JOB):
        return
    if curve is None:
        st.markdown("What is the best that you can get with a few moves, and what do more buy?")
        st.button("Find out", type="primary", on_click=_start)
        return
    is_proved = curve.finished and all(p.result.status == "optimal" for p in curve.points)
    so_far = "Best so far. " if curve.finished and not is_proved else ""
    st.markdown(f"**{so_far}{escape(move_budget_sentence(curve))}**")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if curve.points:
            st.markdown("Put on the board:", width="content")
        for index, point in enumerate(curve.points):
            st.button(
                count(point.moves, "move"),
                key=f"{VIEW}.{index}",
                type="primary" if point.result.layout == workspace.layout else "secondary",
                help=f"Sets “Most moves” to {point.moves}, and removes any locks.",
                on_click=_take,
                args=(point,),
            )
        if not is_proved:
            st.button("Search these longer", type="tertiary", on_click=_start, args=(True,))

    def take_clicked() -> None:
        for clicked in st.session_state[VIEW].selection.points[:1]:
            if point := curve.at(clicked["x"]):
                _take(point)

    if len(curve.points) > 1:
        chart = move_budget_chart(curve)
        show_chart(chart, key=VIEW, on_select=take_clicked, alt="The saving against the moves")


def _show_so_far(job: Job) -> None:
    if job.partial and job.partial[-1].points:
        show_chart(
            move_budget_chart(job.partial[-1]), key=f"{VIEW}.so_far", alt="The saving so far"
        )


def _take(point: MovePoint) -> None:
    state.do(f"Take the layout with {count(point.moves, 'move')}", take_point, point)


def _start(longer: bool = False) -> None:
    workspace, whole = state.workspace(), solving.search_settings(_JOB, longer)
    settings = scaled(whole, _PART_OF_LIMIT)
    earlier = curve_in(workspace)
    found = [point.evaluation.layout for point in earlier.points] if earlier else []

    def work(job: Job) -> MoveCurve:
        def report(curve: MoveCurve) -> None:
            job.publish(curve)
            job.announce(_TITLE, curve.fraction)

        starts = [*workspace.layouts_in_hand, *found]
        if not (earlier or workspace.current_result()):
            # The short searches alone would miss the station that a whole one saves.
            free = workspace.line.with_line(max_moves=None)
            if best := solve(free, whole, warm_starts=starts, **job.hooks).layout:
                starts.append(best)
            job.announce(_TITLE)
        return best_by_moves(
            workspace.line, settings, warm_starts=starts, on_point=report, **job.hooks
        )

    def on_done(curve: MoveCurve) -> None:
        state.do("Try several move budgets", keep_curve, curve, settings.strategy)

    jobs.start(_JOB, _TITLE, work, on_done)
