"""The best layout of a tiny line with positions, found by trying every layout and every order.

It is written from the rules in the manual, and imports nothing from the product.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from math import inf, prod


@dataclass
class Job:
    """A task. Tasks are numbered from 0, and a task follows only lower ones."""

    times: dict
    follows: set
    price: int = 0
    prices: tuple = ()  # by station
    stations: tuple = ()  # allowed
    sides: tuple = ()  # allowed
    today: tuple = ()  # a station and a position
    tools: tuple = ()
    option: str = ""  # a code, or a code after "!"
    rack: int = 0
    strain: int = 0


@dataclass
class Plant:
    jobs: list
    orders: list  # of a product, its option codes and a quantity
    sides: tuple
    stations: int
    takt: int
    parallel: bool
    peak: int = 100
    mixes: list = field(default_factory=list)  # each product's demand in further mixes
    together: list = field(default_factory=list)
    apart: list = field(default_factory=list)
    tool_prices: dict = field(default_factory=dict)
    most: dict = field(default_factory=dict)  # tasks, tools, rack, strain, operators, moves
    operator_cost: int = 0
    floor_cost: int = 0
    move_cost: int = 0
    beta: float = 0


class Oracle:
    def __init__(self, plant):
        self.plant, jobs = plant, plant.jobs
        self.products = sorted({name for job in jobs for name in job.times})
        self.earlier = []
        for job in jobs:
            self.earlier.append(job.follows.union(*(self.earlier[task] for task in job.follows)))
        ordered = {p: sum(n for name, _, n in plant.orders if name == p) for p in self.products}
        self.mixes = [
            [Fraction(mix[p] * n, ordered[p] * sum(mix.values())) for p, _, n in plant.orders]
            for mix in (ordered, *plant.mixes)
        ]
        groups = [[p] for p in self.products] if plant.parallel else [self.products]
        self.routes = [self._routes(group) for group in groups]
        self._station = cache(self._station)

    @property
    def layout_count(self):
        return prod(map(len, self.routes))

    def best(self):
        """The least cost at the line's takt, and the shortest takt; inf if there is none."""
        plant, cheapest, fastest = self.plant, inf, inf
        for routes in product(*self.routes):
            contents = [sum(parts, ()) for parts in zip(*routes, strict=True)]
            opened = [self._station(j, pieces) for j, pieces in enumerate(contents, 1) if pieces]
            if None in opened:
                continue
            paces, costs, moves, loads = zip(*opened, strict=True)
            loads = [load for at_station in loads for load in at_station]
            if len(loads) > plant.most.get("operators", inf):
                continue
            if sum(moves) > plant.most.get("moves", inf):
                continue
            fastest = min(fastest, max(paces))
            if max(paces) <= plant.takt:
                ranges = [max(in_mix) - min(in_mix) for in_mix in zip(*loads, strict=True)]
                cheapest = min(cheapest, sum(costs) + plant.beta * sum(ranges) / len(ranges))
        return cheapest, fastest

    def _routes(self, group):
        """Every way to place the group's tasks: for each station, its (task, product, position)."""
        plant, routes = self.plant, [{}]
        for task, job in enumerate(plant.jobs):
            doers = job.times.keys() & group
            places = list(
                product(job.stations or range(1, plant.stations + 1), job.sides or plant.sides)
            )
            if doers:
                routes = [
                    {**route, task: place}
                    for route in routes
                    for place in places
                    if self._may_stand(task, place, route, doers)
                ]
        return [
            [
                tuple(
                    (task, name, side)
                    for task, (at, side) in route.items()
                    for name in group
                    if at == station and name in plant.jobs[task].times
                )
                for station in range(1, plant.stations + 1)
            ]
            for route in routes
        ]

    def _may_stand(self, task, place, route, doers):
        for other, there in route.items():
            if doers & self.plant.jobs[other].times.keys():
                if other in self.earlier[task] and there[0] > place[0]:
                    return False
                if (other, task) in self.plant.together and there != place:
                    return False
        return True

    def _station(self, number, pieces):
        """Its shortest takt, cost, moves and loads, or None if it breaks a rule at any takt."""
        plant, jobs = self.plant, self.plant.jobs
        tasks = sorted({task for task, _, _ in pieces})
        if any(pair in plant.apart for pair in combinations(tasks, 2)):
            return None
        # For each order on the books: the position and the time of each task that it needs here.
        units = [
            {
                t: (side, jobs[t].times[p])
                for t, p, side in pieces
                if p == name and needs(jobs[t], codes)
            }
            for name, codes, _ in plant.orders
        ]
        cost, moves, loads = plant.floor_cost, 0, []
        for side in {side for _, _, side in pieces}:
            here = [jobs[task] for task in {task for task, _, at in pieces if at == side}]
            tools = {tool for job in here for tool in job.tools}
            mine = [[(t, time) for t, (at, time) in unit.items() if at == side] for unit in units]
            strain = max(self._means([sum(jobs[t].strain for t, _ in unit) for unit in mine]))
            rack = sum(job.rack for job in here)
            used = {"tasks": len(here), "tools": len(tools), "rack": rack, "strain": strain}
            if any(amount > plant.most.get(name, inf) for name, amount in used.items()):
                return None
            moved = [job for job in here if job.today != (number, side)]
            owned = {tool for job in jobs if job.today == (number, side) for tool in job.tools}
            cost += plant.operator_cost + sum(plant.tool_prices[tool] for tool in tools - owned)
            for job in moved:
                cost += plant.move_cost + (job.prices[number - 1] if job.prices else job.price)
            moves += len(moved)
            loads.append([*map(float, self._means([sum(t for _, t in unit) for unit in mine]))])
        orders = (order for order in permutations(tasks) if self._keeps_precedence(order))
        finishes = {tuple(self._finishes(order, unit) for unit in units) for order in orders}
        return min(map(self._pace, finishes)), cost, moves, loads

    def _keeps_precedence(self, order):
        return not any(then in self.earlier[first] for first, then in combinations(order, 2))

    def _finishes(self, order, unit):
        ends, free = {}, dict.fromkeys(self.plant.sides, 0)
        for task in (task for task in order if task in unit):
            side, time = unit[task]
            awaited = [end for other, end in ends.items() if other in self.earlier[task]]
            free[side] = ends[task] = max([free[side], *awaited]) + time
        return tuple(free.values())

    def _pace(self, finishes):
        by_peak = Fraction(100 * max(map(max, finishes)), self.plant.peak)
        if self.plant.peak == 100:
            return by_peak
        return max(by_peak, *(m for side in zip(*finishes, strict=True) for m in self._means(side)))

    def _means(self, by_order):
        return [
            sum(w * value for w, value in zip(mix, by_order, strict=True)) for mix in self.mixes
        ]


def needs(job, codes):
    if job.option.startswith("!"):
        return job.option[1:] not in codes
    return not job.option or job.option in codes
