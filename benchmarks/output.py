"""How fast a line is simulated, beside a SimPy model of it, and how long five staffing plans take.

The line is a workbook, or else a generated one of 120 tasks and 6 products. Today's layout is
simulated if there is one. Times are processor seconds, with all code already compiled.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from random import Random
from time import perf_counter, process_time
from typing import TypeVar

from mmal_core import (
    Evaluation,
    Instance,
    ReadOptions,
    Settings,
    generate,
    read_instance,
    simulate,
    solve,
)
from mmal_core.analysis.output.staffing import staffing_plans, usual_headcounts
from mmal_core.analysis.rebalancing.today import as_it_stands
from tests.simulation.simpy_line import finishing_times

Value = TypeVar("Value")
_REPEATS = 3  # The fastest counts.


def timed(work: Callable[[], Value], repeats: int = 1) -> tuple[Value, float]:
    seconds = []
    for _ in range(repeats):
        started = process_time()
        value = work()
        seconds.append(process_time() - started)
    return value, min(seconds)


def in_simpy(evaluation: Evaluation, units: int) -> float:
    """The real cycle time by the tests' SimPy model, with draws of its own."""
    instance, random = evaluation.instance, Random(0)
    shares = instance.variants.shares(instance.shares).tolist()
    variance = {task.id: (instance.variation_of(task) / 100) ** 2 for task in instance.tasks}

    def factor(task: str, _unit: int) -> float:
        return random.gammavariate(1 / variance[task], variance[task]) if variance[task] else 1.0

    variants = random.choices(range(len(shares)), shares, k=units)
    buffers = [instance.line.buffer] * (len(evaluation.stations) - 1)
    steady = finishing_times(evaluation, buffers, variants, factor)[units // 5 :]
    return (steady[-1] - steady[0]) / (len(steady) - 1)


def time_simulation(evaluation: Evaluation, simpy_units: int | None) -> None:
    simulate(evaluation)
    output, seconds = timed(lambda: simulate(evaluation).output, _REPEATS)
    assert output is not None
    (low, high), time = output.confidence, output.real_cycle_time
    print(
        f"MMAL: {output.units:,} units in {seconds:.3f} s. Real cycle time {time:.2f}, "
        f"with an interval {(high - low) / time:.2%} wide"
    )
    units = simpy_units or output.units
    their_time, their_seconds = timed(lambda: in_simpy(evaluation, units))
    ratio = (their_seconds / units) / (seconds / output.units)
    print(f"SimPy: {units:,} units in {their_seconds:.1f} s. Real cycle time {their_time:.2f}")
    print(f"For each unit, MMAL is {ratio:.0f} times as fast")


def time_staffing(line: Instance, settings: Settings | None, slack: float) -> None:
    started = perf_counter()
    staffing, seconds = timed(
        lambda: staffing_plans(line, usual_headcounts(line), settings, slack_percent=slack)
    )
    print(
        f"Five plans: {perf_counter() - started:.1f} s by the clock, {seconds:.1f} s of processor"
    )
    for plan in staffing.plans:
        moves = f", {plan.change.moves} moves from {plan.neighbour}" if plan.neighbour else ""
        print(f"  {plan.headcount}: takt {plan.takt}, bound {plan.result.cycle_time_bound}{moves}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", nargs="?")
    parser.add_argument("--cycle-time", type=float, help="If the workbook has none.")
    parser.add_argument("--current-column", help="The workbook's column of today's stations.")
    parser.add_argument("--simpy-units", type=int, help="By default as many as MMAL runs.")
    parser.add_argument("--work-limit", type=float, help="For the plans, in place of 20 s.")
    parser.add_argument("--slack-percent", type=float, default=0.0, help="In the plans' takt.")
    parser.add_argument("--only", choices=["simulation", "staffing"])
    given = parser.parse_args()
    if given.workbook:
        options = ReadOptions(current_column=given.current_column)
        line = read_instance(given.workbook, options, cycle_time=given.cycle_time)
    else:
        drawn = generate(120, 6, seed=0, times=(3, 25), cycle_time=given.cycle_time or 115)
        tasks = tuple(replace(task, costs_by_station=()) for task in drawn.tasks)
        line = Instance(tasks, drawn.products).with_line(cycle_time=drawn.cycle_time)
    line = line.with_assumed_prices()
    designed = solve(line, Settings(work_limit=1)).evaluation  # This also loads the solver.
    evaluation = as_it_stands(line) or designed
    if evaluation is None:
        parser.error("The line has no layout at this takt.")
    if given.only != "staffing":
        time_simulation(evaluation, given.simpy_units)
    if given.only != "simulation":
        settings = Settings(work_limit=given.work_limit) if given.work_limit else None
        time_staffing(line, settings, given.slack_percent)


if __name__ == "__main__":
    main()
