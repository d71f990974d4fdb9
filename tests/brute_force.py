"""The optimum of a tiny line, by trying every layout. It shares no code with the product."""

from functools import cache
from itertools import product as combinations

from tests.pricing import LINE_RULES, Plant


def cheapest_cost(instance, strategy, operators=None):
    """The least cost of any layout, or of any with just so many operators. None if there is none.

    Each possible station is priced once. The cheapest layout is then checked as a whole.
    """
    plant = Plant(instance)
    stations = range(1, plant.max_stations + 1)
    headcounts = [operators] if operators else stations

    @cache
    def workplace(station, tasks_by_product):
        """None if it breaks a rule."""
        placed = zip(plant.products, tasks_by_product, strict=True)
        found = plant.workplace(station, {(p, task) for p, tasks in placed for task in tasks})
        return None if plant.broken_at(found) else found

    priced = []
    for routes in _layouts(plant, strategy):
        by_station = zip(stations, zip(*routes, strict=True), strict=True)
        workplaces = [workplace(station, tasks) for station, tasks in by_station if any(tasks)]
        if all(workplaces) and sum(each.operators for each in workplaces) in headcounts:
            priced.append((plant.cost(workplaces), routes))
    for cost, routes in sorted(priced):
        if not plant.broken(dict(zip(plant.products, map(_places, routes), strict=True)), strategy):
            return cost
    return None


def _places(route):
    return {task: station for station, tasks in enumerate(route, 1) for task in tasks}


def _layouts(plant, strategy):
    """Each is a route for each product. A route has the product's tasks at each station."""
    routes = [_routes(plant, product) for product in plant.products]
    if strategy == "parallel":
        return combinations(*routes)
    layouts = [((), {})]
    for own in routes:
        places = [_places(route) for route in own]
        layouts = [
            ((*earlier, route), known | place)
            for earlier, known in layouts
            for route, place in zip(own, places, strict=True)
            if all(known.get(task, at) == at for task, at in place.items())
        ]
    return (layout for layout, _ in layouts)


def _routes(plant, product):
    """Those that keep the product's order and rules, in the most time that a station can have."""
    stations = range(1, plant.max_stations + 1)
    most_time = plant.cycle_time * plant.line.max_operators * plant.peak
    tasks = [task for task in plant.tasks if (product, task) in plant.times]
    tasks.sort(key=lambda task: len(plant.ancestors[task]))

    def may_go(task, station, places):
        beside = [task, *(other for other, at in places.items() if at == station)]
        return (
            all(places.get(earlier, 0) <= station for earlier in plant.ancestors[task])
            and station in (plant.tasks[task].allowed_stations or stations)
            and sum(plant.times[product, each] for each in beside) <= most_time
        )

    found = [{}]
    for task in tasks:
        found = [
            places | {task: station}
            for places in found
            for station in stations
            if may_go(task, station, places)
        ]
    return [
        tuple(tuple(task for task in tasks if places[task] == station) for station in stations)
        for places in found
        if all(holds(plant, {product: places}) for holds in LINE_RULES.values())
    ]
