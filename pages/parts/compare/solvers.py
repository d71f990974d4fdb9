"""The only place where a named solver runs: alone, or in a race against others."""

from dataclasses import replace
from typing import Any

import streamlit as st

from mmal_core import InputError, Progress, Result
from mmal_core.analysis.comparison import is_proved
from mmal_core.analysis.race import Finish, race, ranked
from mmal_core.charts.comparison import full_trace, race_chart
from mmal_core.findings.race import SOLVER_HELP, race_table, race_verdict, solver_name
from mmal_core.findings.status import SOLVER_NAMES
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.result import TracePoint
from mmal_core.model.settings import SOLVERS, SolverName
from mmal_core.wording import STRATEGY_NAMES, count, duration, listing
from mmal_core.workspace import actions, comparing
from pages.parts.compare.strategies import offer_board
from pages.shared import answers, assumptions, jobs, settings_form, solving, state
from pages.shared.results import show_chart, show_layout, show_table
from pages.shared.text import escape

_JOB = "race"
# The fields of the annealing schedule, each with its label, its widget's step and its help.
_SCHEDULE = {
    "initial_temperature": (
        "Initial temperature",
        10.0,
        "T0. The higher it is, the more readily a dearer layout is tried at the start.",
    ),
    "final_temperature": ("Final temperature", 0.01, "Tf. The run ends on cooling to this."),
    "cooling_rate": (
        "Cooling rate",
        0.01,
        "Each temperature is this part of the one before. Closer to 1 searches for longer.",
    ),
    "steps_per_temperature": ("Steps per temperature", 1, "R. If empty, 5 × tasks × products."),
}


def show() -> None:
    workspace = state.workspace()
    chosen = comparing.choices(workspace)
    results = ranked(comparing.race_results(workspace, chosen.strategy))
    _show_controls(chosen, is_answered=bool(results))
    with st.container():
        jobs.watch(_JOB, _show_live)
    if jobs.running(_JOB):
        return
    if results:
        _show_answer(results)
        show_table(race_table(results), "Each solver's result")
    for solver, reason in comparing.left_out(workspace, chosen.strategy).items():
        st.markdown(f":orange-badge[{SOLVER_NAMES[solver]} did not run] {escape(reason)}")
    if results:
        _show_convergence(results)
        _show_one(results, chosen)


def choose(**changes: Any) -> None:
    state.choose(comparing.VIEW, replace(comparing.choices(state.workspace()), **changes))


def _show_controls(chosen: comparing.Choices, is_answered: bool) -> None:
    def choose_solvers(picked: list[SolverName]) -> None:
        choose(solvers=tuple(name for name in SOLVERS if name in picked))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.pills(
            "Solvers",
            SOLVERS,
            selection_mode="multi",
            format_func=SOLVER_NAMES.__getitem__,
            help=SOLVER_HELP,
            **state.follow_buttons("compare.solvers", list(chosen.solvers), choose_solvers),
        )
        st.segmented_control(
            "Strategy",
            STRATEGIES,
            format_func=STRATEGY_NAMES.__getitem__,
            required=True,
            **state.follow_buttons(
                "compare.raced", chosen.strategy, lambda new: choose(strategy=new)
            ),
        )
        st.button(
            "Run" if len(chosen.solvers) == 1 else "Race",
            type="primary",
            icon=":material/flag:",
            disabled=not chosen.solvers or jobs.running(_JOB),
            on_click=_start,
        )
        if fold := settings_form.fold("Settings"):
            with fold:
                settings_form.show_goal()
                settings_form.show_budget()
    with st.container(horizontal=True):
        if {"isa", "sa"} & {*chosen.solvers}:
            for field in _SCHEDULE:
                _schedule_field(field)
        settings_form.parameter_field("beta", "Uneven loads (β)", width=165)
    if not is_answered:
        limit = duration(state.workspace().settings.time_limit)
        st.caption(
            f"The solvers run in turn, from nothing, for up to {limit} each. A layout that beats "
            "your best is kept, and the board stays as it is."
        )


