"""The chosen scenarios' indicators in one table, and solving those that have none."""

from collections.abc import Mapping

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.comparison import Comparison, compare
from mmal_core.findings.status import status_label
from mmal_core.findings.tables import Cell, Table
from mmal_core.jobs.pool import Job
from mmal_core.scenarios.scenario import Scenario
from mmal_core.wording import MISSING, listing, number, percent, signed, with_unit
from pages.parts.scenarios.choices import CURRENT, Choices, label
from pages.shared import jobs, state
from pages.shared.results import show_table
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


def show(scenarios: Mapping[str, Scenario], chosen: Choices) -> None:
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
