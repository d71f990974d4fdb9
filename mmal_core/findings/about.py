"""What to say of a line wherever it is shown: its size, its stations, its parameters and prices."""

from collections.abc import Iterable

from mmal_core.analysis.sizing import Sizing
from mmal_core.io.samples import SAMPLES
from mmal_core.model.decimals import from_ticks
from mmal_core.model.evaluation import Evaluation, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.wording import count, listing, number, percent, points, with_unit


def line_facts(instance: Instance) -> list[str]:
    facts = [count(len(instance.tasks), "task"), count(len(instance.products), "product")]
    if instance.orders:
        facts.append(count(len(instance.variants), "variant"))
    if instance.line.cycle_time:
        facts.append(f"takt {with_unit(instance.line.cycle_time, instance.time_unit)}")
    return facts


def sample_note(instance: Instance) -> str:
    """Where a sample comes from, since none is a real plant's data. Empty for any other line."""
    return next((s.description for s in SAMPLES.values() if s.title == instance.name), "")


def station_cell(instance: Instance, station: int | None) -> str | int | None:
    """A station as a table's cell: its name, or else its number, which then sorts as one."""
    return instance.station_name(station) if station and instance.station_names else station


def station_title(instance: Instance, station: int) -> str:
    """'Station 3', or a name that says what it is, such as 'Bench 3'."""
    return place_title(instance, Place(station))


def place_cell(instance: Instance, place: Place | None) -> str | int | None:
    """A workplace as a table's cell: as `station_cell`, with the position if there is one."""
    if place and instance.positions:
        return instance.place_name(place)
    return station_cell(instance, place.station if place else None)


def place_title(instance: Instance, place: Place) -> str:
    """'Station 3', 'Station 3L', or a name that says what it is, such as 'Bench 3L'."""
    name = instance.place_name(place)
    return f"Station {name}" if instance.station_name(place.station).isdigit() else name


def station_listing(instance: Instance, stations: Iterable[int]) -> str:
    return listing(map(instance.station_name, stations))


def station_titles(instance: Instance, stations: Iterable[int], most: int | None = None) -> str:
    return listing((station_title(instance, station) for station in sorted(stations)), most)


def in_unit(heading: str, time_unit: str) -> str:
    """A heading with the unit of time, if there is one, such as 'Load (s)'."""
    return f"{heading} ({time_unit})" if time_unit else heading


def peak_time(instance: Instance) -> float:
    """The most that one product may take of each operator at a station."""
    return tidy(instance.cycle_time * instance.line.peak_percent / 100)


def assumed_prices_note(instance: Instance) -> str:
    """A sentence on the assumed prices. Empty if none is in force."""
    prices = []
    if instance.assumed_equipment_cost:
        prices.append(f"each copy of a task costs {points(instance.assumed_equipment_cost)}")
    if instance.move_cost and not instance.line.move_cost:
        prices.append(f"each move costs {points(instance.move_cost)}")
    if not prices:
        return ""
    station = points(instance.station_cost)
    return f"Prices are assumed: {listing(prices)}, where a station costs {station}."


def drawn_orders_note(instance: Instance) -> str:
    """A warning that the orders are not real ones. Empty if they are, or if they change nothing."""
    if not instance.orders_are_drawn or instance.has_one_variant_of_each:
        return ""
    return (
        "The orders were drawn from the take rates, so they may miss the heaviest unit that you "
        "build. Load real orders to be sure."
    )


def heaviest_order(instance: Instance) -> tuple[str, float]:
    """The name of the variant with the most work on the whole line, and that work."""
    heaviest = int(instance.variant_ticks.argmax())
    return instance.variant_name(heaviest), from_ticks(int(instance.variant_ticks[heaviest]))


def work_content_note(instance: Instance) -> str:
    """The work on the mean and on the heaviest order. Empty on a line without options."""
    if instance.has_one_variant_of_each:
        return ""
    name, work = heaviest_order(instance)
    return (
        f"An average unit has {with_unit(instance.mean_time, instance.time_unit)} of work. The "
        f"heaviest, {name}, has {with_unit(work, instance.time_unit)}."
    )


def has_teams(*evaluations: Evaluation | None) -> bool:
    """Whether any layout has positions or turns, so that operators and stations can differ."""
    return takes_turns(*evaluations) or any(found and found.by_position for found in evaluations)


def takes_turns(*evaluations: Evaluation | None) -> bool:
    """Whether any layout has a workplace whose operators take units in turn."""
    return any(found and found.operators > len(found.workplaces) for found in evaluations)


def line_size(evaluation: Evaluation) -> str:
    """The layout's size in words, such as '5 stations' or '7 operators at 5 stations'."""
    stations = count(len(evaluation.stations), "station")
    operators = count(evaluation.operators, "operator")
    return f"{operators} at {stations}" if has_teams(evaluation) else stations


def headcount(evaluation: Evaluation) -> str:
    """The layout's size as one figure, such as '5 stations' or '7 operators'."""
    return count(evaluation.operators, "operator" if has_teams(evaluation) else "station")


def other_size(other: Evaluation, named: Evaluation) -> str:
    """The size of `other`, to follow that of `named` in a sentence. Nouns are not repeated."""
    if not has_teams(other, named):
        return str(len(other.stations))
    return f"{other.operators} at {len(other.stations)}" if has_teams(named) else line_size(other)


def sizing_advice(instance: Instance, sizing: Sizing) -> str:
    is_one_each = instance.line.max_operators == 1 and not instance.positions
    noun = "station" if is_one_each else "operator"
    return (
        f"{sizing.product}, with {percent(sizing.share)} of the volume, sizes "
        f"this line: it needs at least {count(sizing.needed, noun)}, and the average unit "
        f"{sizing.fewest}. A higher peak lets it run over the takt while lighter units make "
        f"that up, and could save at most {sizing.most_saved} of this layout's "
        f"{count(sizing.fewest + sizing.most_saved, noun)}."
    )


def peak_note(evaluation: Evaluation) -> str:
    """A sentence on the unit that runs furthest over the takt. Empty if none does."""
    instance = evaluation.instance
    here = max(evaluation.workplaces, key=lambda each: (each.slowest_load, each.number))
    if round(here.slowest_load, 9) <= evaluation.cycle_time or instance.line.peak_percent == 100:
        return ""
    return (
        f"With a peak of {number(instance.line.peak_percent)}%, {here.slowest_product} takes up to "
        f"{with_unit(here.slowest_load, instance.time_unit)} (at station "
        f"{instance.place_name(here.place)}). Lighter units must follow it, so the sequence of "
        "units matters."
    )
