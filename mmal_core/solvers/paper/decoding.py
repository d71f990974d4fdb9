"""From task weights to a layout."""

from mmal_core.solvers.paper.plan import can_equip, clear, earliest, has_time, put
from mmal_core.solvers.paper.state import Plan, Tables
from mmal_core.solvers.problem.arrays import Floats
from mmal_core.solvers.run.jit import bare_kernel, inlined


@bare_kernel
def decode(tables: Tables, plan: Plan, weights: Floats) -> int:
    """Fill the plan route by route. It is a layout only if the misfits, which it returns, are 0."""
    clear(plan)
    misfits = 0
    for route in range(plan.at.shape[1]):
        for position in range(_put_in_order(tables, plan, weights, route)):
            task = plan.order[position]
            for station in range(earliest(tables, plan, task, route), len(plan.load)):
                in_time = has_time(tables.times, plan.busy, tables.capacity, task, route, station)
                if in_time and can_equip(tables, plan, task, station):
                    put(tables, plan, task, route, station)
                    break
            else:
                misfits += 1
    return misfits


@inlined
def _put_in_order(tables: Tables, plan: Plan, weights: Floats, route: int) -> int:
    """Order and count the route's tasks: each is the heaviest whose predecessors are taken.

    `order[:taken]` is final, and `order[taken:ready]` holds the tasks that may come next.
    """
    tasks = len(weights)
    order, waits_for = plan.order, plan.waits_for
    taken = ready = 0
    for task in range(tasks):
        key = route * tasks + task
        waits_for[task] = tables.before_starts[key + 1] - tables.before_starts[key]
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
        for entry in range(tables.after_starts[key], tables.after_starts[key + 1]):
            successor = tables.after[entry]
            waits_for[successor] -= 1
            if waits_for[successor] == 0:
                order[ready] = successor
                ready += 1
    return taken
