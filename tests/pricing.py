"""The tests' own evaluator: the rules and the cost of a layout, stated afresh.

It imports nothing from the product, and reads only the fields that a user fills in, so a fault in
the product's evaluator cannot hide here too. Rules are checked in exact fractions. An assignment is
`{product: {task: station}}`.

To add a rule, write a check and list it in `STATION_RULES` or `LINE_RULES`. Every time and mean is
taken over `Plant.variants`, and every price and load over `Plant.workplace`, so options belong in
the first and several places at a station in the second.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, inf


def number(value):
    """The decimal that a float was written as, to nine places."""
    return Fraction(f"{value:.9f}")


@dataclass(frozen=True)
class Variant:
    """A kind of unit: its product, the tasks that it needs, and its share in each mix."""

    product: str
    tasks: frozenset
    shares: tuple


@dataclass(frozen=True)
class Workplace:
    """An open station. `loads` has one operator's mean work in each mix."""

    station: int
    tasks: frozenset
    tools: frozenset
    operators: int
    in_time: bool
    loads: tuple
    price: float


class Plant:
    """An instance's data, with every default filled in."""

    def __init__(self, instance):
        self.line, self.rules = instance.line, instance.rules
        self.tasks = {task.id: task for task in instance.tasks}
        self.products = [product.name for product in instance.products]
        self.times = {
            (product, task.id): number(time)
            for task in instance.tasks
            for product, time in task.times.items()
        }
        self.variants = _variants(instance)
        self.ancestors = _ancestors(self.tasks)
        self.tool_costs = {tool: number(cost) for tool, cost in instance.tool_costs.items()}
        self.cycle_time = number(self.line.cycle_time)
        self.peak = number(self.line.peak_percent) / 100
        table_width = max(len(task.costs_by_station) for task in instance.tasks)
        self.max_stations = self.line.max_stations or table_width or inf
        self.station_cost, self.beta = _station_cost_and_beta(self.line)
        self.assumed_price, self.move_cost = self._assumed_price_and_move_cost()

    def workplace(self, station, work):
        """`work` is the set of (product, task) that is done there."""
        times = [
            sum(self.times[done] for done in work if _needs(variant, *done))
            for variant in self.variants
        ]
        by_mix = zip(*(variant.shares for variant in self.variants), strict=True)
        means = [sum(q * time for q, time in zip(mix, times, strict=True)) for mix in by_mix]
        needed = max(ceil(max(max(times) / self.peak, *means) / self.cycle_time), 1)
        longest = max(self.times[done] for done in work)
        allowed = min(self.line.max_operators, ceil(longest / self.cycle_time))
        operators = min(needed, allowed)
        tasks = frozenset(task for _, task in work)
        tools = frozenset(tool for task in tasks for tool in self.tasks[task].tools)
        price = operators * self.station_cost
        price += sum(self._task_price(self.tasks[task], station, operators) for task in tasks)
        price += sum(self._tool_price(tool, station, operators) for tool in tools)
        loads = tuple(float(mean / operators) for mean in means)
        return Workplace(station, tasks, tools, operators, needed <= allowed, loads, float(price))

    def workplaces(self, assignment):
        work = {}
        for product, task in self.times:
            work.setdefault(assignment[product][task], set()).add((product, task))
        return [self.workplace(station, work[station]) for station in sorted(work)]

    def cost(self, workplaces):
        by_mix = zip(*(workplace.loads for workplace in workplaces), strict=True)
        ranges = [max(loads) - min(loads) for loads in by_mix]
        prices = sum(workplace.price for workplace in workplaces)
        return prices + self.beta * sum(ranges) / len(ranges)

    def broken_at(self, workplace):
        """The names of the rules that this workplace breaks by itself."""
        return {name for name, holds in STATION_RULES.items() if not holds(self, workplace)}

    def broken(self, assignment, strategy="parallel"):
        """The names of all rules that the assignment breaks."""
        workplaces = self.workplaces(assignment)
        names = {name for workplace in workplaces for name in self.broken_at(workplace)}
        names |= {name for name, holds in LINE_RULES.items() if not holds(self, assignment)}
        if sum(workplace.operators for workplace in workplaces) > self.max_stations:
            names.add("max_stations")
        equipped = [task for workplace in workplaces for task in workplace.tasks]
        if strategy == "non-parallel" and len(equipped) > len(set(equipped)):
            names.add("non-parallel")
        return names

    def _task_price(self, task, station, operators):
        in_table = station <= len(task.costs_by_station)
        given = task.costs_by_station[station - 1] if in_table else task.equipment_cost
        price = number(given) + self.assumed_price
        if station in task.current_stations:
            return (operators - 1) * price
        return operators * price + self.move_cost

    def _tool_price(self, tool, station, operators):
        there_today = any(
            tool in task.tools and station in task.current_stations for task in self.tasks.values()
        )
        copies = operators - 1 if there_today else operators
        return copies * self.tool_costs.get(tool, 0)

    def _assumed_price_and_move_cost(self):
        tasks, percent = self.tasks.values(), self.station_cost / 100
        prices = [
            price for task in tasks for price in (task.equipment_cost, *task.costs_by_station)
        ]
        prices += [self.tool_costs.get(tool, 0) for task in tasks for tool in task.tools]
        assumed = 0 if any(prices) else number(self.line.assumed_equipment_percent) * percent
        if not any(task.current_stations for task in tasks):
            return assumed, 0
        move_cost = number(self.line.move_cost) or number(self.line.assumed_move_percent) * percent
        return assumed, move_cost


