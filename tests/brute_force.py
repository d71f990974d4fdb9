"""The optimum of a tiny line, by trying every layout. It shares no code with the solvers."""

from dataclasses import replace
from functools import cache
from itertools import product as combinations

from mmal_core import Layout, Product, evaluate


def cheapest_cost(instance, strategy, operators=None):
    """The least cost of any layout, or of any with just so many operators. None if there is none.

    The evaluator prices each possible station once, and has the last word on the best layout.
    """
    names, stations = list(instance.shares), range(1, instance.max_stations + 1)

    @cache
    def station(number, work):
        """Its cost, operators and loads; None if it breaks a rule."""
        placed = zip(names, work, strict=True)
        alone = evaluate(instance, Layout({p: dict.fromkeys(at, number) for p, at in placed}))
        if any(violation.station == number for violation in alone.violations):
            return None
        (only,) = alone.stations
        return alone.cost, only.operators, (only.load, *only.mix_loads.values())

    priced = []
    for routes in _layouts(instance, strategy):
        by_station = zip(stations, zip(*routes, strict=True), strict=True)
        parts = [station(number, work) for number, work in by_station if any(work)]
        if all(parts) and sum(part[1] for part in parts) in (
            [operators] if operators else stations
        ):
            ranges = [max(mix) - min(mix) for mix in zip(*(p[2] for p in parts), strict=True)]
            balance = instance.beta * sum(ranges) / len(ranges)
            priced.append((sum(part[0] for part in parts) + balance, routes))
    for cost, routes in sorted(priced):
        layout = {
            name: {task: at for at, tasks in enumerate(route, 1) for task in tasks}
            for name, route in zip(names, routes, strict=True)
        }
        evaluation = evaluate(instance, Layout(layout), strategy)
        if evaluation.feasible:
            assert abs(evaluation.cost - cost) < 1e-6
            return evaluation.cost
    return None


def _layouts(instance, strategy):
    """Each is a route for each product. A route has the product's tasks at each station."""
    routes = [_routes(instance, name) for name in instance.shares]
    if strategy == "parallel":
        return combinations(*routes)
    layouts = [((), {})]
    for own in routes:
        places = [{task: at for at, tasks in enumerate(route) for task in tasks} for route in own]
        layouts = [
            ((*earlier, route), known | place)
            for earlier, known in layouts
            for route, place in zip(own, places, strict=True)
            if all(known.get(task, at) == at for task, at in place.items())
        ]
    return (layout for layout, _ in layouts)


def _routes(instance, name):
    """Those that are valid for this product alone, given the most time that a station can have."""
    line, stations = instance.line, range(1, instance.max_stations + 1)
    most_time = line.cycle_time * line.max_operators * line.peak_percent / 100 * (1 + 1e-9)
    tasks = [replace(task, times={name: task.times.get(name, 0)}) for task in instance.tasks]
    line = replace(line, cycle_time=round(most_time, 9), max_operators=1, peak_percent=100)
    alone = replace(instance, tasks=tasks, products=[Product(name)], line=line)
    ids = [task.id for task in alone.ordered_tasks if task.times]
    routes = [{}]
    for task in ids:
        before = alone.task_by_id[task].predecessors
        routes = [
            route | {task: at}
            for route in routes
            for at in stations
            if all(route.get(earlier, 0) <= at for earlier in before)
        ]
    valid = (route for route in routes if evaluate(alone, Layout({name: route})).feasible)
    return [tuple(tuple(t for t in ids if route[t] == at) for at in stations) for route in valid]
