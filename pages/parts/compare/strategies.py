"""Do parallel tasks pay on this line? The verdict, both layouts, and the figures behind it."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmal_core import Evaluation, Result
from mmal_core.analysis.comparison import Comparison, is_unsearched
from mmal_core.charts.comparison import measures, saving_sources
from mmal_core.charts.loads import load_profiles
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.report import comparison_report
from mmal_core.findings.about import headcount, sample_note
from mmal_core.findings.changes import against_today
from mmal_core.findings.status import has_unchecked_claims
from mmal_core.findings.tables import duplicate_table, measure_table
from mmal_core.findings.verdict import PARALLEL_TASKS, certainty, remarks, verdict
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import STRATEGY_NAMES, percent, points
from mmal_core.workspace import actions, comparing
from pages.shared import answers, assumptions, jobs, navigation, settings_form, solving, state
from pages.shared.launch import with_launch
from pages.shared.real_output import show_real_output
from pages.shared.results import offer_download, show_chart, show_issues, show_table
from pages.shared.text import escape, file_name

_MOST_BARS_BESIDE = 8
_TIME_UNITS = {"s": "Seconds", "min": "Minutes", "h": "Hours"}
_ANSWER_FIRST_ON_A_PHONE = """<style>@media (max-width: 640px) {
    div:has(> .st-key-compare-controls) { order: 1; }
}</style>"""


def show() -> None:
    workspace = state.workspace()
    comparison = workspace.comparison
    if comparison:
        st.html(_ANSWER_FIRST_ON_A_PHONE)
    with st.container(horizontal=True, vertical_alignment="bottom", key="compare-controls"):
        settings_form.show_goal()
        if solving.start_button("Compare", solving.COMPARE):
            solving.start_comparison()
            st.rerun()
        if fold := settings_form.fold("Settings"):
            with fold:
                settings_form.show_budget()
        if comparison:
            _offer_report(comparison)
    with st.container():
        jobs.watch(solving.COMPARE)
    with st.container():
        if comparison:
            _show_comparison(comparison)
        elif not jobs.running(solving.COMPARE):
            _show_question()
    if note := sample_note(workspace.line):
        st.caption(escape(note))


def offer_board(result: Result, what: str) -> None:
    """A button that puts the result's layout on the board, or the way to it if it is there."""
    workspace = state.workspace()
    if result.layout is None or not workspace.is_current(result):
        return
    if workspace.layout == result.layout:
        navigation.link("balance", "This layout is on the board")
        return
    locks = " Your locks are lifted." if workspace.locked else ""
    st.button(
        f"Put {what} on the board",
        icon=":material/bar_chart:",
        help=f"Balance, the sheets and the exports then show it.{locks} Undo takes this back.",
        on_click=state.do,
        args=(f"Put {what} on the board", comparing.show_on_board, result),
    )


def _offer_report(comparison: Comparison) -> None:
    report = partial(comparison_report, takt_today=state.workspace().takt_today)
    offer_download(
        "Report",
        partial(with_launch(report, comparison.recommended), comparison),
        file_name(comparison.parallel.instance.name, "comparison.html"),
        mime="text/html",
        help="One HTML file with the charts, to send or print. It needs no network.",
    )


def _show_question() -> None:
    """Until there is an answer, show the question over one strategy's layout, or over today's."""
    workspace = state.workspace()
    results = workspace.current_results
    with answers.headline("Do parallel tasks pay on this line?"):
        searched = f"Only the {results[0].strategy} strategy has been searched. " if results else ""
        st.markdown(f"{searched}Press **Compare** to search with and without them.")
        st.caption(PARALLEL_TASKS)
    if results:
        assumptions.show_assumptions(results[0])
        with _show_layouts(results):
            assumptions.show_peak(results[0])
    elif today := workspace.as_it_stands:
        title = f"Today: {headcount(today)}, {percent(today.efficiency)} efficient"
        figure = yamazumi(today.instance, today.layout, title=title)
        show_chart(figure, key="today", alt="Today's line: the tasks of each station")


def _show_comparison(comparison: Comparison) -> None:
    workspace, chosen, parallel = state.workspace(), comparison.recommended, comparison.parallel
    is_current = workspace.is_current(parallel)
    search = solving.start_comparison if is_current and not jobs.running(solving.COMPARE) else None
    answers.warn_if_out_of_date(parallel, "Press Compare to update it.")
    with answers.headline(verdict(comparison, workspace.takt_today)):
        badge = _badge(comparison)
        answers.show_certainty(badge, certainty(comparison), comparison.results, search)
    _show_obstacles(comparison, search)
    assumptions.show_assumptions(parallel)
    others = (result for result in comparison.results if result.layout != chosen.layout)
    with _show_layouts([chosen, *others]):
        assumptions.show_peak(chosen)
        with st.container(gap="xxsmall"):
            answers.show_notes([*remarks(comparison), PARALLEL_TASKS], parallel)
    if chosen.layout is None:
        return
    if is_current and comparison.output_gain and not units_per_hour(1, workspace.line.time_unit):
        _ask_time_unit()
    _show_figures(comparison)


def _badge(comparison: Comparison) -> str:
    if claimed := [result for result in comparison.results if has_unchecked_claims(result)]:
        return answers.status_badge(claimed[0])
    if comparison.parallel.layout is None:
        return answers.status_badge(comparison.parallel)
    return ":green-badge[Proved]" if comparison.proved else ":orange-badge[Unfinished]"


