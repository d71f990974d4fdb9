"""The paper's annealers: `sa` searches task weights, and `isa` adds three operators to it."""

from collections.abc import Iterator
from math import ceil, log

import numpy as np

from mmal_core.model.instance import Instance
from mmal_core.model.parts import Line, Product, Task
from mmal_core.model.settings import Annealing, Settings
from mmal_core.solvers.paper.annealing import COST, MISFITS, anneal, start
from mmal_core.solvers.paper.state import Chain, new_chain, new_plan, tables_of
from mmal_core.solvers.problem.arrays import Problem
from mmal_core.solvers.run.run import Run

_CHUNK_WORK = 0.05
_TRACE_LEVELS = 400


def warm_up() -> None:
    line = Instance((Task("1", {"A": 1}),), (Product("A"),), Line(cycle_time=1))
    solve(Run(line, Settings(solver="isa", work_limit=1e-9)))


def solve(run: Run) -> None:
    problem, improved = run.problem, run.settings.solver == "isa"
    tables, plan, chain = tables_of(problem), new_plan(problem), new_chain(problem)
    rng = np.random.default_rng(run.settings.seed)
    step_work = _step_work(problem)
    start(tables, plan, chain, rng)
    _pass_on(run, chain, traced=True)
    for temperature, steps, traced in _chunks(run.settings.annealing, problem, step_work):
        if run.over():
            run.notes.append(f"The annealing ended early, at a temperature of {temperature:.3g}.")
            break
        anneal(tables, plan, chain, rng, temperature, steps, improved)
        run.spend(steps * step_work)
        _pass_on(run, chain, traced)
    if run.placement is None:
        run.notes.append("No order of tasks that was tried fits the line. Try the auto solver.")


def _pass_on(run: Run, chain: Chain, traced: bool) -> None:
    if chain.best_cost[0] < run.cutoff:
        run.offer(chain.best)
    if traced and not chain.score[MISFITS]:
        run.record(float(chain.score[COST]))


def _chunks(
    schedule: Annealing, problem: Problem, step_work: float
) -> Iterator[tuple[float, int, bool]]:
    """The schedule in short pieces: the temperature, the steps, and whether to trace the end."""
    first, rate = float(schedule.initial_temperature), schedule.cooling_rate
    levels = int((log(schedule.final_temperature) - log(first)) / log(rate) + 1e-9) + 1
    steps = schedule.steps_per_temperature or 5 * problem.times.size
    chunk = ceil(_CHUNK_WORK / step_work)
    for level in range(levels):
        traced = steps > chunk or level % ceil(levels / _TRACE_LEVELS) == 0
        for done in range(0, steps, chunk):
            yield first * rate**level, min(chunk, steps - done), traced


def _step_work(problem: Problem) -> float:
    """Roughly the seconds of one step: each piece of work scans ready tasks and stations."""
    tasks, products = problem.times.shape
    pieces = tasks * products if problem.parallel else tasks * (1 + products / 4)
    return pieces * (80 + tasks / 2) * 1e-9
