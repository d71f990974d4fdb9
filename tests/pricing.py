"""The tests' own evaluator: the rules and the cost of a layout, stated afresh.

It imports nothing from the product, and reads only the fields that a user fills in, so a fault in
the product's evaluator cannot hide here too. Rules are checked in whole numbers. An assignment is
`{product: {task: station}}`.

To add a rule, write a check and list it in `STATION_RULES` or `LINE_RULES`. Every time and mean is
taken over `Plant.variants`, and every price and load over `Plant.workplace`, so several
places at a station belong in the second.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import inf, lcm
from operator import mul


def ticks(value):
    """The decimal that a float was written as, in billionths."""
    return int(f"{value:.9f}".replace(".", ""))


def _divided_up(dividend, divisor):
    return -(-dividend // divisor)


@dataclass(frozen=True)
class Variant:
    """A kind of unit: the (product, task) pairs that it needs, and its units in each mix."""

    needs: frozenset
    units: tuple


@dataclass(frozen=True)
class Workplace:
    """An open station. `loads` has one operator's mean work in each mix."""

    station: int
    tasks: frozenset
    tools: frozenset
    operators: int
    in_time: bool
    in_limits: bool
    loads: tuple
    price: float


class Plant:
    """An instance's data, with every default filled in."""

    def __init__(self, instance):
        self.line, self.rules, self.limits = instance.line, instance.rules, instance.limits
        self.tasks = {task.id: task for task in instance.tasks}
        self.products = [product.name for product in instance.products]
        self.times = {
            (product, task.id): ticks(time)
            for task in instance.tasks
            for product, time in task.times.items()
        }
        self.variants = _variants(instance)
        self.mixes = list(zip(*(variant.units for variant in self.variants), strict=True))
        self.ancestors = _ancestors(self.tasks)
        self.waits_for = {
            (product, task): {(product, earlier) for earlier in self.ancestors[task]}
            for product, task in self.times
        }
        self.tool_costs = instance.tool_costs
        self.cycle_time = ticks(self.line.cycle_time)
        self.peak = ticks(self.line.peak_percent)
        table_width = max(len(task.costs_by_station) for task in instance.tasks)
        self.max_stations = self.line.max_stations or table_width or inf
        self.station_cost, self.beta = _station_cost_and_beta(self.line)
        self.assumed_price, self.move_cost = self._assumed_price_and_move_cost()

    def workplace(self, station, work):
        """`work` is the set of (product, task) that is done there."""
        times = [sum(map(self.times.get, work & variant.needs)) for variant in self.variants]
        means = self._means(times)
        by_peak = _divided_up(max(times) * ticks(100), self.peak * self.cycle_time)
        by_mean = [_divided_up(total, units * self.cycle_time) for total, units in means]
        needed = max(1, by_peak, *by_mean)
        longest = max(map(self.times.get, work))
        allowed = min(self.line.max_operators, _divided_up(longest, self.cycle_time))
        operators = min(needed, allowed)
        tasks = frozenset(task for _, task in work)
        tools = frozenset(tool for task in tasks for tool in self.tasks[task].tools)
        price = operators * self.station_cost + (self.line.floor_cost or 0)
        price += sum(self._task_price(self.tasks[task], station, operators) for task in tasks)
        price += sum(self._tool_price(tool, station, operators) for tool in tools)
        loads = tuple(total / (units * operators * ticks(1)) for total, units in means)
        in_limits = all(self._keeps(limit, work, operators) for limit in self.limits)
        in_time = needed <= allowed
        return Workplace(station, tasks, tools, operators, in_time, in_limits, loads, price)

    def _means(self, by_variant):
        """For each mix, the total over all its units, and their number."""
        return [(sum(map(mul, mix, by_variant)), sum(mix)) for mix in self.mixes]

    def _keeps(self, limit, work, operators):
        amount = {task: ticks(self.tasks[task].amounts.get(limit.name, 0)) for _, task in work}
        most = ticks(limit.limit)
        if limit.counted == "once":
            return sum(amount.values()) <= most
        by_variant = [sum(amount[task] for _, task in work & each.needs) for each in self.variants]
        return all(total <= most * operators * units for total, units in self._means(by_variant))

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
        operators = sum(workplace.operators for workplace in workplaces)
        if operators > self.max_stations:
            names.add("max_stations")
        if operators > (self.line.max_headcount or inf):
            names.add("max_headcount")
        equipped = [task for workplace in workplaces for task in workplace.tasks]
        if strategy == "non-parallel" and len(equipped) > len(set(equipped)):
            names.add("non-parallel")
        return names

    def _task_price(self, task, station, operators):
        in_table = station <= len(task.costs_by_station)
        given = task.costs_by_station[station - 1] if in_table else task.equipment_cost
        price = given + self.assumed_price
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
        assumed = 0 if any(prices) else self.line.assumed_equipment_percent * percent
        if not any(task.current_stations for task in tasks):
            return assumed, 0
        move_cost = self.line.move_cost or self.line.assumed_move_percent * percent
        return assumed, move_cost


def _variants(instance):
    """Each order is one variant. Without orders, each product is."""
    kinds = [(order.product, order.options, order.quantity) for order in instance.orders]
    kinds = kinds or [(product.name, (), 1) for product in instance.products]
    ordered = Counter()
    for product, _, quantity in kinds:
        ordered[product] += quantity
    names = sorted({name for product in instance.products for name in product.mixes})
    plan = ordered if instance.orders else {each.name: each.demand for each in instance.products}
    further = [{each.name: each.mixes.get(name, 0) for each in instance.products} for name in names]
    mixes = [
        _whole([_fraction(mix[product]) * units / ordered[product] for product, _, units in kinds])
        for mix in (plan, *further)
    ]
    return [
        Variant(_needs(instance, product, options), units)
        for (product, options, _), units in zip(kinds, zip(*mixes, strict=True), strict=True)
    ]


def _fraction(demand):
    return Fraction(demand).limit_denominator(10**9)


def _whole(fractions):
    scale = lcm(*(each.denominator for each in fractions))
    return [int(each * scale) for each in fractions]


def _needs(instance, product, options):
    done = (task for task in instance.tasks if product in task.times)
    return frozenset((product, task.id) for task in done if _is_met(task.usage, options))


def _is_met(usage, options):
    """The tests' rules have no brackets, as in 'a & !b | c'."""

    def holds(term):
        return term[1:] not in options if term.startswith("!") else term in options

    return not usage or any(all(map(holds, way.split(" & "))) for way in usage.split(" | "))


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
        station_cost = max(100, (line.beta or 0) * line.cycle_time)
    else:
        station_cost = line.station_cost
    beta = station_cost / line.cycle_time if line.beta is None else line.beta
    return station_cost, beta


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
    "limits": lambda plant, at: at.in_limits,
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
