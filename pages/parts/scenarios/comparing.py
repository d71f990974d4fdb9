"""The chosen scenarios' indicators in one table, and one of them in full beside the baseline."""

from collections.abc import Mapping

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.comparison import Comparison, compare
from mmal_core.analysis.differences import Change, changed_inputs, moved_tasks
from mmal_core.charts.loads import load_profiles
from mmal_core.findings.status import status_label
from mmal_core.findings.tables import Cell, Table
from mmal_core.jobs.pool import Job
from mmal_core.scenarios.scenario import Scenario
from mmal_core.wording import MISSING, listing, number, percent, signed, with_unit
from pages.parts.scenarios.choices import CURRENT, Choices, change, label
from pages.shared import jobs, state
from pages.shared.results import show_chart, show_indicators, show_issues, show_table
from pages.shared.sharing.named import keep_named, named
from pages.shared.text import escape

_JOB = "scenarios"
_HEADINGS = [
    "Scenario",
    "Status",
    "Cycle time",
    "Stations",
    "Cost",
    "Against baseline",
    "Load range",
    "Efficiency",
    "Duplicated tasks",
]
_GOALS = {"cost": "lowest cost", "cycle-time": "shortest cycle time"}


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
    unit = result.instance.time_unit
    before = baseline.cost if baseline and baseline is not result else None
    return [
        *row,
        with_unit(found.cycle_time, unit),
        number(len(found.stations)),
        number(found.cost),
        MISSING if before is None else signed(found.cost - before),
        with_unit(found.load_range, unit),
        percent(found.efficiency),
        number(len(found.duplicated)),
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
                on_progress=job.report,
                should_stop=job.should_stop,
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
        unit = after.instance.time_unit
        show_indicators(new.evaluation, unit, old.evaluation)
        layouts = dict(zip(names, (old.evaluation, new.evaluation), strict=True))
        named_alike = before.instance.station_names == after.instance.station_names
        show_chart(
            load_profiles(layouts, unit, after.instance.station_name if named_alike else str),
            alt="Station loads of the baseline and of the other scenario",
        )
    for name, result in zip(names, (old, new), strict=True):
        _show_remarks(name, result)
    _show_moves(old, new)


def _show_remarks(name: str, result: Result | None) -> None:
    if result and result.issues:
        show_issues(result.issues, f"{escape(name)} has no layout", cures=False)
    for note in result.notes if result else ():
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
