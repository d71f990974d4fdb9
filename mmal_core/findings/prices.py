"""Which of a line's prices are assumed."""

from mmal_core.model.instance import Instance
from mmal_core.wording import listing, number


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
