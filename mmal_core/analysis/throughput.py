"""Units per hour, where the line's time unit is known."""

from mmal_core.io.identify.vocabulary import SECONDS_IN, UNITS

_SECONDS = {word: SECONDS_IN[unit] for unit, words in UNITS.items() for word in words.split()}


def units_per_hour(cycle_time: float, time_unit: str) -> float | None:
    """None if the unit is missing or unknown: it is never guessed."""
    seconds = _SECONDS.get(time_unit.strip().lower())
    return None if seconds is None else 3600 / (cycle_time * seconds)