def _show_obstacles(comparison: Comparison, search: answers.Search | None) -> None:
    """Say why a strategy has no layout. The parallel one's reasons hold for both, so come first."""
    results = comparison.parallel, comparison.non_parallel
    blocked = [result for result in results if result.issues or result.status == "infeasible"]
    if not blocked:
        return
    if issues := blocked[0].issues:
        kind = "" if blocked[0].strategy == "parallel" else "non-parallel "
        is_current = state.workspace().is_current(blocked[0])
        show_issues(issues, f"Why there is no {kind}layout", cures=is_current)
    elif search:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Why no {blocked[0].strategy} layout exists is not known yet.")
            st.button("Look for the cause", on_click=search, args=(True,))


def _show_layouts(results: list[Result]) -> DeltaGenerator:
    """Draw the layouts, side by side if short. Returns the place for remarks under the first."""
    drawn = [(result, result.evaluation) for result in results if result.evaluation]
    beside = len(drawn) == 2 and all(len(e.workplaces) <= _MOST_BARS_BESIDE for _, e in drawn)
    first, between, second = st.container(), st.container(), st.container()
    places = first.columns(2, gap="medium") if beside else [first, second]
    if beside:
        drawn.sort(key=lambda entry: entry[0].strategy)  # The non-parallel one is on the left.
    for place, (result, evaluation) in zip(places, drawn, strict=False):
        name = STRATEGY_NAMES[result.strategy] + (", not searched" if is_unsearched(result) else "")
        title = f"{name}: {headcount(evaluation)}, {points(result.cost)}"
        width, height = (450, 360) if beside else (950, None)
        figure = yamazumi(
            result.instance, evaluation.layout, title=title, width=width, height=height
        )
        with place:
            show_chart(figure, key=result.strategy, alt=f"{name}: the tasks of each station")
            with st.container(horizontal=True, vertical_alignment="center"):
                offer_board(result, f"the {result.strategy} layout")
                if change := against_today(result, state.workspace().takt_today):
                    st.markdown(escape(change))
    return between


def _ask_time_unit() -> None:
    def apply(time_unit: str | None) -> None:
        state.do("Set the unit of time", actions.set_values, time_unit=time_unit or "")

    st.segmented_control(
        "To see this in units per hour, say what the task times are in",
        list(_TIME_UNITS),
        format_func=_TIME_UNITS.__getitem__,
        **state.follow_buttons("compare.time_unit", None, apply),
    )


def _show_figures(comparison: Comparison) -> None:
    instance, so_far = comparison.parallel.instance, "" if comparison.proved else " so far"
    st.subheader(f"Both strategies{so_far}", anchor=False)
    show_chart(measures(comparison), alt="Stations, cost, load range and solving time of both")
    if comparison.worth_it and (duplicates := duplicate_table(comparison.parallel)).rows:
        st.subheader("Duplicated tasks", anchor=False)
        # A grid would clip long names, above all on a phone.
        items = (f"- **{escape(task)}**  \n  {escape(where)}" for task, where in duplicates.rows)
        with st.container(height=400 if len(duplicates.rows) > 8 else "content", border=False):
            st.markdown("\n".join(items))
    if comparison.worth_it and any(comparison.saving_by_part.values()):
        title = f"Where the saving{so_far} comes from"
        if comparison.output_gain:
            title = "What the cost gains and loses"
        st.subheader(title, anchor=False)
        show_chart(saving_sources(comparison), alt="The saving in each part of the cost")
    st.subheader("Station loads", anchor=False)
    loads = load_profiles(_profiles(comparison), instance.time_unit, instance.station_name)
    show_chart(loads, alt="The station loads of both")
    with st.expander("All figures", icon=":material/table_rows:"):
        show_table(measure_table(comparison), "All figures of both strategies", most_rows=15)
    if len(layouts := _to_simulate(comparison)) > 1:
        show_real_output(layouts)


def _to_simulate(comparison: Comparison) -> dict[str, Evaluation]:
    """Each different layout, with today's line first and the one to build last."""
    workspace, chosen = state.workspace(), comparison.recommended
    if not workspace.is_current(chosen):
        return {}
    named = {"today's line": workspace.as_it_stands}
    for result in comparison.results:
        if result.layout != chosen.layout:
            named[f"the {result.strategy} layout"] = result.evaluation
    is_alone = comparison.parallel.layout == comparison.non_parallel.layout
    named[f"the {'proposed' if is_alone else chosen.strategy} layout"] = chosen.evaluation
    return {name: evaluation for name, evaluation in named.items() if evaluation}


def _profiles(comparison: Comparison) -> dict[str, Evaluation]:
    """Today's line and the layout to build, or else each strategy's."""
    workspace, (non_parallel, parallel) = state.workspace(), comparison.results
    named = {STRATEGY_NAMES[result.strategy]: result.evaluation for result in comparison.results}
    if workspace.is_current(parallel) and (today := workspace.as_it_stands):
        named = {"Today": today, "Proposed": comparison.recommended.evaluation}
    elif non_parallel.layout == parallel.layout:
        named = {"Both strategies": parallel.evaluation}
    return {name: evaluation for name, evaluation in named.items() if evaluation}
