"""ISA's three operators. Each makes one move that keeps the rules, or none if there is none.

Each looks from a random place on, and takes the first move that it finds.
"""

from numpy.random import Generator

from mmal_core.solvers.paper.plan import (
    can_equip,
    earliest,
    extreme_stations,
    has_time,
    latest,
    lift,
    put,
)
from mmal_core.solvers.paper.state import Plan, Tables
from mmal_core.solvers.problem.arrays import SKIPPED
from mmal_core.solvers.run.jit import bare_kernel, inlined


@inlined
def below(rng: Generator, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(rng.random() * count)


@bare_kernel
def drop_copy(tables: Tables, plan: Plan, rng: Generator) -> None:
    """Send all who use one copy of a duplicated task to another copy."""
    tasks, routes = plan.at.shape
    first = below(rng, tasks * routes)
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
    first, first_target = below(rng, tasks * routes), below(rng, length)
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
    first = below(rng, tasks * routes)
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
        has_time(tables.times, plan.busy, tables.capacity, task, route, target)
        and earliest(tables, plan, task, route) <= target <= latest(tables, plan, task, route)
        and can_equip(tables, plan, task, target)
    )
