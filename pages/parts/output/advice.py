"""Three ways to more units: buffer places, a shorter takt on paper, and a layout of equal cost."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import Evaluation, Settings
from mmal_core.analysis.output.buffers import MOST_PLACES, advise_buffers
from mmal_core.analysis.output.equals import best_of_equals
from mmal_core.analysis.output.takt import TaktAdvice, advise_takt
from mmal_core.charts import output as charts
from mmal_core.findings import output as real
from mmal_core.findings import output_advice as findings
from mmal_core.jobs.pool import Job
from mmal_core.simulation.output import Output
from mmal_core.wording import with_unit
from mmal_core.workspace import output
from pages.parts.output import conditions
from pages.shared import answers, jobs, real_output, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import show_chart, show_table
from pages.shared.text import escape

_BUFFERS, _TAKT, _EQUALS = "output.buffers", "output.takt", "output.equals"


def show_buffers() -> None:
    if (board := conditions.layout_in_hand()) is None:
        return
    workspace = state.workspace()
    places, seed = output.choices(workspace).places, workspace.settings.seed

    def start() -> None:
        def work(job: Job) -> object:
            return advise_buffers(board, places, seed=seed, **job.hooks)

        _start(_BUFFERS, "Trying buffer places", work, output.keep_buffers)

    with _row():
        follow = conditions.follow("places", places)
        st.number_input("Places to add", 1, MOST_PLACES, width=settings_form.NARROW, **follow)
        conditions.ask_for_unit()
        st.button("Find out", type="primary", disabled=jobs.running(_BUFFERS), on_click=start)
        conditions.fold_fields()
    if _is_at_work(_BUFFERS):
        return
    if (advice := output.kept_buffers(workspace, real_output.simulate)) is None:
        st.markdown(
            "Where do a few buffer places gain most? A place between two stations holds one unit, "
            "so that a slow unit at one station does not stop the other."
        )
        return
    answers.headline(findings.buffer_verdict(advice))
    if advice.steps:
        show_chart(charts.buffer_gains(advice), alt="The gain with each further buffer place")
        show_table(findings.buffer_table(advice), "The places, in the order in which to add them")
    _show_basis(advice.before)


def show_takt() -> None:
    if (board := conditions.layout_in_hand()) is None:
        return
    if (advice := output.takt_advice(state.workspace(), real_output.simulate)) is None:
        return
    is_met = advice.is_met(advice.before)
    with _row():
        conditions.ask_for_unit()
        conditions.show_demand_field()
        st.button(
            "Find the takt",
            type="primary",
            disabled=is_met or jobs.running(_TAKT),
            on_click=_start_takt,
            args=(board, advice.demand),
        )
        conditions.fold_fields(budget=True)
    if _is_at_work(_TAKT):
        return
    with answers.headline(findings.takt_verdict(advice)):
        st.markdown(escape(findings.takt_explanation(advice)))
        if advice.tried:
            _offer_takt(board, advice)
    if advice.tried:
        show_chart(charts.output_by_takt(advice), alt="Real output against the takt on paper")
        show_table(findings.takt_table(advice), "Each takt that was tried")
    elif advice.before.shifts and advice.demand:
        shifts = replace(advice.before.shifts, planned=advice.demand)
        show_chart(charts.shift_spread(shifts), alt="How many shifts make how many units")
    show_assumptions()
    _show_basis(advice.before)


def _start_takt(board: Evaluation, demand: int | None, longer: bool = False) -> None:
    settings = _settings(_TAKT, longer)

    def work(job: Job) -> object:
        return advise_takt(board, settings, demand=demand, **job.hooks)

    _start(_TAKT, "Trying shorter takts", work, output.keep_takt)


def _offer_takt(board: Evaluation, advice: TaktAdvice) -> None:
    st.space("xxsmall")
    with _row():
        if best := advice.best:
            takt = with_unit(best.takt, board.instance.time_unit)
            st.button(
                "Use this takt",
                type="primary",
                help="Sets the takt, and puts its layout on the board, without your locks. Undo "
                "takes that back.",
                on_click=state.do,
                args=(f"Balance for a takt of {takt}", output.use_takt, best.result, advice.demand),
            )
        if not advice.is_finished:
            st.button("Search longer", on_click=_start_takt, args=(board, advice.demand, True))


def show_equals() -> None:
    if (board := conditions.layout_in_hand()) is None:
        return
    workspace = state.workspace()
    counts_evenness = output.choices(workspace).counts_evenness

    def start() -> None:
        settings = _settings(_EQUALS)

        def work(job: Job) -> object:
            return best_of_equals(
                board,
                settings,
                known=workspace.layouts_in_hand,
                locked=workspace.locked,
                counts_evenness=counts_evenness,
                **job.hooks,
            )

        _start(_EQUALS, "Trying layouts of the same cost", work, output.keep_equals)

    if not board.feasible:
        with answers.headline("This layout breaks rules, so it has no equals to compare it with."):
            st.button("Balance the line", type="primary", on_click=solving.start_balance)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Find out", type="primary", disabled=jobs.running(_EQUALS), on_click=start)
        st.checkbox(
            "Count the charge for uneven loads",
            disabled=jobs.running(_EQUALS),
            help="It is part of a layout's cost in points, but nobody pays it. Without it, only "
            "the stations, the equipment and the moves must cost no more.",
            **conditions.follow("counts_evenness", counts_evenness),
        )
        conditions.fold_fields(budget=True)
    if _is_at_work(_EQUALS):
        return
    if (advice := output.kept_equals(workspace, real_output.simulate)) is None:
        st.markdown(
            "Does another layout of the same cost make more? The cost sees only the busiest and "
            "the lightest station, but every uneven station holds up the others."
        )
        return
    with answers.headline(findings.equals_verdict(advice)):
        st.markdown(escape(findings.equals_explanation(advice)))
        if advice.better:
            st.space("xxsmall")
            layout = advice.better.evaluation.layout
            step = "Take the layout that makes more", output.use_equal, layout
            st.button("Put it on the board", type="primary", on_click=state.do, args=step)
    if advice.better:
        both = {"this layout": advice.before, "the other": advice.better}
        show_table(real.comparison_table(both), "The real output of both layouts")
        show_table(findings.equals_table(advice), "The tasks in which the layouts differ")
    show_assumptions()
    _show_basis(advice.before)


def _row() -> st.delta_generator.DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall")


def _is_at_work(job: str) -> bool:
    """Show the job's progress or its failure, and return whether it is still running."""
    with st.container():
        jobs.watch(job)
    return jobs.running(job)


def _settings(job: str, longer: bool = False) -> Settings:
    """A search's settings, with the page's seed, so that the page shows what it judged by."""
    seed = state.workspace().settings.seed
    return replace(solving.search_settings(job, longer), seed=seed, objective="cost")


def _start(job: str, title: str, work: Callable[[Job], Any], keep: state.Action[Any]) -> None:
    """Start a search for advice, and keep what it finds unless the question has changed.

    `work` returns advice for the board as it is now, or None if it is stopped too early.
    """
    asked = state.workspace()

    def on_done(advice: object) -> None:
        if not output.is_same_question(asked, state.workspace()):
            st.toast("The line or the board changed meanwhile, so the advice was dropped.")
        elif advice is not None:
            state.amend(keep, advice)

    jobs.start(job, title, work, on_done)


def _show_basis(before: Output) -> None:
    st.caption(escape(f"{real.comparison_note([before])} {real.LEFT_OUT}"))
