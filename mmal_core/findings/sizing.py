"""A line's size, what sets it, and what its peak means."""

from mmal_core.analysis.sizing import Sizing
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.wording import count, number, percent, with_unit


def has_teams(*evaluations: Evaluation | None) -> bool:
    """Whether any of them has a station with several operators."""
    return any(found and found.operators > len(found.stations) for found in evaluations)


def line_size(evaluation: Evaluation) -> str:
    """'5 stations', or '7 operators at 5 stations'."""
    stations = count(len(evaluation.stations), "station")
    return f"{evaluation.operators} operators at {stations}" if has_teams(evaluation) else stations


def headcount(evaluation: Evaluation) -> str:
    """'5 stations', or '7 operators'."""
    return count(evaluation.operators, "operator" if has_teams(evaluation) else "station")


def other_size(other: Evaluation, named: Evaluation) -> str:
    """The size of `other`, to follow that of `named`: only numbers, if that is clear."""
    if not has_teams(other, named):
        return str(len(other.stations))
    return f"{other.operators} at {len(other.stations)}" if has_teams(named) else line_size(other)


def sizing_advice(instance: Instance, sizing: Sizing) -> str:
    noun = "station" if instance.line.max_operators == 1 else "operator"
    return (
        f"{sizing.product}, with {percent(instance.shares[sizing.product])} of the volume, sizes "
        f"this line: it needs at least {count(sizing.needed, noun)}, and the average unit "
        f"{sizing.fewest}. A higher peak lets it run over the cycle time while lighter units make "
        f"that up, and could save at most {sizing.most_saved} of this layout's "
        f"{count(sizing.fewest + sizing.most_saved, noun)}."
    )


def peak_note(instance: Instance, evaluation: Evaluation) -> str:
    """Which product runs furthest over the cycle time. Empty if none does."""
    time, product, station = max(
        (time / station.operators, product, station.number)
        for station in evaluation.stations
        for product, time in station.times.items()
    )
    if round(time, 9) <= evaluation.cycle_time or instance.line.peak_percent == 100:
        return ""
    return (
        f"With a peak of {number(instance.line.peak_percent)}%, {product} takes up to "
        f"{with_unit(time, instance.time_unit)} (at station {instance.station_name(station)}). "
        "Lighter units must follow it, so the order of units matters."
    )
