"""The paper's annealers: `sa` searches task weights, and `isa` adds three operators to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf, log

import numpy as np

from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line
from mmal_core.model.parts import Product, Task
from mmal_core.model.settings import Annealing, Settings
from mmal_core.solvers.paper.annealing import Chain, anneal, assess, decode
from mmal_core.solvers.paper.plan import Plan, Tables, new_plan, tables_of
from mmal_core.solvers.problem.arrays import SKIPPED, Problem
from mmal_core.solvers.run.run import Run


@dataclass(frozen=True)
class Tuning:
    """How the work is cut up and counted. The schedule itself is the user's `Annealing`."""

    chunk_work: float = 0.05  # the work between two looks at the clock
    traced_temperatures: int = 400  # the most that the trace shows, where each takes one chunk
    placing_work: float = 8e-8  # for each piece of work that is decoded
    scanning_work: float = 5e-10  # for each such piece and each task of the line
    further_product: float = 0.25  # what a product adds to a piece that all products share


TUNING = Tuning()


def warm_up() -> None:
    line = Instance((Task("1", {"A": 1}),), (Product("A"),), Line(cycle_time=1))
    solve(Run(line, Settings(solver="isa", work_limit=1e-9)))


def solve(run: Run) -> None:
    problem, improved = run.problem, run.settings.solver == "isa"
    tables, plan = tables_of(problem), new_plan(problem)
    rng = np.random.default_rng(run.settings.seed)
    step_work = _step_work(problem)
    chain = _first_chain(problem, tables, plan, rng)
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


def _first_chain(problem: Problem, tables: Tables, plan: Plan, rng: np.random.Generator) -> Chain:
    weights = rng.random(len(problem.times))
    misfits = decode(tables, plan, weights)
    chain = Chain(
        weights=weights,
        trial=np.zeros_like(weights),
        misfits=np.array([misfits], dtype=np.int64),
        cost=np.zeros(1),
        best=np.full(problem.times.shape, SKIPPED, dtype=np.int64),
        best_cost=np.full(1, inf),
    )
    chain.cost[0] = assess(tables, plan, chain, misfits)
    return chain


def _pass_on(run: Run, chain: Chain, traced: bool) -> None:
    if chain.best_cost[0] < run.cutoff:
        run.offer(chain.best)
    if traced and not chain.misfits[0]:
        run.record(float(chain.cost[0]))


def _chunks(
    schedule: Annealing, problem: Problem, step_work: float
) -> Iterator[tuple[float, int, bool]]:
    """The schedule in chunks: the temperature, the steps, and whether to trace the end."""
    first, rate = float(schedule.initial_temperature), schedule.cooling_rate
    levels = int((log(schedule.final_temperature) - log(first)) / log(rate) + 1e-9) + 1
    steps = schedule.steps_per_temperature or 5 * problem.times.size
    chunk = ceil(TUNING.chunk_work / step_work)
    for level in range(levels):
        traced = steps > chunk or level % ceil(levels / TUNING.traced_temperatures) == 0
        for done in range(0, steps, chunk):
            yield first * rate**level, min(chunk, steps - done), traced


def _step_work(problem: Problem) -> float:
    """Roughly the seconds of one step: each piece of work scans ready tasks and stations."""
    tasks, products = problem.times.shape
    per_task = products if problem.parallel else 1 + products * TUNING.further_product
    return tasks * per_task * (TUNING.placing_work + tasks * TUNING.scanning_work)
