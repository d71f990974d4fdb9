"""The optimum of a tiny line, by trying every layout. It shares no code with the product."""

from functools import cache
from itertools import combinations
from itertools import product as one_of_each
from math import inf

from tests.pricing import LINE_RULES, Plant


def cheapest_cost(instance, strategy, operators=None):
    """The least cost of any layout, or of any with just so many operators. None if there is none.

    It goes down the line, and tries all that each station could do. No price is negative, so a
    start that already costs as much as the best layout is not finished.
    """
    plant = Plant(instance)
    ways_on, best = _ways_on(plant, strategy), inf

    def go_on(station, left, workplaces, placed):
        nonlocal best
        if not left:
            if operators in (None, sum(each.operators for each in workplaces)):
                cost = plant.cost(workplaces)
                if cost < best and _is_valid(plant, placed, strategy):
                    best = cost
        elif sum(each.price for each in workplaces) < best:
            for work, opened in ways_on(station, left):
                go_on(station + 1, left - work, workplaces + opened, [*placed, work])

    go_on(1, frozenset(plant.times), [], [])
    return None if best == inf else best


def _is_valid(plant, placed, strategy):
    """`placed` has each station's work. The rules that are quick to check come first."""
    assignment = {product: {} for product in plant.products}
    for station, work in enumerate(placed, 1):
        for product, task in work:
            assignment[product][task] = station
    keeps_line_rules = all(holds(plant, assignment) for holds in LINE_RULES.values())
    return keeps_line_rules and not plant.broken(assignment, strategy)


def _ways_on(plant, strategy):
    """A function that lists what a station can do of the (product, task) pairs that are left.

    Each way is that work, and a list of its workplace, which is empty if the station stays closed.
    It breaks no rule of a station, and leaves work that the later stations can finish.
    """

    @cache
    def opened(station, work):
        """None if it breaks a rule."""
        workplaces = [plant.workplace(station, work)] if work else []
        return None if any(map(plant.broken_at, workplaces)) else workplaces

    @cache
    def choices(left):
        if strategy == "non-parallel":
            return _ready_sets(plant, left)
        by_product = (frozenset(each for each in left if each[0] == p) for p in plant.products)
        if len({product for product, _ in left}) > 1:
            return [frozenset().union(*parts) for parts in one_of_each(*map(choices, by_product))]
        return _ready_sets(plant, left)

    @cache
    def ways_on(station, left):
        return [
            (work, workplaces)
            for work in (choices(left) if station < plant.max_stations else [left])
            if (workplaces := opened(station, work)) is not None
            and (work == left or ways_on(station + 1, left - work))
        ]

    return ways_on


def _ready_sets(plant, left):
    """Each part of what is left that has whole tasks, and waits for none of the rest."""
    tasks = sorted({task for _, task in left})
    chosen = (some for size in range(len(tasks), -1, -1) for some in combinations(tasks, size))
    parts = (frozenset(each for each in left if each[1] in some) for some in chosen)
    return [work for work in parts if not any(plant.waits_for[each] & left - work for each in work)]
