"""Today's line beside the proposal."""

from dataclasses import replace

import streamlit as st

from mmal_core import Evaluation, Instance, Layout, Result, evaluate, solve
from mmal_core.analysis.infeasibility.conflicts import diagnose
from mmal_core.analysis.rebalancing.today import as_todays_line, new_tasks, todays_layout
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.findings.rebalancing import move_table, rebalancing_verdict
from mmal_core.io.csv_out import csv_bytes
from mmal_core.jobs.pool import Job
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.wording import count, listing
from pages.shared import answers, jobs, navigation, settings_form, solving, state
from pages.shared.results import choose_product, show_chart, show_indicators, show_table
from pages.shared.text import escape, file_name
from pages.shared.what_if import current_results

_JOB = "rebalance.propose"
_MOST_LISTED = 4
_STATIONS_BESIDE = 10


def today_on(line: Instance) -> Layout:
    return todays_layout(line, [r.layout for r in state.scenario().results.values() if r.layout])


def make_today(layout: Layout) -> None:
    state.set_instance(as_todays_line(state.scenario().instance, layout))
    st.toast("That layout is now today's line.")


def show_broken_rules(evaluation: Evaluation, subject: str) -> None:
    """All of them. A long list scrolls."""
    if broken := evaluation.violations:
        with st.container(height=175 if len(broken) > _MOST_LISTED else "content", border=False):
            st.error(
                "\n".join(f"- {escape(violation.message)}" for violation in broken),
                title=f"{subject} breaks {count(len(broken), 'rule')}",
                icon=":material/rule:",
            )


def show_proposal(line: Instance) -> None:
    if not line.has_current_line:
        _ask_for_today()
        return
    today = today_on(line)
    _show_controls(line, today)
    result = state.current_result(state.scenario().settings.strategy)
    before = evaluate(line, today)
    if result and result.layout and result.evaluation:
        st.subheader(escape(rebalancing_verdict(before, today, result)), anchor=False)
        answers.show_status(result)
        show_indicators(result.evaluation, line.time_unit, before)
        show_broken_rules(before, "Today's line")
        _show_layouts(line, {"Today": today, "Proposal": result.layout})
        _show_moves(line, today, result.layout)
    else:
        if result:
            answers.show_status(result)
        st.subheader("Today's line", anchor=False)
        show_indicators(before, line.time_unit)
        show_broken_rules(before, "Today's line")
        _show_layouts(line, {"Today": today})
    _show_assumptions(line)


def _ask_for_today() -> None:
    st.info(
        "This line does not say where its tasks stand today. Enter each task's current station on "
        "the Data page, or let a layout stand for today's line. Equipment that stays where it is "
        "then costs nothing."
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        for result in (result for result in current_results() if result.layout):
            label = f"Make the {result.strategy} layout today's line"
            st.button(label, on_click=make_today, args=(result.layout,))
        navigation.link("data")


def _show_controls(line: Instance, today: Layout) -> None:
    def set_move_cost(cost: float) -> None:
        state.set_instance(state.scenario().instance.with_line(move_cost=cost))

    with st.container(border=True, horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.number_input(
            "Cost of a move",
            0.0,
            float(MAX_AMOUNT),
            step=1.0,
            format="%g",
            width=160,
            help="Paid, on top of the equipment's price, for each task set up at a new station.",
            **state.follow("rebalance.move_cost", float(line.line.move_cost), set_move_cost),
        )
        settings_form.strategy_choice()
        if st.button("Propose a rebalancing", type="primary", disabled=jobs.running(_JOB)):
            _start(today)
            st.rerun()
    with st.container():
        jobs.watch(_JOB)


def _start(today: Layout) -> None:
    """From today's line, so that a proposal is never dearer than a valid line left alone."""
    instance, settings = state.scenario().instance, state.scenario().settings
    starts = [today, *(result.layout for result in current_results() if result.layout)]

    def work(job: Job) -> Result:
        stop = job.should_stop
        found = solve(
            instance, settings, warm_starts=starts, on_progress=job.report, should_stop=stop
        )
        if found.status != "infeasible":
            return found
        job.announce("No layout exists. Looking for the cause")
        return replace(found, issues=(*found.issues, *diagnose(instance, settings, stop)))

    jobs.start(_JOB, "Rebalancing", work, solving.keep)


def _show_layouts(line: Instance, layouts: dict[str, Layout]) -> None:
    product = choose_product(line, "rebalance.product")
    last = max(at[-1] for layout in layouts.values() for at in layout.stations_by_task().values())
    beside = len(layouts) > 1 and last <= _STATIONS_BESIDE
    width = 450 if beside else 950
    figures = {name: yamazumi(line, one, product, width=width) for name, one in layouts.items()}
    highest = max(figure.layout.yaxis.range[1] for figure in figures.values())
    places = st.columns(len(figures)) if beside else [st.container() for _ in figures]
    for place, (name, figure) in zip(places, figures.items(), strict=True):
        with place:
            st.markdown(f"**{name}**")
            figure.update_yaxes(range=[0, highest])
            show_chart(figure, key=f"rebalance.{name}", alt=f"{name}: each station's tasks")


def _show_moves(line: Instance, today: Layout, proposal: Layout) -> None:
    table = move_table(line, today, proposal)
    if not table.rows:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Moves", anchor=False)
        st.download_button(
            "Moves as CSV",
            csv_bytes([table.headings, *table.rows]),
            file_name(line.name, "moves.csv"),
            icon=":material/download:",
            on_click="ignore",
        )
        st.button("Make the proposal today's line", on_click=make_today, args=(proposal,))
    show_table(table, "The moves from today's line to the proposal")


def _show_assumptions(line: Instance) -> None:
    if any(len(task.current_stations) > 1 for task in line.tasks):
        st.caption(
            "Where a task stands at several stations today, the data does not say which product "
            "uses which. The split shown is the one found to break the fewest rules."
        )
    if new := new_tasks(line):
        st.caption(
            f"No station today: {escape(listing(new, 8))}. Each is shown at the lightest station "
            "that its neighbours allow, and its equipment counts as new."
        )
