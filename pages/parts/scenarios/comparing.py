"""Choose scenarios, and compare them with a baseline: all in one table, and one in full."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st
from mmal_core.scenarios.scenario import Scenario
from pages.shared.sharing.named import keep_named, named

from mmal_core import Result
from mmal_core.analysis.comparison import Comparison, compare, comparison_in
from mmal_core.analysis.differences import Change, changed_inputs, moved_tasks
from mmal_core.charts.loads import load_profiles
from mmal_core.findings.status import status_label
from mmal_core.findings.tables import Cell, Table, measure
from mmal_core.jobs.pool import Job
from mmal_core.model.parts import STRATEGIES, Strategy
from mmal_core.wording import MISSING, STRATEGY_NAMES, listing, number, signed
from pages.shared import jobs, sharing, state
from pages.shared.results import show_chart, show_indicators, show_issues, show_table
from pages.shared.text import escape

CURRENT = ""  # The current work's name, which no kept scenario can have.
_ROUTE = "scenarios"
_CHOICES = "scenarios.choices"
_JOB = "scenarios"
_BEFORE_CHANGE = ("Cycle time", "Stations", "Cost")
_AFTER_CHANGE = ("Load range", "Efficiency", "Duplicated tasks")
_HEADINGS = ["Scenario", "Status", *_BEFORE_CHANGE, "Against baseline", *_AFTER_CHANGE]
_GOALS = {"cost": "lowest cost", "cycle-time": "shortest cycle time"}


@dataclass(frozen=True)
class Choices:
    """Scenarios by name. `detail` is the one of `others` that is shown in full."""

    baseline: str
    others: tuple[str, ...]
    detail: str | None = None
    strategy: Strategy = "parallel"

    def result(self, scenario: Scenario) -> Result | None:
        """The scenario's result under the chosen strategy, if it is up to date."""
        if both := comparison_in(scenario):
            scenario = scenario.with_results(*both.results)
        result = scenario.results.get(self.strategy)
        return result if result and scenario.is_current(result) else None


def label(name: str) -> str:
    return name or "Current work"


def ask(scenarios: Mapping[str, Scenario]) -> Choices:
    chosen = st.session_state[_CHOICES] = _valid(_earlier(scenarios), scenarios)
    first, second, third = st.columns([2, 4, 2])
    first.selectbox(
        "Baseline",
        list(scenarios),
        format_func=label,
        **state.follow("scenarios.baseline", chosen.baseline, _change_baseline),
    )
    second.multiselect(
        "Compare with",
        [name for name in scenarios if name != chosen.baseline],
        format_func=label,
        **state.follow("scenarios.others", list(chosen.others), lambda v: change(others=tuple(v))),
    )
    third.selectbox(
        "Strategy",
        STRATEGIES,
        format_func=STRATEGY_NAMES.__getitem__,
        **state.follow("scenarios.strategy", chosen.strategy, lambda v: change(strategy=v)),
    )
    shown = (chosen.baseline, *chosen.others)
    sharing.send_with(_ROUTE, {name: scenarios[name] for name in shown if name != CURRENT})
    sharing.keep_view(_ROUTE, chosen)
    return chosen


def change(**changes: Any) -> None:
    st.session_state[_CHOICES] = replace(st.session_state[_CHOICES], **changes)


def include(name: str) -> None:
    if chosen := st.session_state.get(_CHOICES):
        change(others=(*chosen.others, name), detail=name)


def forget() -> None:
    st.session_state.pop(_CHOICES, None)
    sharing.send_with(_ROUTE, {})


def _change_baseline(name: str) -> None:
    chosen = st.session_state[_CHOICES]
    change(baseline=name, others=(chosen.baseline, *chosen.others))


def _earlier(scenarios: Mapping[str, Scenario]) -> Choices:
    if _CHOICES in st.session_state:
        return st.session_state[_CHOICES]
    if view := sharing.view(_ROUTE, Choices):
        return view.choices
    first, *others = scenarios
    strategy = state.scenario().settings.strategy
    return Choices(first, tuple(others), strategy=strategy)


def _valid(chosen: Choices, scenarios: Mapping[str, Scenario]) -> Choices:
    """The choices without scenarios that are gone."""
    baseline = chosen.baseline if chosen.baseline in scenarios else next(iter(scenarios))
    others = tuple(name for name in scenarios if name in chosen.others and name != baseline)
    detail = chosen.detail if chosen.detail in others else others[-1] if others else None
    return replace(chosen, baseline=baseline, others=others, detail=detail)


