"""Keep the order of work that operators know, wherever the takt allows it.

The order is no part of the cost, so a search returns any that fits. Nobody wants to retrain every
operator for that.
"""

from collections.abc import Sequence

from mmal_core.model import checks
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.schedule import schedules
from mmal_core.model.waiting import in_station_order


def in_familiar_order(instance: Instance, layout: Layout, known: Layout | None = None) -> Layout:
    """The layout with each station's order as near that of `known` as its time rules allow.

    By default that is today's order, in which the tasks are listed. It adds no broken rule.
    """
    if not instance.positions:
        return layout
    for station, tasks in layout.order.items():
        rows = [instance.row_of[task] for task in tasks]
        rows = in_station_order(instance, rows, known.order.get(station, ()) if known else ())
        wanted = [instance.ordered_tasks[row].id for row in rows]
        order = _nearest(instance, layout.only_at(station), station, wanted)
        layout = layout.reordered(station, order)
    return layout


def _nearest(instance: Instance, layout: Layout, station: int, wanted: list[str]) -> list[str]:
    """The order nearest to the wanted one that fits the station.

    If that one does not fit, each of its tasks in turn is brought forward wherever that does.
    """

    def fits(order: Sequence[str]) -> bool:
        tried = layout.reordered(station, order)
        if any(checks.order(instance, tried)):
            return False
        return not any(any(checks.cycle_time(here)) for here in schedules(instance, tried))

    if fits(wanted):
        return wanted
    order, settled = list(layout.order[station]), 0
    for task in wanted:
        others = [other for other in order if other != task]
        if fits(tried := [*others[:settled], task, *others[settled:]]):
            order, settled = tried, settled + 1
    return order
