"""Ask about a plan, change it, and cost it."""

from math import inf

from mmal_core.solvers.paper.state import Plan, Tables
from mmal_core.solvers.problem.arrays import SKIPPED, Floats, Ints
from mmal_core.solvers.run.jit import inlined


@inlined
def users(at: Ints, task: int, station: int) -> int:
    """How many routes do the task at the station."""
    count = 0
    for route in range(at.shape[1]):
        count += at[task, route] == station
    return count


@inlined
def price(costs: Floats, task: int, station: int) -> float:
    return costs[task, min(station, costs.shape[1] - 1)]


@inlined
def has_time(times: Ints, busy: Ints, capacity: int, task: int, route: int, station: int) -> bool:
    longest = 0
    for product in range(times.shape[2]):
        longest = max(longest, busy[station, route, product] + times[task, route, product])
    return longest <= capacity


@inlined
def can_equip(tables: Tables, plan: Plan, task: int, station: int) -> bool:
    """The task is equipped there, or there is a free slot and no rule forbids it."""
    allowed = plan.equipped[station] < tables.slots and price(tables.costs, task, station) < inf
    for entry in range(tables.apart_starts[task], tables.apart_starts[task + 1]):
        allowed &= users(plan.at, tables.apart[entry], station) == 0
    return allowed | (users(plan.at, task, station) > 0)


@inlined
def earliest(tables: Tables, plan: Plan, task: int, route: int) -> int:
    key, station = route * len(plan.at) + task, 0
    for entry in range(tables.before_starts[key], tables.before_starts[key + 1]):
        station = max(station, plan.at[tables.before[entry], route])
    return station


@inlined
def latest(tables: Tables, plan: Plan, task: int, route: int) -> int:
    key, station = route * len(plan.at) + task, plan.length[0] - 1
    for entry in range(tables.after_starts[key], tables.after_starts[key + 1]):
        station = min(station, plan.at[tables.after[entry], route])
    return station


@inlined
def put(tables: Tables, plan: Plan, task: int, route: int, station: int) -> None:
    plan.equipped[station] += users(plan.at, task, station) == 0
    plan.at[task, route] = station
    plan.load[station] += tables.loads[task, route]
    plan.length[0] = max(plan.length[0], station + 1)
    for product in range(tables.times.shape[2]):
        plan.busy[station, route, product] += tables.times[task, route, product]


@inlined
def lift(tables: Tables, plan: Plan, task: int, route: int) -> None:
    station = plan.at[task, route]
    plan.at[task, route] = SKIPPED
    plan.equipped[station] -= users(plan.at, task, station) == 0
    plan.load[station] -= tables.loads[task, route]
    for product in range(tables.times.shape[2]):
        plan.busy[station, route, product] -= tables.times[task, route, product]


@inlined
def clear(plan: Plan) -> None:
    for route in range(plan.at.shape[1]):
        for task in range(plan.at.shape[0]):
            plan.at[task, route] = SKIPPED
        for station in range(plan.length[0]):
            plan.load[station], plan.equipped[station] = 0.0, 0
            for product in range(plan.busy.shape[2]):
                plan.busy[station, route, product] = 0
    plan.length[0] = 0


@inlined
def extreme_stations(plan: Plan) -> tuple[int, int]:
    """The open stations with the smallest and the largest load."""
    least = most = -1
    for station in range(plan.length[0]):
        if plan.equipped[station]:
            if least < 0 or plan.load[station] < plan.load[least]:
                least = station
            if most < 0 or plan.load[station] > plan.load[most]:
                most = station
    return least, most


@inlined
def cost_of(tables: Tables, plan: Plan) -> float:
    """The paper's (1), to steer the search. A layout that is kept goes through the evaluator."""
    least, most = extreme_stations(plan)
    cost = tables.beta * (plan.load[most] - plan.load[least])
    for station in range(plan.length[0]):
        cost += tables.station_cost * (plan.equipped[station] > 0)
    for task in range(plan.at.shape[0]):
        for route in range(plan.at.shape[1]):
            station = plan.at[task, route]
            if station != SKIPPED:
                cost += price(tables.costs, task, station) / users(plan.at, task, station)
    return cost
