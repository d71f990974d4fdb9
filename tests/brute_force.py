"""The optimum of a tiny line, by trying every layout. It shares no code with the solvers."""

from dataclasses import replace
from itertools import product as combinations

from mmal_core import Layout, Product, evaluate


def cheapest_cost(instance, strategy):
    """The least cost of any layout, or None if there is no layout."""
    stations = range(1, instance.max_stations + 1)
    names = list(instance.shares)
    if strategy == "parallel":
        choices = combinations(*(_routes(instance, name, stations) for name in names))
        layouts = (Layout(dict(zip(names, routes, strict=True))) for routes in choices)
    else:
        layouts = (
            _same_for_all(instance, dict(zip(instance.task_by_id, choice, strict=True)))
            for choice in combinations(stations, repeat=len(instance.tasks))
        )
    evaluations = (evaluate(instance, layout, strategy) for layout in layouts)
    return min((e.cost for e in evaluations if e.feasible), default=None)


def _same_for_all(instance, at):
    return Layout(
        {p: {t.id: at[t.id] for t in instance.tasks if p in t.times} for p in instance.shares}
    )


def _routes(instance, name, stations):
    """Every assignment that would be valid if this product were alone on the line."""
    tasks = [replace(task, times={name: task.times.get(name, 0)}) for task in instance.tasks]
    alone = replace(instance, tasks=tasks, products=[Product(name)])
    ids = [task.id for task in tasks if task.times]
    routes = (dict(zip(ids, at, strict=True)) for at in combinations(stations, repeat=len(ids)))
    return [route for route in routes if evaluate(alone, Layout({name: route})).feasible]
