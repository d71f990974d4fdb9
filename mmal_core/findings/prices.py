"""Which of a line's prices are assumed, and where the lack of one shaped an answer."""

from mmal_core.model.instance import Instance
from mmal_core.model.result import Result
from mmal_core.wording import count, listing, number


def assumed_prices_note(instance: Instance) -> str:
    """Empty if no assumed price is in force."""
    prices = []
    if instance.assumed_equipment_cost:
        prices.append(f"each copy of a task costs {number(instance.assumed_equipment_cost)}")
    if instance.move_cost and not instance.line.move_cost:
        prices.append(f"each move costs {number(instance.move_cost)}")
    if not prices:
        return ""
    station = number(instance.station_cost)
    return f"Prices are assumed: {listing(prices)}, where a station costs {station}."


def free_changes_note(result: Result) -> str:
    """What the layout does for want of a price. Empty unless assuming prices would charge it."""
    if result.layout is None or result.evaluation is None:
        return ""
    instance, assumed = result.instance, result.instance.with_assumed_prices()
    free = []
    duplicated = len(result.evaluation.duplicated)
    if duplicated and assumed.assumed_equipment_cost and not instance.assumed_equipment_cost:
        free.append(f"duplicates {count(duplicated, 'task')}")
    moved = sum(
        not set(stations) <= set(instance.task_by_id[task].current_stations)
        for task, stations in result.layout.stations_by_task().items()
    )
    is_priced = instance.move_cost or instance.has_prices or instance.assumed_equipment_cost
    if moved and assumed.move_cost and not is_priced:
        free.append(f"moves {count(moved, 'task')}")
    return f"This layout {listing(free)}, which costs nothing without prices." if free else ""
