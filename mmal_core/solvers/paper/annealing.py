"""The inner loop: steps at one temperature."""

from math import exp

from numpy.random import Generator

from mmal_core.solvers.paper.decoding import decode
from mmal_core.solvers.paper.operators import (
    below,
    drop_copy,
    feed_least_loaded,
    relieve_most_loaded,
)
from mmal_core.solvers.paper.plan import cost_of
from mmal_core.solvers.paper.state import Chain, Plan, Tables
from mmal_core.solvers.problem.arrays import SKIPPED, Floats
from mmal_core.solvers.run.jit import bare_kernel, inlined

MISFITS, COST = 0, 1  # The entries of `Chain.score`.


@bare_kernel
def start(tables: Tables, plan: Plan, chain: Chain, rng: Generator) -> None:
    for task in range(len(chain.weights)):
        chain.weights[task] = rng.random()
    misfits = decode(tables, plan, chain.weights)
    chain.score[MISFITS], chain.score[COST] = misfits, _assess(tables, plan, chain, misfits)


@bare_kernel
def anneal(
    tables: Tables,
    plan: Plan,
    chain: Chain,
    rng: Generator,
    temperature: float,
    steps: int,
    improved: bool,
) -> None:
    """Fewer misfits always win, so weights that overflow the line lead towards ones that fit."""
    trial = chain.trial
    for _ in range(steps):
        neighbour(chain.weights, trial, rng)
        misfits = decode(tables, plan, trial)
        cost = _assess(tables, plan, chain, misfits)
        if improved and not misfits:
            _apply_operator(tables, plan, rng)
            cost = _assess(tables, plan, chain, misfits)
        if misfits == chain.score[MISFITS]:
            rise = cost - chain.score[COST]
            accepted = rise <= 0 or rng.random() < exp(-rise / temperature)
        else:
            accepted = misfits < chain.score[MISFITS]
        if accepted:
            chain.score[MISFITS], chain.score[COST] = misfits, cost
            _rotate(trial, chain.weights, 0)


@inlined
def neighbour(weights: Floats, trial: Floats, rng: Generator) -> None:
    """With equal chance, swap two weights, or swap the two parts around a cut."""
    count = len(weights)
    distance = 1 + below(rng, count - 1)
    if rng.random() < 0.5:
        first = below(rng, count)
        second = (first + distance) % count
        _rotate(weights, trial, 0)
        trial[first], trial[second] = weights[second], weights[first]
    else:
        _rotate(weights, trial, distance)


@inlined
def _rotate(source: Floats, target: Floats, cut: int) -> None:
    for task in range(len(source)):
        target[task] = source[(task + cut) % len(source)]


@inlined
def _apply_operator(tables: Tables, plan: Plan, rng: Generator) -> None:
    operator = below(rng, 3)
    if operator == 0:
        drop_copy(tables, plan, rng)
    elif operator == 1:
        relieve_most_loaded(tables, plan, rng)
    else:
        feed_least_loaded(tables, plan, rng)


@bare_kernel
def _assess(tables: Tables, plan: Plan, chain: Chain, misfits: int) -> float:
    """The plan's cost. It becomes the chain's best if it is the cheapest layout yet."""
    cost = cost_of(tables, plan)
    if not misfits and cost < chain.best_cost[0]:
        chain.best_cost[0] = cost
        tasks, routes, products = tables.times.shape
        for task in range(tasks):
            for route in range(routes):
                for product in range(products):
                    done = tables.times[task, route, product] > 0
                    station = plan.at[task, route] if done else SKIPPED
                    chain.best[task, route * products + product] = station
    return cost
