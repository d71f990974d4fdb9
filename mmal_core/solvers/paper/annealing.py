"""The paper's inner loop: change the weights, decode them, apply an operator, accept or not.

Each of ISA's three operators looks from a random place on, and makes the first move that it finds
that keeps the rules. If there is none, it changes nothing.
"""

from math import exp
from typing import NamedTuple

from numpy.random import Generator

from mmal_core.solvers.paper.plan import (
    Plan,
    Tables,
    can_equip,
    clear,
    cost_of,
    earliest,
    extreme_stations,
    has_time,
    latest,
    lift,
    put,
)
from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints
from mmal_core.solvers.run.jit import bare_kernel, inlined


class Chain(NamedTuple):
    """Where the annealing stands, and the best that it has seen."""

    weights: Floats  # [task]
    trial: Floats  # [task]: the neighbour that is being tried
    misfits: Ints  # one entry: the pieces of work for which the weights found no station
    cost: Floats  # one entry
    best: Ints  # a placement
    best_cost: Floats  # one entry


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
    """Take so many steps at one temperature. `improved` adds the operators.

    Fewer misfits always win, so weights that overflow the line lead towards ones that fit.
    """
    trial = chain.trial
    for _ in range(steps):
        _neighbour(chain.weights, trial, rng)
        misfits = decode(tables, plan, trial)
        cost = assess(tables, plan, chain, misfits)
        if improved and not misfits:
            _apply_operator(tables, plan, rng)
            cost = assess(tables, plan, chain, misfits)
        if misfits == chain.misfits[0]:
            rise = cost - chain.cost[0]
            accepted = rise <= 0 or rng.random() < exp(-rise / temperature)
        else:
            accepted = misfits < chain.misfits[0]
        if accepted:
            chain.misfits[0], chain.cost[0] = misfits, cost
            _rotate(trial, chain.weights, 0)


@inlined
def _neighbour(weights: Floats, trial: Floats, rng: Generator) -> None:
    """With equal chance, swap two weights, or swap the two parts around a cut."""
    count = len(weights)
    distance = 1 + _below(rng, count - 1)
    if rng.random() < 0.5:
        first = _below(rng, count)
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
    operator = _below(rng, 3)
    if operator == 0:
        drop_copy(tables, plan, rng)
    elif operator == 1:
        relieve_most_loaded(tables, plan, rng)
    else:
        feed_least_loaded(tables, plan, rng)


@bare_kernel
def assess(tables: Tables, plan: Plan, chain: Chain, misfits: int) -> float:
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


@bare_kernel
def decode(tables: Tables, plan: Plan, weights: Floats) -> int:
    """Fill the plan route by route, and return the misfits. Only with none is it a layout."""
    clear(plan)
    misfits = 0
    for route in range(plan.at.shape[1]):
        for position in range(_put_in_order(tables, plan, weights, route)):
            task = plan.order[position]
            for station in range(earliest(tables, plan, task, route), len(plan.load)):
                in_time = has_time(tables, plan, task, route, station)
                if in_time and can_equip(tables, plan, task, station):
                    put(tables, plan, task, route, station)
                    break
            else:
                misfits += 1
    return misfits


@inlined
def _put_in_order(tables: Tables, plan: Plan, weights: Floats, route: int) -> int:
    """Order the route's tasks, the heaviest ready one first, and return their number.

    `order[:taken]` is final, and `order[taken:ready]` holds the tasks that may come next.
    """
    tasks = len(weights)
    order, waits_for = plan.order, plan.waits_for
    taken = ready = 0
    for task in range(tasks):
        key = route * tasks + task
        waits_for[task] = tables.before.start[key + 1] - tables.before.start[key]
        if tables.done[task, route] and waits_for[task] == 0:
            order[ready] = task
            ready += 1
    while taken < ready:
        heaviest = taken
        for position in range(taken + 1, ready):
            if weights[order[position]] > weights[order[heaviest]]:
                heaviest = position
        order[taken], order[heaviest] = order[heaviest], order[taken]
        key = route * tasks + order[taken]
        taken += 1
        for entry in range(tables.after.start[key], tables.after.start[key + 1]):
            successor = tables.after.items[entry]
            waits_for[successor] -= 1
            if waits_for[successor] == 0:
                order[ready] = successor
                ready += 1
    return taken


@inlined
def _below(rng: Generator, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(rng.random() * count)


@bare_kernel
def drop_copy(tables: Tables, plan: Plan, rng: Generator) -> None:
    """Send all who use one copy of a duplicated task to another copy."""
    tasks, routes = plan.at.shape
    first = _below(rng, tasks * routes)
    for offset in range(tasks * routes):
        task, route = divmod((first + offset) % (tasks * routes), routes)
        copy = plan.at[task, route]
        for other in range(routes):
            kept = plan.at[task, other]
            two_copies = copy != kept and min(copy, kept) != SKIPPED
            if two_copies and _merge(tables, plan, task, copy, kept):
                return


@bare_kernel
def relieve_most_loaded(tables: Tables, plan: Plan, rng: Generator) -> None:
    """Move a task from the most loaded station to another open one."""
    tasks, routes = plan.at.shape
    most, length = extreme_stations(plan)[1], plan.length[0]
    first, first_target = _below(rng, tasks * routes), _below(rng, length)
    for offset in range(tasks * routes):
        task, route = divmod((first + offset) % (tasks * routes), routes)
        if plan.at[task, route] != most:
            continue
        for step in range(length):
            target = (first_target + step) % length
            if plan.equipped[target] and _move(tables, plan, task, route, target):
                return


@bare_kernel
def feed_least_loaded(tables: Tables, plan: Plan, rng: Generator) -> None:
    """Move a task from another station to the least loaded one."""
    tasks, routes = plan.at.shape
    least = extreme_stations(plan)[0]
    first = _below(rng, tasks * routes)
    for offset in range(tasks * routes):
        task, route = divmod((first + offset) % (tasks * routes), routes)
        if tables.done[task, route] and _move(tables, plan, task, route, least):
            return


@bare_kernel
def _move(tables: Tables, plan: Plan, task: int, route: int, target: int) -> bool:
    possible = plan.at[task, route] != target and _can_go(tables, plan, task, route, target)
    if possible:
        lift(tables, plan, task, route)
        put(tables, plan, task, route, target)
    return possible


@inlined
def _merge(tables: Tables, plan: Plan, task: int, copy: int, kept: int) -> bool:
    for route in range(plan.at.shape[1]):
        if plan.at[task, route] == copy and not _can_go(tables, plan, task, route, kept):
            return False
    for route in range(plan.at.shape[1]):
        if plan.at[task, route] == copy:
            _move(tables, plan, task, route, kept)
    return True


@inlined
def _can_go(tables: Tables, plan: Plan, task: int, route: int, target: int) -> bool:
    return (
        has_time(tables, plan, task, route, target)
        and earliest(tables, plan, task, route) <= target <= latest(tables, plan, task, route)
        and can_equip(tables, plan, task, target)
    )
