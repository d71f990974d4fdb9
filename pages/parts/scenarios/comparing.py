"""Choose scenarios, and compare them with a baseline: all in one table, and one in full."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import Result, solve
from mmal_core.analysis.differences import moved_tasks
from mmal_core.charts.loads import load_profiles
from mmal_core.jobs.pool import Job
from mmal_core.wording import listing
from mmal_core.workspace import baseline, scenarios
from mmal_core.workspace.baseline import label
from mmal_core.workspace.value import Workspace
from pages.shared import answers, jobs, solving, state
from pages.shared.real_output import show_real_output
from pages.shared.results import show_chart, show_issues, show_table
from pages.shared.text import escape

_JOB = "scenarios"


def show(workspace: Workspace) -> None:
    available, chosen = scenarios.comparable(workspace), scenarios.compared(workspace)
    base, others = chosen.baseline or scenarios.CURRENT, chosen.others or ()
    compared = {name: available[name] for name in (base, *others)}
    if chosen.detail is not None:
        pair = {name: available[name] for name in (base, chosen.detail)}
        with answers.headline(baseline.verdict(pair)):
            if remarks := " ".join(baseline.remarks(pair)):
                st.caption(escape(remarks))
    received = [each.name for each in workspace.scenarios if each.is_received]
    table = baseline.summary(compared, received)
    show_table(table, "Figures of each scenario, with the baseline first")
    if not all(each.line.units_per_shift(1) for each in compared.values()):
        st.caption("To see the units made in a shift, give the unit of the times on the Data page.")
    _offer_to_balance({name: each for name, each in compared.items() if each.layout is None})
    if chosen.detail is not None:
        _show_loads(pair)
    first, second, third = st.columns([2, 4, 2])
    first.selectbox(
        "Baseline",
        list(available),
        format_func=label,
        **state.follow(
            "scenarios.baseline", base, lambda new: _choose(baseline=new, others=(*compared,))
        ),
    )
    second.multiselect(
        "Compare with",
        [name for name in available if name != base],
        format_func=label,
        **state.follow("scenarios.others", list(others), lambda new: _choose(others=(*new,))),
    )
    if len(others) > 1:
        third.selectbox(
            "Details of",
            others,
            format_func=label,
            **state.follow("scenarios.detail", chosen.detail, lambda new: _choose(detail=new)),
        )
    if layouts := baseline.layouts_to_simulate(compared, last=chosen.detail):
        show_real_output(layouts)
    if chosen.detail is not None:
        _show_details(pair)


def _choose(**changes: Any) -> None:
    state.amend(scenarios.choose, replace(scenarios.compared(state.workspace()), **changes))


def _offer_to_balance(lacking: Mapping[str, Workspace]) -> None:
    lacking = {name: each for name, each in lacking.items() if baseline.can_be_balanced(each)}
    if lacking and not jobs.running(_JOB):
        names = listing((f"“{escape(label(name))}”" for name in lacking), most=4)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Balance now", icon=":material/play_arrow:", on_click=_balance, args=(lacking,)
            )
            st.write(f"There is no layout yet for {names}.")
    with st.container():
        jobs.watch(_JOB)


def _balance(lacking: Mapping[str, Workspace]) -> None:
    def work(job: Job) -> dict[str, Result]:
        found = {}
        for name, each in lacking.items():
            if job.should_stop():
                break
            job.announce(f"Balancing {label(name)}")
            settings = replace(each.settings, solver="auto")
            result = solve(each.line, settings, warm_starts=each.layouts_in_hand, **job.hooks)
            found[name] = solving.explained(result, settings, job)
        return found

    def keep(found: Mapping[str, Result]) -> None:
        state.do("Balance the scenarios", scenarios.with_layouts, found)

    jobs.start(_JOB, "Balancing scenarios", work, keep)


def _show_loads(pair: Mapping[str, Workspace]) -> None:
    (first, before), (second, after) = pair.items()
    old, new = before.shown, after.shown
    if old and new and old.evaluation and new.evaluation:
        layouts = {label(first): old.evaluation, label(second): new.evaluation}
        named_alike = before.line.station_names == after.line.station_names
        station_name = after.line.station_name if named_alike else str
        show_chart(
            load_profiles(layouts, after.line.time_unit, station_name),
            alt="Station loads of the baseline and of the other scenario",
        )


def _show_details(pair: Mapping[str, Workspace]) -> None:
    (first, before), (second, after) = pair.items()
    st.subheader(f"From {escape(label(first))} to {escape(label(second))}", anchor=False)
    for name, each in pair.items():
        if each.layout is None and (result := each.current_result()) and result.issues:
            show_issues(result.issues, f"{escape(label(name))} has no layout", cures=False)
    inputs = baseline.input_table(before, after)
    st.markdown(f"**Inputs changed** ({len(inputs.rows):,})")
    if inputs.rows:
        show_table(inputs, "Inputs that differ from the baseline", 6)
    if before.layout and after.layout:
        moves = moved_tasks(before.layout, after.layout)
        st.markdown(f"**Tasks that moved** ({len({move.task for move in moves}):,})")
        if moves:
            table = baseline.move_table(moves, before.line, after.line)
            show_table(table, "Tasks that are at another place than in the baseline")
        elif not before.line.shares.keys() & after.line.shares.keys():
            st.caption("They have no product in common.")
