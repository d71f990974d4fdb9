"""What do I do with one person fewer, or one more? A plan for each headcount."""

import streamlit as st

from mmal_core.analysis.output.staffing import MOST_SLACK_PERCENT, Plan, Staffing, staffing_plans
from mmal_core.charts.staffing import staffing_chart
from mmal_core.charts.yamazumi import yamazumi
from mmal_core.export.staffing import staffing_report, staffing_workbook
from mmal_core.findings import staffing as findings
from mmal_core.jobs.pool import Job
from mmal_core.model.limits import MAX_STATIONS
from mmal_core.model.settings import scaled
from mmal_core.workspace import output, staffing
from mmal_core.workspace.staffing import USUAL_SLACK_PERCENT
from mmal_core.workspace.what_ifs import is_in_use
from pages.parts.output import conditions
from pages.shared import answers, jobs, navigation, real_output, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import offer_download, show_chart, show_table
from pages.shared.text import escape, file_name

_JOB = "output.staffing"
_MANY_MOVES = 10  # From so many on, the page offers some slack in the takt.
_PART_OF_LIMIT = 0.4  # For each plan, so that five plans take two time limits.


def show() -> None:
    _show_form()
    with st.container():
        jobs.watch(_JOB)
    if jobs.running(_JOB):
        return
    workspace = state.workspace()
    if (found := staffing.kept_plans(workspace, real_output.simulate)) is None:
        if staffing.VIEW in workspace.views:
            st.info(
                "The line has changed since the last plans were found.", icon=":material/history:"
            )
        st.markdown(
            "What do you do with one person fewer, or one more? For each headcount you get the "
            "shortest takt, the real output, and the fewest moves from the plan next to it. "
            "Nothing changes until you use a plan."
        )
        return
    _show_answer(found)
    if any(plan.output for plan in found.plans):
        show_chart(staffing_chart(found), alt="The real output with each headcount")
    show_table(findings.plan_table(found), "The plans")
    st.caption(escape(" ".join(findings.remarks(found))))
    show_assumptions(but=("max_stations", "max_headcount", "max_moves"))
    _show_plan(_choose_plan(found))


def _show_form() -> None:
    workspace = state.workspace()
    fewest, most = staffing.headcount_range(workspace)

    def people_field(label: str, end: str, value: int) -> None:
        def keep(people: int) -> None:
            state.amend(staffing.choose_range, **{end: people})

        follow = state.follow(f"output.{end}", value, keep)
        st.number_input(label, 1, max(MAX_STATIONS, value), width=110, **follow)

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        people_field("Fewest people", "fewest", fewest)
        people_field("Most people", "most", most)
        settings_form.strategy_choice()
        st.number_input(
            "Slack (%)",
            0.0,
            float(MOST_SLACK_PERCENT),
            step=1.0,
            format="%g",
            width=100,
            help="A plan's takt may be this much longer than the shortest, if that saves moves.",
            **conditions.follow("slack_percent", staffing.slack_percent(workspace)),
        )
        conditions.ask_for_unit()
        conditions.show_demand_field()
        st.button("Find plans", type="primary", disabled=jobs.running(_JOB), on_click=_start)
        conditions.fold_fields(budget=True)


def _start(longer: bool = False) -> None:
    workspace, whole = state.workspace(), solving.search_settings(_JOB, longer)
    fewest, most = staffing.headcount_range(workspace)
    headcounts, slack = range(fewest, most + 1), staffing.slack_percent(workspace)
    settings = scaled(whole, _PART_OF_LIMIT * len(headcounts))
    earlier = staffing.plans_in(workspace)
    known = [plan.result.layout for plan in earlier.plans if plan.result.layout] if earlier else []

    def work(job: Job) -> Staffing:
        return staffing_plans(
            workspace.line,
            headcounts,
            settings,
            slack_percent=slack,
            known=known,
            on_plan=lambda headcount: job.announce(f"Planning for {findings.people(headcount)}"),
            **job.hooks,
        )

    def on_done(found: Staffing) -> None:
        if not state.line().is_same_problem(workspace.line):
            st.toast("The line changed meanwhile, so the staffing plans were dropped.")
        elif found.plans:
            state.do("Find staffing plans", staffing.keep_plans, found)

    jobs.start(_JOB, "Finding staffing plans", work, on_done)


def _show_answer(found: Staffing) -> None:
    name = found.instance.name
    with answers.headline(findings.verdict(found)):
        if said := " ".join(findings.advice(found)):
            st.markdown(escape(said))
        st.space("xxsmall")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            offer_download(
                "Workbook",
                lambda: staffing_workbook(found),
                file_name(name, "staffing-plans.xlsx"),
                help="The plans, who does each task in each, and the moves between them.",
            )
            offer_download(
                "Plans to print",
                lambda: staffing_report(found),
                file_name(name, "staffing-plans.html"),
                help="Open it in a browser to print the plans, and each operator's sheet.",
            )
            if not found.is_finished:
                meaning = "Goes on from these plans, for three times as long."
                st.button("Search longer", help=meaning, on_click=_start, args=(True,))
            has_many = findings.most_moves(found) >= _MANY_MOVES
            if has_many and not staffing.slack_percent(state.workspace()):
                meaning = f"Lets each takt be up to {USUAL_SLACK_PERCENT:g}% longer."
                st.button("Try for fewer moves", help=meaning, on_click=_start_with_slack)


def _start_with_slack() -> None:
    conditions.choose(slack_percent=USUAL_SLACK_PERCENT)
    _start()


def _choose_plan(found: Staffing) -> Plan:
    plans = {plan.headcount: plan for plan in found.plans}
    opened = output.choices(state.workspace()).opened
    if opened not in plans:
        opened = found.with_one_fewer.headcount if found.with_one_fewer else next(iter(plans))
    st.segmented_control(
        "The plan for",
        list(plans),
        format_func=findings.people,
        required=True,
        **state.follow_buttons("output.opened", opened, lambda new: conditions.choose(opened=new)),
    )
    return plans[opened]


def _show_plan(plan: Plan) -> None:
    st.markdown(escape(" ".join(findings.plan_sentences(plan))))
    if (layout := plan.result.layout) is None:
        return
    team = findings.people(plan.headcount)
    if is_in_use(state.workspace(), plan.result):
        navigation.link("balance", "This is your line now. See it on the board")
    else:
        st.button(
            f"Use the plan for {team}",
            type="primary",
            help="Sets the takt and the most people, lifts any locks and any limit on moves, and "
            "puts the layout on the board. Undo takes that back.",
            on_click=state.do,
            args=(f"Use the plan for {team}", staffing.use_plan, plan),
        )
    show_chart(yamazumi(plan.result.instance, layout), alt=f"Each operator's tasks with {team}")
    if plan.change.handovers:
        title, note = findings.handover_title(plan), findings.new_station_note(plan)
        st.markdown(f"**{title}.** {note}")
        show_table(findings.handover_table(plan), "The tasks that change hands")
