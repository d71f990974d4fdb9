"""The plain question at the top of the sweep page."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

import streamlit as st
from pydantic import Field

from mmal_core import Instance
from mmal_core.analysis.comparison import pair
from mmal_core.analysis.volume import (
    LEAST_PERCENT,
    MOST_PERCENT,
    Results,
    VolumeAnswer,
    line_of,
    what_if_volume,
)
from mmal_core.charts.loads import load_profiles
from mmal_core.findings import volume as findings
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import STRATEGIES
from pages.shared import jobs, navigation, sharing, state
from pages.shared.results import show_chart, show_issues, show_table
from pages.shared.solving import (
    adopt,
    current_results,
    keep_current_scenario,
    turn_to_simpler_layout,
)
from pages.shared.text import escape

_KEY = "sweep.volume"

Case = Literal["before", "after", "longer", "slower"]


@dataclass(frozen=True)
class _Choices:
    percent: Annotated[float, Field(ge=LEAST_PERCENT, le=MOST_PERCENT)]
    cases: tuple[Case, ...]  # one for each result


def show_volume_question(line: Instance) -> None:
    if line.has_current_line:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            st.markdown("**What if volume changes?** Start from today's line, and see the moves.")
            navigation.link("rebalance", "Change the volume on Rebalance")
        return
    answer = _kept_answer()
    with st.container(border=True):
        st.header("What if volume changes?", anchor=False)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            percent = st.number_input(
                "Change in volume (%)",
                LEAST_PERCENT,
                MOST_PERCENT,
                answer.percent if answer else 15.0,
                step=5.0,
                format="%g",
                width=200,
                help="15 means 15% more units in the same working hours, and -10 means 10% fewer. "
                "The product mix stays as it is.",
            )
            if st.button("Find out", type="primary", disabled=jobs.running(_KEY)):
                _start(line, percent, answer)
                st.rerun()
        with st.container():
            jobs.watch(_KEY)
        if answer and not jobs.running(_KEY):
            _show(answer)


def _start(line: Instance, percent: float, earlier: VolumeAnswer | None) -> None:
    """A second question starts from the same line as the first, not from its answer."""
    scenario = state.scenario()
    base = line_of(earlier.before) if earlier else line
    known = [*current_results(), *(earlier.before.values() if earlier else ())]

    def work(job: Job) -> VolumeAnswer | None:
        answer = what_if_volume(
            base, percent, scenario.settings, known=known, on_step=job.announce, **job.callbacks
        )
        return None if job.stopped and answer.after["parallel"].status == "unknown" else answer

    def on_done(answer: VolumeAnswer | None) -> None:
        if answer is None:
            st.toast("You stopped before there was an answer, so nothing has changed.")
        elif state.scenario().instance != scenario.instance:
            st.toast("The line changed meanwhile, so the answer on volume was dropped.")
        else:
            if earlier is None:
                if not current_results() and base == scenario.instance:
                    adopt(answer.before.values())
                st.toast(f"The earlier line is under Scenarios: {escape(keep_current_scenario())}")
            _keep(answer)

    jobs.start(_KEY, "Changing the volume", work, on_done)


def _keep(answer: VolumeAnswer) -> None:
    adopt(answer.after.values())
    turn_to_simpler_layout()
    results = [(case, r) for case in get_args(Case) for r in getattr(answer, case).values()]
    choices = _Choices(answer.percent, tuple(case for case, _ in results))
    sharing.keep_view(_KEY, choices, [result for _, result in results])


def _kept_answer() -> VolumeAnswer | None:
    if (view := sharing.view(_KEY, _Choices)) is None:
        return None
    cases: dict[str, Results] = {}
    for case, result in zip(view.choices.cases, view.results, strict=False):
        if result.instance.line.cycle_time:
            cases[case] = {**cases.get(case, {}), result.strategy: result}
    whole = {case: results for case, results in cases.items() if len(results) == len(STRATEGIES)}
    if not {"before", "after"} <= set(whole):
        return None
    since = {r.strategy: r for r in current_results() if r.cycle_time_bound is None}
    after = pair(*({**whole["after"], **since}[strategy] for strategy in reversed(STRATEGIES)))
    whole["after"] = {result.strategy: result for result in after.results}
    return VolumeAnswer(view.choices.percent, **whole)


def _show(answer: VolumeAnswer) -> None:
    after = answer.after["parallel"]
    st.subheader(escape(findings.headline(answer)), anchor=False)
    st.markdown(escape(" ".join(findings.explanation(answer))))
    if after.layout is None and not (answer.longer or answer.slower):
        st.markdown("No longer line or slower pace was found that would help.")
    if after.issues and not answer.longer:
        show_issues(after.issues, "What stands in the way")
    _show_actions(answer)
    show_table(findings.before_and_after(answer), "The line before and after the change")
    for note in findings.small_print(answer):
        st.caption(escape(note))
    shown = answer.after if after.layout else answer.longer or answer.slower
    if shown and (new := findings.recommended(shown).evaluation):
        old = findings.recommended(answer.before).evaluation
        profiles = {"Before": old} if old else {}
        profiles[f"{findings.volume_change(answer, shown)} volume"] = new
        figure = load_profiles(profiles, after.instance.time_unit, after.instance.station_name)
        show_chart(figure, key="volume.loads", alt="Station loads before and after")


def _show_actions(answer: VolumeAnswer) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if answer.longer:
            st.button(
                f"Allow {findings.added_limits(line_of(answer.after), line_of(answer.longer))}",
                type="primary",
                on_click=_keep,
                args=(VolumeAnswer(answer.percent, answer.before, answer.longer),),
            )
        if answer.slower and line_of(answer.slower) != line_of(answer.before):
            st.button(
                f"Settle for {escape(findings.volume_change(answer, answer.slower))}",
                on_click=_keep,
                args=(VolumeAnswer(answer.percent, answer.before, answer.slower),),
            )
        st.button("Back to the earlier line", on_click=_go_back, args=(answer,))
        if answer.after["parallel"].layout:
            navigation.link("compare", "See the new layouts")
    st.caption(
        "This is now your current scenario. **Share**, at the top, sends it with this answer."
    )


def _go_back(answer: VolumeAnswer) -> None:
    sharing.keep_view(_KEY, _Choices(answer.percent, ()))
    adopt(answer.before.values())
