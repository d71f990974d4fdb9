"""Start a solve, a comparison or a check, keep the best that is known, and adopt an answer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import streamlit as st

from mmal_core import Instance, Layout, Result, Settings, solve
from mmal_core.analysis.comparison import best_of, compare, comparison_in, is_better
from mmal_core.analysis.infeasibility import diagnose
from mmal_core.analysis.rebalancing.today import todays_layout
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.scenarios.scenario import Scenario
from mmal_core.wording import number, shortened
from pages.shared import jobs, navigation, retry, sharing, state
from pages.shared.sharing import named

SOLVE, COMPARE, CHECK = "solve", "compare", "check"
_WEAKER_RUN = "solve.weaker"


@dataclass(frozen=True)
class _NoChoices:
    pass


def start_button(label: str, job: str) -> bool:
    """Whether it was pressed, or another button changed the line and asked for a solve."""
    icon = ":material/play_arrow:"
    pressed = st.button(label, type="primary", icon=icon, disabled=jobs.running(job))
    return retry.is_asked() or pressed


def start_solve() -> None:
    """A solver that was picked by name starts from nothing, so that the result is its own."""
    instance, settings = state.scenario().instance, state.scenario().settings
    starts = layouts_in_hand() if settings.solver == "auto" else []

    def work(job: Job) -> Result:
        found = solve(instance, settings, warm_starts=starts, **job.callbacks)
        return _explained(found, settings, job)

    jobs.start(SOLVE, "Solving", work, _keep_solved)


def start_comparison() -> None:
    """From the layouts in hand, so that comparing again never makes either worse."""
    scenario, starts = state.scenario(), layouts_in_hand()

    def work(job: Job) -> list[Result]:
        def announce(strategy: Strategy) -> None:
            step = "1 of 2, without" if strategy == "non-parallel" else "2 of 2, with"
            job.announce(f"Step {step} parallel tasks")

        comparison = compare(
            scenario.instance,
            scenario.settings,
            warm_starts=starts,
            on_strategy=announce,
            **job.callbacks,
        )
        return [_explained(result, scenario.settings, job) for result in comparison.results]

    jobs.start(COMPARE, "Comparing", work, _keep_compared)


def start_check(strategies: Sequence[Strategy]) -> None:
    """Look for the proofs that a sender claims, with a solver that can give them."""
    instance, starts = state.scenario().instance, layouts_in_hand()
    settings = replace(state.scenario().settings, solver="auto")

    def work(job: Job) -> list[Result]:
        found = (
            solve(
                instance, replace(settings, strategy=strategy), warm_starts=starts, **job.callbacks
            )
            for strategy in strategies
        )
        return [_explained(result, settings, job) for result in found]

    jobs.start(CHECK, "Checking", work, _keep_compared)


def layouts_in_hand() -> list[Layout]:
    """Those of the results, even if out of date, and today's line."""
    scenario = state.scenario()
    layouts = [result.layout for result in scenario.results.values() if result.layout]
    if scenario.instance.has_current_line:
        layouts.append(todays_layout(scenario.instance, layouts))
    return layouts


def keep(result: Result) -> None:
    """Put the result in the scenario. One for earlier inputs never displaces a current one."""
    if state.scenario().is_current(result) or not state.current_result(result.strategy):
        state.set_scenario(state.scenario().with_results(result))


def keep_best(*results: Result) -> None:
    """As `keep`, but a better layout or a proof that is in hand stays, of either strategy."""
    for result in results:
        earlier = state.current_result(result.strategy)
        keep(
            best_of(earlier, result) if earlier and state.scenario().is_current(result) else result
        )
    if both := comparison_in(state.scenario()):
        state.set_scenario(state.scenario().with_results(*both.results))


def turn_to_simpler_layout() -> None:
    """If duplicates are not worth it, pages that show one layout show the one without them."""
    both = comparison_in(state.scenario())
    if both and (both.saving or both.output_gain) and not both.worth_it:
        state.change_settings(strategy="non-parallel")


def weaker_run(kept: Result) -> Result | None:
    """The latest solve's own result, if it did worse than the one kept. Only Solve shows it."""
    view = sharing.view(_WEAKER_RUN, _NoChoices)
    if view is None:
        return None
    runs = (run for run in view.results if state.scenario().is_current(run))
    return next((r for r in runs if r.strategy == kept.strategy and is_better(kept, r)), None)


def forget_weaker_run() -> None:
    sharing.keep_view(_WEAKER_RUN, _NoChoices())


def _keep_solved(result: Result) -> None:
    keep_best(result)
    kept = state.current_result(result.strategy)
    is_weaker = kept and state.scenario().is_current(result) and is_better(kept, result)
    sharing.keep_view(_WEAKER_RUN, _NoChoices(), [result] if is_weaker else [])


def _keep_compared(results: list[Result]) -> None:
    keep_best(*results)
    forget_weaker_run()
    turn_to_simpler_layout()


def _explained(result: Result, settings: Settings, job: Job) -> Result:
    """The result, with why it has no layout or why it ended early."""
    if job.stopped and result.status in ("feasible", "unknown"):
        return replace(result, notes=(*result.notes, "This run was stopped early."))
    if result.status != "infeasible" or job.stopped:
        return result
    job.announce(f"No {result.strategy} layout exists. Looking for the cause")
    found = diagnose(result.instance, replace(settings, strategy=result.strategy), job.should_stop)
    return replace(result, issues=(*result.issues, *found))


def current_results() -> list[Result]:
    return [result for strategy in STRATEGIES if (result := state.current_result(strategy))]


def working_line() -> Instance:
    """The line, at the cycle time found if that was the goal. Ends the run if it has none."""
    scenario = state.scenario()
    chosen = state.current_result(scenario.settings.strategy)
    line = next((r.instance for r in (chosen, *current_results()) if r and r.layout), None)
    line = line or scenario.instance
    if line.line.cycle_time is None:
        st.info("This page needs a cycle time, and the line has none yet.", icon=":material/timer:")
        navigation.link("data", "Set it on the Data page")
        st.stop()
    return line


def keep_current_scenario() -> str:
    """Put it among the named scenarios unless it is there, and return its name."""
    line = state.scenario().instance
    stem = shortened(line.name or "Your line", 40)
    stem += f" at cycle time {number(line.cycle_time)}" if line.line.cycle_time else ""
    return named.keep_unless_kept(stem, state.scenario())


def adopt(results: Iterable[Result]) -> None:
    """Make these results, which are for one line, and that line the current scenario."""
    results = list(results)
    settings = replace(state.scenario().settings, objective="cost")
    state.set_scenario(Scenario(results[0].instance, settings).with_results(*results))
