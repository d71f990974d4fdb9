"""The paper's study, on generated lines or on the user's own."""

from functools import partial

import streamlit as st

from mmal_core import InputError
from mmal_core.charts.study import study_figures
from mmal_core.experiments.batch import Journal, run_batch
from mmal_core.experiments.plan import Plan
from mmal_core.experiments.study import Study
from mmal_core.export import study as report
from mmal_core.findings import study as findings
from mmal_core.findings.study import Outcome
from mmal_core.jobs.executors import open_executor
from mmal_core.jobs.pool import Job
from mmal_core.machine import local_cores
from mmal_core.scenarios.keys import study_file
from mmal_core.wording import count, duration
from pages.parts.study.form import ask_for_plan
from pages.shared import answers, jobs
from pages.shared.results import offer_download, show_chart, show_issues, show_table
from pages.shared.sharing.tab import session
from pages.shared.shell import open_page
from pages.shared.text import escape

JOB = "study"
WORKERS = min(2, local_cores())  # Like any other job in the pool, a study takes up to two cores.
BADGES: dict[Outcome, str] = {
    "Held": "green",
    "Held in part": "blue",
    "Did not hold": "red",
    "Undecided": "gray",
    "Not tested": "gray",
}


def work(plan: Plan, journal: Journal, job: Job) -> None:
    total = len(plan.trials)

    def announce(saved: int) -> None:
        job.announce(f"Study: {saved:,} of {count(total, 'run')} saved", saved / total)

    with open_executor(workers=WORKERS) as executor:
        run_batch(
            plan,
            journal,
            executor,
            retry_failed=True,
            on_count=announce,
            should_stop=job.should_stop,
        )


def show_controls(study: Study, journal: Journal) -> None:
    plan, busy = study.plan, jobs.running(JOB)
    left = len(plan.trials) - sum(1 for row in study.rows if row.status != "failed")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Resume" if study.rows and left else "Run the study",
            type="primary",
            icon=":material/play_arrow:",
            disabled=busy or not left,
            on_click=jobs.start,
            args=(JOB, "Study", partial(work, plan, journal)),
        )
        if left:
            worst = duration(left * plan.time_limit / WORKERS)
            st.caption(
                f"{count(left, 'run')} to make. That takes {worst} at worst, but most runs end "
                "well before the limit. Each is saved as it ends."
            )
        else:
            st.caption("All runs are saved. Ask for more lines or solvers, and only those are run.")
        if study.rows and not busy:
            with st.popover("Delete runs", icon=":material/delete:"):
                keys = [trial.key for trial in plan.trials]
                label = f"Delete {count(len(study.rows), 'saved run')}"
                st.button(label, on_click=journal.forget, args=(keys,))


def show_claims(study: Study) -> None:
    with answers.headline(findings.study_verdict(study)):
        st.caption(report.summary(study))
    with st.container(horizontal=True):
        offer_download("Workbook", partial(report.study_workbook, study), "study.xlsx")
        offer_download("All runs (CSV)", partial(findings.runs_csv, study.rows), "study-runs.csv")
        offer_download(
            "Report (Markdown)", partial(report.markdown_report, study), "study-report.md"
        )
    for verdict in findings.verdicts(study):
        badge, text = st.columns([1, 8], gap="xsmall")
        badge.markdown(f":{BADGES[verdict.outcome]}-badge[{verdict.outcome}]")
        text.markdown(f"**{escape(verdict.claim)}.** {escape(verdict.evidence)}")


def show_study(study: Study) -> None:
    if (failures := findings.failure_table(study)).rows:
        st.warning(f"{count(len(failures.rows), 'run')} failed. Resume tries again.")
        show_table(failures, "The failed runs", most_rows=4)
    show_claims(study)
    for title, note, table in (
        ("Solvers (Table 5)", report.solver_note(study), findings.solver_table(study)),
        ("The two strategies", report.strategy_note(study), findings.strategy_table(study)),
    ):
        if table.rows:
            st.subheader(title, anchor=False)
            st.caption(note)
            show_table(table, title, most_rows=27)
    for title, figure in study_figures(study).items():
        st.subheader(title, anchor=False)
        show_chart(figure, alt=title)


def show_page() -> None:
    study = None
    with st.container(border=True):
        if plan := ask_for_plan(disabled=jobs.running(JOB)):
            journal = Journal(study_file(session().owner), is_on_server=True)
            study = Study(plan, list(journal.saved(plan).values()))
            show_controls(study, journal)
    with st.container():
        jobs.watch(JOB)
    if study and study.rows and not jobs.running(JOB):
        show_study(study)


open_page(
    "Paper study",
    "Rerun the experiments of Wang, Zhang and Li (2025), and see which of their claims hold.",
    needs_line=False,
    share=False,
)
try:
    show_page()
except InputError as error:
    show_issues(error.issues, "This study cannot be run")
