"""The solver race: best cost against time."""

from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st

from mmal_core import Instance, Progress, Settings
from mmal_core.analysis.comparison import Finish, race
from mmal_core.charts.comparison import full_trace, race_chart
from mmal_core.findings.tables import race_table
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import Strategy
from mmal_core.model.result import TracePoint
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.wording import count, duration
from pages.shared import jobs, settings_form, sharing, solving, state
from pages.shared.results import show_chart, show_issues, show_table

_JOB = "race"
_VIEW = "compare.race"


@dataclass(frozen=True)
class _Choices:
    strategy: Strategy


class _Sample(NamedTuple):
    solver: SolverName
    point: TracePoint


def show_race() -> None:
    in_use = jobs.running(_JOB) or jobs.outcome(_JOB) or sharing.view(_VIEW, _Choices)
    with st.expander("Race the solvers", bool(in_use), icon=":material/flag:"):
        _show_controls()
        jobs.watch(_JOB, _show_live)
        if not jobs.running(_JOB):
            _show_finished()


def _show_controls() -> None:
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


def _start(instance: Instance, settings: Settings, solvers: list[SolverName]) -> None:
    def work(job: Job) -> list[Finish]:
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
        return list(finishes)

    jobs.start(_JOB, "Racing solvers", work, _keep)


def _keep(finishes: list[Finish]) -> None:
    """Keep the race for this line, and its best layout if that beats the one in hand."""
    results = [finish.result for finish in finishes if finish.result]
    if not results or results[0].instance != state.scenario().instance:
        return
    sharing.keep_view(_VIEW, _Choices(results[0].strategy), results)
    for result in results:
        if result.layout and state.scenario().is_current(result):
            solving.keep_best(result)


def _show_live(job: Job) -> None:
    traces: dict[str, list[TracePoint]] = {}
    for solver, point in job.partial:
        traces.setdefault(solver, []).append(point)
    if traces:
        show_chart(race_chart(traces), key="race.live", alt="Each solver's best cost so far")


def _show_finished() -> None:
    if (view := sharing.view(_VIEW, _Choices)) and view.results:
        if traces := {r.solver: full_trace(r) for r in view.results if r.layout}:
            bound = max(result.lower_bound or 0 for result in view.results)
            show_chart(race_chart(traces, bound), alt="Each solver's best cost against time")
        show_table(race_table(view.results), "The race's results")
        st.caption(f"Run with the {view.choices.strategy} strategy.")
    for finish in jobs.outcome(_JOB) or ():
        if finish.refusal:
            show_issues(finish.refusal, f"{finish.solver} did not run")
