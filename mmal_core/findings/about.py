"""What to say of a line wherever it is shown: its size, its stations, its parameters and prices."""

from collections.abc import Iterable

from mmal_core.analysis.sizing import Sizing
from mmal_core.io.samples import SAMPLES
from mmal_core.model.evaluation import Evaluation, tidy
from mmal_core.model.instance import Instance
from mmal_core.wording import count, listing, number, percent, points, with_unit


def line_facts(instance: Instance) -> list[str]:
    facts = [count(len(instance.tasks), "task"), count(len(instance.products), "product")]
    if instance.line.cycle_time:
        facts.append(f"takt {with_unit(instance.line.cycle_time, instance.time_unit)}")
    return facts


def sample_note(instance: Instance) -> str:
    """Where a sample comes from, since none is a real plant's data. Empty for any other line."""
    return next((s.description for s in SAMPLES.values() if s.title == instance.name), "")


def station_cell(instance: Instance, station: int | None) -> str | int | None:
    """For a table: the station's name, or its number as a number, so that it sorts."""
    return instance.station_name(station) if station and instance.station_names else station


def station_title(instance: Instance, station: int) -> str:
    """'Station 3', or a name that says what it is, such as 'Bench 3'."""
    name = instance.station_name(station)
    return f"Station {name}" if name.isdigit() else name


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


def has_teams(*evaluations: Evaluation | None) -> bool:
    """Whether any of them has a station with several operators."""
    return any(found and found.operators > len(found.workplaces) for found in evaluations)


def line_size(evaluation: Evaluation) -> str:
    """'5 stations', or '7 operators at 5 stations'."""
    stations = count(len(evaluation.stations), "station")
    return f"{evaluation.operators} operators at {stations}" if has_teams(evaluation) else stations


def headcount(evaluation: Evaluation) -> str:
    """'5 stations', or '7 operators'."""
    return count(evaluation.operators, "operator" if has_teams(evaluation) else "station")


def other_size(other: Evaluation, named: Evaluation) -> str:
    """The size of `other`, to follow that of `named` in a sentence. Nouns are not repeated."""
    if not has_teams(other, named):
        return str(len(other.stations))
    return f"{other.operators} at {len(other.stations)}" if has_teams(named) else line_size(other)


def sizing_advice(instance: Instance, sizing: Sizing) -> str:
    noun = "station" if instance.line.max_operators == 1 else "operator"
    return (
        f"{sizing.product}, with {percent(instance.shares[sizing.product])} of the volume, sizes "
        f"this line: it needs at least {count(sizing.needed, noun)}, and the average unit "
        f"{sizing.fewest}. A higher peak lets it run over the takt while lighter units make "
        f"that up, and could save at most {sizing.most_saved} of this layout's "
        f"{count(sizing.fewest + sizing.most_saved, noun)}."
    )


def peak_note(evaluation: Evaluation) -> str:
    """Which product runs furthest over the takt. Empty if none does."""
    instance = evaluation.instance
    time, product, station = max(
        (here.load_for({product: 1}), product, here.number)
        for here in evaluation.workplaces
        for product in here.times
    )
    if round(time, 9) <= evaluation.cycle_time or instance.line.peak_percent == 100:
        return ""
    return (
        f"With a peak of {number(instance.line.peak_percent)}%, {product} takes up to "
        f"{with_unit(time, instance.time_unit)} (at station {instance.station_name(station)}). "
        "Lighter units must follow it, so the order of units matters."
    )
