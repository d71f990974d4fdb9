"""The solver race: best cost against time."""

from typing import NamedTuple

import streamlit as st

from mmal_core import Instance, Progress, Settings
from mmal_core.analysis.comparison import is_better
from mmal_core.analysis.race import Finish, race
from mmal_core.charts.convergence import full_trace, race_chart
from mmal_core.model.result import TracePoint
from mmal_core.pool import Job
from mmal_core.report.tables import race_table
from mmal_core.solvers.settings import SOLVERS, SolverName
from mmal_core.wording import count, duration
from pages.shared import jobs, settings_form, solving, state
from pages.shared.results import show_chart, show_issues, show_table

_JOB = "race"


class _Race(NamedTuple):
    instance: Instance
    settings: Settings
    finishes: list[Finish]


class _Sample(NamedTuple):
    solver: SolverName
    point: TracePoint


def show_race() -> None:
    scenario = state.scenario()
    st.caption(
        f"The solvers run in turn, from nothing, for up to {duration(scenario.settings.time_limit)}"
        " each, to find the lowest cost at your cycle time. A layout that beats yours is kept."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        solvers = st.pills(
            "Solvers to race",
            SOLVERS,
            selection_mode="multi",
            default=["auto", "cbc", "isa", "sa"],
            help="  \n".join(f"{key}: {name}" for key, name in settings_form.SOLVER_NAMES.items()),
            key="race.solvers",
            persist_state="session",
        )
        settings_form.strategy_choice()
        if st.button("Race", icon=":material/flag:", disabled=not solvers or jobs.running(_JOB)):
            _start(scenario.instance, scenario.settings, [s for s in SOLVERS if s in solvers])
            st.rerun()
    jobs.watch(_JOB, _show_live)
    if finished := jobs.outcome(_JOB):
        _show_finished(finished)


def _start(instance: Instance, settings: Settings, solvers: list[SolverName]) -> None:
    def work(job: Job) -> _Race:
        started: list[SolverName] = []

        def on_solver(solver: SolverName) -> None:
            started.append(solver)
            job.announce(f"{solver}, {len(started)} of {count(len(solvers), 'solver')}")

        def on_progress(progress: Progress) -> None:
            job.report(progress)
            if progress.cost is not None:
                job.publish(_Sample(started[-1], TracePoint(progress.seconds, progress.cost)))

        finishes = race(
            instance,
            settings,
            solvers,
            on_solver=on_solver,
            on_progress=on_progress,
            should_stop=job.should_stop,
        )
        return _Race(instance, settings, list(finishes))

    jobs.start(_JOB, "Racing solvers", work, _keep_best)


def _keep_best(finished: _Race) -> None:
    for result in (finish.result for finish in finished.finishes):
        if result and result.layout and state.scenario().is_current(result):
            in_hand = state.current_result(result.strategy)
            if in_hand is None or is_better(result, in_hand):
                solving.keep(result)


def _show_live(job: Job) -> None:
    traces: dict[str, list[TracePoint]] = {}
    for solver, point in job.partial:
        traces.setdefault(solver, []).append(point)
    if traces:
        show_chart(race_chart(traces), key="race.live", alt="Each solver's best cost so far")


def _show_finished(finished: _Race) -> None:
    if finished.instance != state.scenario().instance:
        st.warning("The line has changed since this race.", title="Out of date")
    results = [finish.result for finish in finished.finishes if finish.result]
    if traces := {result.solver: full_trace(result) for result in results if result.layout}:
        bound = max(result.lower_bound or 0 for result in results)
        show_chart(race_chart(traces, bound), alt="Each solver's best cost against time")
    if results:
        show_table(race_table(finished.finishes), "The race's results")
        st.caption(f"Run with the {finished.settings.strategy} strategy.")
    for finish in finished.finishes:
        if finish.refusal:
            show_issues(finish.refusal, f"{finish.solver} did not run")
