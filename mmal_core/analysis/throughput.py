"""Units per hour, where the line's time unit is known."""

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
    "ms": 0.001,
    "cmin": 0.6,
    "tmu": 0.036,
}


def units_per_hour(cycle_time: float, time_unit: str) -> float | None:
    """None if the unit is missing or unknown: it is never guessed."""
    seconds = _SECONDS.get(time_unit.strip().lower())
    return None if seconds is None else 3600 / (cycle_time * seconds)