def _needs(variant, product, task):
    return product == variant.product and task in variant.tasks


def _variants(instance):
    """Each product is one variant."""
    names = sorted({name for product in instance.products for name in product.mixes})
    demands = [
        [Fraction(units).limit_denominator(10**9) for units in _demands(product, names)]
        for product in instance.products
    ]
    totals = [sum(mix) for mix in zip(*demands, strict=True)]
    return [
        Variant(
            product.name,
            frozenset(task.id for task in instance.tasks if product.name in task.times),
            tuple(units / total for units, total in zip(demand, totals, strict=True)),
        )
        for product, demand in zip(instance.products, demands, strict=True)
    ]


def _demands(product, mixes):
    return [product.demand, *(product.mixes.get(mix, 0) for mix in mixes)]


def _ancestors(tasks):
    """Each task's direct and indirect predecessors."""
    found = {}

    def visit(task):
        if task not in found:
            direct = tasks[task].predecessors
            found[task] = set(direct).union(*map(visit, direct))
        return found[task]

    return {task: visit(task) for task in tasks}


def _station_cost_and_beta(line):
    if line.station_cost is None:
        station_cost = max(Fraction(100), number(line.beta or 0) * number(line.cycle_time))
    else:
        station_cost = number(line.station_cost)
    beta = station_cost / number(line.cycle_time) if line.beta is None else line.beta
    return station_cost, float(beta)


def _within(items, limit):
    return limit is None or len(items) <= limit


def _allows_its_tasks(plant, workplace):
    allowed = (plant.tasks[task].allowed_stations for task in workplace.tasks)
    return all(not stations or workplace.station in stations for stations in allowed)


def _pairs(plant, kind):
    return [(rule.task_a, rule.task_b) for rule in plant.rules if rule.kind == kind]


def _keeps_apart(plant, workplace):
    return not any({one, other} <= workplace.tasks for one, other in _pairs(plant, "apart"))


def _keeps_precedence(plant, assignment):
    return all(
        stations[earlier] <= stations[task]
        for stations in assignment.values()
        for task in stations
        for earlier in plant.ancestors[task] & stations.keys()
    )


def _keeps_together(plant, assignment):
    return all(
        stations[one] == stations[other]
        for stations in assignment.values()
        for one, other in _pairs(plant, "together")
        if one in stations and other in stations
    )


def _keeps_move_budget(plant, assignment):
    if not any(task.current_stations for task in plant.tasks.values()):
        return True
    equipped = {place for stations in assignment.values() for place in stations.items()}
    moves = [task for task, at in equipped if at not in plant.tasks[task].current_stations]
    return _within(moves, plant.line.max_moves)


STATION_RULES = {
    "cycle_time": lambda plant, at: at.in_time,
    "max_stations": lambda plant, at: 1 <= at.station <= plant.max_stations,
    "max_tasks_per_station": lambda plant, at: _within(at.tasks, plant.line.max_tasks_per_station),
    "max_tools_per_station": lambda plant, at: _within(at.tools, plant.line.max_tools_per_station),
    "allowed_stations": _allows_its_tasks,
    "apart": _keeps_apart,
}
LINE_RULES = {
    "precedence": _keeps_precedence,
    "together": _keeps_together,
    "max_moves": _keeps_move_budget,
}