def _schedule_field(field: str) -> None:
    label, step, meaning = _SCHEDULE[field]

    def apply(value: Any) -> None:
        try:
            annealing = replace(state.workspace().settings.annealing, **{field: value})
        except InputError as error:
            [issue] = error.issues
            name = issue.field or field
            message = issue.message.replace(name, _SCHEDULE[name][0])
            raise InputError([replace(issue, message=message)]) from error
        state.do(f"Change “{label}”", actions.change_settings, annealing=annealing)

    value = getattr(state.workspace().settings.annealing, field)
    is_count = isinstance(step, int)
    settings_form.number_field(
        label,
        field,
        value if is_count else float(value),
        apply,
        step=step,
        optional=is_count,
        placeholder="Automatic" if is_count else None,
        help=meaning,
        width=165,
    )


def _start(longer: bool = False) -> None:
    """Start the race. A longer one is between the solvers that have proved nothing yet."""
    workspace = state.workspace()
    chosen = comparing.choices(workspace)
    line, entered = workspace.line, chosen.solvers
    settings = replace(solving.search_settings(_JOB, longer), strategy=chosen.strategy)
    if longer:
        results = comparing.race_results(workspace, chosen.strategy)
        done = {result.solver for result in results if is_proved(result)}
        again = {result.solver for result in results} | {*entered}
        entered = tuple(name for name in SOLVERS if name in again - done)

    def work(job: Job) -> list[Finish]:
        started: list[str] = []

        def on_solver(solver: SolverName) -> None:
            started.append(SOLVER_NAMES[solver])
            job.announce(f"{started[-1]}, {len(started)} of {count(len(entered), 'solver')}")

        def on_progress(progress: Progress) -> None:
            job.report(progress)
            if progress.cost is not None:
                job.publish((started[-1], TracePoint(progress.seconds, progress.cost)))

        hooks = {**job.hooks, "on_progress": on_progress}
        return list(race(line, settings, entered, on_solver=on_solver, **hooks))

    def keep(finishes: list[Finish]) -> None:
        action = f"Run {listing(SOLVER_NAMES[name] for name in entered)}"
        state.do(action, comparing.keep_race, line, chosen.strategy, entered, finishes)

    jobs.start(_JOB, "Racing solvers", work, keep)


def _show_live(job: Job) -> None:
    traces: dict[str, list[TracePoint]] = {}
    for solver, point in job.partial:
        traces.setdefault(solver, []).append(point)
    if traces:
        show_chart(race_chart(traces), key="race.live", alt="Each solver's best cost so far")


def _show_answer(results: list[Result]) -> None:
    best = results[0]
    answers.warn_if_out_of_date(best, "Run the solvers again to update it.")
    with answers.headline(race_verdict(results), "race"):
        if state.workspace().is_current(best) and not any(map(is_proved, results)):
            meaning = "Runs these solvers again, for three times as long and with another seed."
            st.button("Search longer", help=meaning, on_click=_start, args=(True,))
    assumptions.show_assumptions(best)


def _show_convergence(results: list[Result]) -> None:
    if len(traces := {solver_name(r): full_trace(r) for r in results if r.layout}) > 1:
        alike = all(result.instance == results[0].instance for result in results)
        bound = max(result.lower_bound or 0 for result in results) if alike else None
        show_chart(race_chart(traces, bound), alt="Each solver's best cost against time")


def _show_one(results: list[Result], chosen: comparing.Choices) -> None:
    by_solver = {result.solver: result for result in results}
    result = by_solver.get(chosen.shown or "", results[0])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.segmented_control(
            "Show the layout of",
            list(by_solver),
            format_func=lambda name: SOLVER_NAMES.get(name, escape(name)),
            required=True,
            **state.follow_buttons("compare.shown", result.solver, lambda new: choose(shown=new)),
        )
        offer_board(result, "this layout")
    answers.show_status(result)
    show_layout(result, "race")
