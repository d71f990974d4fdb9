"""Each group's options in one state, and the shortlist of them for one station."""

from typing import NamedTuple

import numpy as np

from mmal_core.solvers.exact.bits import NONE, copy_row, has, lowest_one
from mmal_core.solvers.exact.options import Options, list_options, new_options
from mmal_core.solvers.exact.outlook import SPARES, Outlook, find_row
from mmal_core.solvers.exact.shop import Shop
from mmal_core.solvers.jit import inlined
from mmal_core.solvers.problem import Floats, Ints


class Menu(NamedTuple):
    """Group g's options and shortlist both begin at `start[g]`.

    An option's *surplus* is the least that its group's later equipment must cost, beyond the
    cheapest station of each task. The largest surplus of any group holds for the whole line.
    """

    options: Options
    start: Ints  # [group]; one more entry closes the last
    end: Ints  # [group]
    row: Ints  # [option]: the outlook's row for what is left after it
    spare: Ints  # [option]: the later stations beyond those that its group needs
    work_left: Floats  # one entry: the load of all that is unfinished
    short: Ints  # [entry]: an option
    short_tasks: Ints  # [entry, word]
    short_end: Ints  # [group]
    surplus: Floats  # [entry]
    least_surplus: Floats  # one entry, over all choices
    least_load: Floats  # [g]: of the groups from g on, over their shortlists
    most_load: Floats
    stuck: Ints  # [word]: tasks that some group cannot do at this station
    unfinished: Ints  # [word]: tasks that some group has still to do
    key: Ints  # scratch


def new_menu(shop: Shop, options_per_group: int) -> Menu:
    groups, words = shop.all_tasks.shape
    count = groups * options_per_group

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    return Menu(
        options=new_options(shop, count),
        start=np.arange(groups + 1, dtype=np.int64) * options_per_group,
        end=ints(groups),
        row=ints(count),
        spare=ints(count),
        work_left=np.zeros(1),
        short=ints(count),
        short_tasks=ints(count, words),
        short_end=ints(groups),
        surplus=np.zeros(count),
        least_surplus=np.zeros(1),
        least_load=np.zeros(groups + 1),
        most_load=np.zeros(groups + 1),
        stuck=ints(words),
        unfinished=ints(words),
        key=ints(words + 1),
    )


@inlined
def set_menu(shop: Shop, outlook: Outlook, key: Ints, later: int, menu: Menu, steps: Ints) -> bool:
    """List a state's options. False if some group has more than there is room for."""
    groups, words = shop.all_tasks.shape
    complete = True
    menu.work_left[0] = 0.0
    for word in range(words):
        menu.unfinished[word] = 0
    for group in range(groups):
        to_do, start = key[group * words : (group + 1) * words], menu.start[group]
        end = list_options(shop, group, to_do, menu.options, start, menu.start[group + 1])
        complete &= end < menu.start[group + 1]
        menu.end[group] = end
        steps[0] += (end - start) * (10 + len(shop.lead) // groups)
        for word in range(words):
            menu.unfinished[word] |= to_do[word]
        for unit in range(shop.units.first[group], shop.units.first[group + 1]):
            if has(to_do, shop.lead[unit]):
                menu.work_left[0] += shop.units.load[unit]
        if len(outlook.keys):
            for option in range(start, end):
                row = find_row(outlook, group, to_do, menu.options.tasks[option], menu.key)
                menu.row[option], menu.spare[option] = row, later - outlook.stations[row]
        else:
            _spare_by_time(shop, group, to_do, later, menu)
    return complete


@inlined
def _spare_by_time(shop: Shop, group: int, to_do: Ints, later: int, menu: Menu) -> None:
    """Without an outlook, a group needs at least the stations that its time fills."""
    units = shop.units
    for option in range(menu.start[group], menu.end[group]):
        menu.row[option], menu.spare[option] = NONE, later
    for product in range(units.times.shape[1]):
        time = 0
        for unit in range(units.first[group], units.first[group + 1]):
            if has(to_do, shop.lead[unit]):
                time += units.times[unit, product]
        for option in range(menu.start[group], menu.end[group]):
            needed = -((menu.options.busy[option, product] - time) // shop.capacity)
            menu.spare[option] = min(menu.spare[option], later - needed)


@inlined
def price_menu(
    shop: Shop, outlook: Outlook, key: Ints, column: int, room: float, menu: Menu, steps: Ints
) -> float:
    """Shortlist the options whose equipment, now and later, could cost less than `room`.

    Returns the cost of each unfinished task at its cheapest station from here on, or inf if some
    group has no option left.
    """
    groups, words = shop.all_tasks.shape
    base = _total(shop.cheapest, menu.unfinished, column)
    if not base < room:
        return np.inf
    menu.least_surplus[0] = 0.0
    for word in range(words):
        menu.stuck[word] = 0
    for group in range(groups - 1, -1, -1):
        to_do = key[group * words : (group + 1) * words]
        steps[0] += 5 * (menu.end[group] - menu.start[group]) + len(shop.costs) // 2
        _shortlist(shop, outlook, group, to_do, column, room - base, menu)
        if menu.short_end[group] == menu.start[group]:
            return np.inf
        _summarise(group, to_do, menu)
    return base


@inlined
def _shortlist(
    shop: Shop, outlook: Outlook, group: int, to_do: Ints, column: int, room: float, menu: Menu
) -> None:
    own = _total(shop.cheapest, to_do, column)
    next_column = min(column + 1, shop.costs.shape[1] - 1)
    entry = menu.start[group]
    for option in range(menu.start[group], menu.end[group]):
        if menu.spare[option] < 0:
            continue
        tasks = menu.options.tasks[option]
        if menu.row[option] == NONE:
            then = own - _total(shop.cheapest, tasks, column)
        else:
            spare = min(menu.spare[option], SPARES - 1)
            then = outlook.equipment[menu.row[option], spare, next_column]
        if _total(shop.costs, tasks, column) + then - own < room:
            menu.short[entry] = option
            menu.surplus[entry] = then - own + _total(shop.cheapest, tasks, column)
            copy_row(tasks, menu.short_tasks[entry])
            entry += 1
    menu.short_end[group] = entry


@inlined
def _summarise(group: int, to_do: Ints, menu: Menu) -> None:
    """Record what holds whichever option the group takes. Later groups come first."""
    surplus, least, most = np.inf, np.inf, 0.0
    for entry in range(menu.start[group], menu.short_end[group]):
        load = menu.options.load[menu.short[entry]]
        surplus, least, most = min(surplus, menu.surplus[entry]), min(least, load), max(most, load)
    menu.least_surplus[0] = max(menu.least_surplus[0], surplus)
    menu.least_load[group] = menu.least_load[group + 1] + least
    menu.most_load[group] = menu.most_load[group + 1] + most
    for word in range(len(to_do)):
        stuck = to_do[word]
        for entry in range(menu.start[group], menu.short_end[group]):
            stuck &= ~menu.short_tasks[entry, word]
        menu.stuck[word] |= stuck


@inlined
def _total(prices: Floats, tasks: Ints, column: int) -> float:
    total = 0.0
    for word in range(len(tasks)):
        bits = tasks[word]
        while bits:
            total += prices[64 * word + lowest_one(bits), column]
            bits &= bits - 1
    return total