def show_summary(scenarios: Mapping[str, Scenario], chosen: Choices) -> None:
    results = {name: chosen.result(scenarios[name]) for name in (chosen.baseline, *chosen.others)}
    baseline = results[chosen.baseline]
    rows = [_row(name, result, baseline) for name, result in results.items()]
    show_table(Table(_HEADINGS, rows), "Indicators of each scenario, with the baseline first")
    unsolved = {name: scenarios[name] for name, result in results.items() if result is None}
    if unsolved and not jobs.running(_JOB):
        names = listing((f"“{escape(label(name))}”" for name in unsolved), most=4)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                "Solve now",
                type="primary",
                icon=":material/play_arrow:",
                on_click=_solve,
                args=(unsolved,),
            )
            st.write(f"There is no up-to-date result for {names}.")
    jobs.watch(_JOB)


def _row(name: str, result: Result | None, baseline: Result | None) -> list[Cell]:
    row: list[Cell] = [label(name), status_label(result) if result else "Not solved"]
    if result is None or (found := result.evaluation) is None:
        return row + [MISSING] * (len(_HEADINGS) - len(row))
    before = baseline.cost if baseline and baseline is not result else None
    return [
        *row,
        *(measure(result, heading) for heading in _BEFORE_CHANGE),
        MISSING if before is None else signed(found.cost - before),
        *(measure(result, heading) for heading in _AFTER_CHANGE),
    ]


def _solve(unsolved: Mapping[str, Scenario]) -> None:
    def work(job: Job) -> dict[str, Comparison]:
        solved = {}
        for name, scenario in unsolved.items():
            if job.should_stop():
                break
            job.announce(f"Solving {label(name)}")
            solved[name] = compare(
                scenario.instance,
                scenario.settings,
                warm_starts=[r.layout for r in scenario.results.values() if r.layout],
                **job.callbacks,
            )
        return solved

    def keep(solved: Mapping[str, Comparison]) -> None:
        now = {**named(), CURRENT: state.scenario()}
        for name, comparison in solved.items():
            if name in now and now[name].instance == unsolved[name].instance:
                scenario = now[name].with_results(*comparison.results)
                if name == CURRENT:
                    state.set_scenario(scenario)
                else:
                    keep_named(name, scenario)

    jobs.start(_JOB, "Solving scenarios", work, keep)


def show_details(scenarios: Mapping[str, Scenario], chosen: Choices) -> None:
    if chosen.detail is None:
        return
    names = label(chosen.baseline), label(chosen.detail)
    before, after = scenarios[chosen.baseline], scenarios[chosen.detail]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader(f"From {escape(names[0])} to {escape(names[1])}", anchor=False)
        if len(chosen.others) > 1:
            st.selectbox(
                "Details of",
                chosen.others,
                format_func=label,
                width=260,
                **state.follow("scenarios.detail", chosen.detail, lambda v: change(detail=v)),
            )
    _show_inputs(before, after)
    old, new = chosen.result(before), chosen.result(after)
    if old and new and old.evaluation and new.evaluation:
        time_unit = after.instance.time_unit
        show_indicators(new.evaluation, time_unit, old.evaluation)
        layouts = dict(zip(names, (old.evaluation, new.evaluation), strict=True))
        named_alike = before.instance.station_names == after.instance.station_names
        show_chart(
            load_profiles(layouts, time_unit, after.instance.station_name if named_alike else str),
            alt="Station loads of the baseline and of the other scenario",
        )
    for name, result in zip(names, (old, new), strict=True):
        if result:
            _show_remarks(name, result)
    _show_moves(old, new)


def _show_remarks(name: str, result: Result) -> None:
    if result.issues:
        show_issues(result.issues, f"{escape(name)} has no layout", cures=False)
    for note in result.notes:
        st.caption(escape(f"{name} · {note}"))


def _show_inputs(before: Scenario, after: Scenario) -> None:
    changes = list(changed_inputs(before.instance, after.instance))
    goals = _GOALS[before.settings.objective], _GOALS[after.settings.objective]
    if goals[0] != goals[1]:
        changes.insert(0, Change("Goal", *goals))
    st.markdown(f"**Inputs changed** ({len(changes):,})")
    if not changes:
        st.caption("Both have the same data.")
        return
    rows: list[list[Cell]] = [[c.what, c.before, c.after] for c in changes]
    show_table(Table(["Input", "From", "To"], rows), "Inputs that differ from the baseline", 6)


def _show_moves(old: Result | None, new: Result | None) -> None:
    if not (old and new and old.layout and new.layout):
        st.markdown("**Tasks that moved**")
        st.caption("This needs a layout for both.")
        return
    moves = moved_tasks(old.layout, new.layout)
    st.markdown(f"**Tasks that moved** ({len({move.task for move in moves}):,})")
    if not moves:
        alike = old.instance.shares.keys() & new.instance.shares.keys()
        st.caption("Every task stays where it was." if alike else "They have no product in common.")
        return
    tasks = {**old.instance.task_by_id, **new.instance.task_by_id}
    rows: list[list[Cell]] = [
        [tasks[move.task].label, number(move.before), number(move.after), ", ".join(move.products)]
        for move in moves
    ]
    headings = ["Task", "From station", "To station", "For"]
    show_table(Table(headings, rows), "Tasks that are at another station than in the baseline")
