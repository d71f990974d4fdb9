"""What if the line had to make more units, or fewer, in the same working hours?"""

from functools import partial

import streamlit as st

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
from mmal_core.findings.status import has_unchecked_claims
from mmal_core.jobs.pool import Job
from mmal_core.wording import listing, signed
from mmal_core.workspace import what_ifs
from pages.shared import answers, jobs, navigation, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import show_chart, show_issues, show_table
from pages.shared.text import escape

TITLE = "Volume"
_JOB = "volume"
_MOST_SIDE_BY_SIDE = 7  # Stations.


def show() -> None:
    is_busy = jobs.running(_JOB)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        percent = st.number_input(
            "Change in volume (%)",
            LEAST_PERCENT,
            MOST_PERCENT,
            state.choices(what_ifs.VOLUME, what_ifs.VolumeChoices).percent,
            step=5.0,
            format="%g",
            width=200,
            help="15 means 15% more units in the same working hours, and -10 means 10% fewer. "
            "The product mix stays as it is.",
        )
        if st.button("Find out", type="primary", disabled=is_busy):
            _start(percent)
            st.rerun()
        if fold := settings_form.fold("Search settings"):
            with fold:
                settings_form.show_budget()
    with st.container():
        jobs.watch(_JOB)
    if is_busy:
        return
    if answer := what_ifs.kept_volume(state.workspace()):
        _show_answer(answer)
    else:
        start = "today's line and takt" if state.workspace().today else "the present takt"
        st.caption(f"Volume is counted from {start}. Nothing changes until you use the answer.")
        show_assumptions()


def _start(percent: float, longer: bool = False) -> None:
    workspace, settings = state.workspace(), solving.search_settings(_JOB, longer)
    base, earlier = what_ifs.volume_base(workspace), what_ifs.kept_volume(workspace)

    def work(job: Job) -> VolumeAnswer:
        return what_if_volume(
            base,
            percent,
            settings,
            today=workspace.as_it_stands,
            known=[*workspace.current_results, *(earlier.results if earlier else ())],
            warm_starts=workspace.layouts_in_hand,
            on_step=job.announce,
            **job.hooks,
        )

    def on_done(answer: VolumeAnswer) -> None:
        if state.line().is_same_problem(workspace.line):
            state.do(f"Ask about {signed(percent)}% volume", what_ifs.keep_volume, answer)
        else:
            st.toast("The line changed meanwhile, so the answer on volume was dropped.")

    jobs.start(_JOB, f"Trying {signed(percent)}% volume", work, on_done)


def _show_answer(answer: VolumeAnswer) -> None:
    with answers.headline(findings.headline(answer)):
        st.markdown(escape(" ".join([*findings.explanation(answer), findings.certainty(answer)])))
        st.space("xxsmall")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            _offer_to_use(answer)
            if not answer.is_finished:
                is_sent = any(map(has_unchecked_claims, answer.results))
                answers.offer_to_go_on(partial(_start, answer.percent), is_sent=is_sent)
    show_assumptions()
    after = answer.after["parallel"]
    if after.issues and not answer.longer:
        show_issues(after.issues, "What stands in the way", cures=False)
    _show_loads(answer, answer.after if after.layout else answer.longer or answer.slower)
    show_table(findings.before_and_after(answer), "The line before and after the change")
    for note in findings.small_print(answer):
        st.caption(escape(note))
    if state.workspace().locked:
        st.caption("This answer may move the tasks that you locked. Using it lifts the locks.")


def _show_loads(answer: VolumeAnswer, results: Results) -> None:
    """Chart the loads before and after in one figure or, for long lines, the new ones first."""
    if not results or (new := answer.chosen(results).evaluation) is None:
        return
    after = {f"{findings.volume_change(answer, results)} volume": new}
    before = {"Today" if answer.today else "Before": answer.baseline} if answer.baseline else {}
    is_long = any(len(each.stations) > _MOST_SIDE_BY_SIDE for each in (before | after).values())
    in_each_chart = [after, before] if is_long else [before | after]
    for profiles in filter(None, in_each_chart):
        figure = load_profiles(profiles, new.instance.time_unit, new.instance.station_name)
        show_chart(figure, alt=f"Station loads: {listing(profiles)}")


def _offer_to_use(answer: VolumeAnswer) -> None:
    offers: dict[str, Results] = {}
    if what_ifs.is_in_use(state.workspace(), answer.chosen(answer.after)):
        navigation.link("balance", "This is your line now. See it on the board")
    else:
        offers["Use this"] = answer.after
    if answer.longer:
        added = findings.added_limits(line_of(answer.after), line_of(answer.longer))
        offers[f"Use this, with {added}"] = answer.longer
    if answer.slower and line_of(answer.slower).cycle_time != answer.base.cycle_time:
        offers[f"Settle for {findings.volume_change(answer, answer.slower)}"] = answer.slower
    possible = {label: results for label, results in offers.items() if results["parallel"].layout}
    for index, (label, results) in enumerate(possible.items()):
        action = f"Change to {findings.volume_change(answer, results)} volume"
        st.button(
            label,
            type="secondary" if index else "primary",
            help="Sets the takt, and puts the layout on the board. Undo takes that back.",
            on_click=state.do,
            args=(action, what_ifs.use_volume, answer, results),
        )
