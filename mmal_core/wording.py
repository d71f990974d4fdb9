"""Numbers and lists as plain text, worded alike in pages, charts and reports."""

from collections.abc import Iterable
from math import floor, log10

STRATEGY_NAMES = {"non-parallel": "Non-parallel", "parallel": "Parallel"}
MISSING = "–"


def number(value: float | None) -> str:
    """Two decimals at most, or three significant digits below 1: 1,250.5, 74, 0.00417."""
    if value is None:
        return MISSING
    if abs(value) < 1e-9:
        return "0"
    places = max(2, 2 - floor(log10(abs(value))))
    return f"{value:,.{places}f}".rstrip("0").rstrip(".")


def signed(value: float) -> str:
    """A difference, such as +3 or -0.5."""
    shown = number(value)
    return f"+{shown}" if value > 0 and shown != "0" else shown


def points(cost: float | None) -> str:
    """A cost, such as 1,681.56 points. It mixes prices with a charge for uneven loads."""
    shown = number(cost)
    return shown if cost is None else f"{shown} point{'' if shown == '1' else 's'}"


def percent(part: float | None) -> str:
    """0.295 as 29.5%. A part above zero never reads as zero."""
    if part is None:
        return MISSING
    return "<0.1%" if 1e-12 < part < 0.0005 else f"{part:.1%}".replace(".0%", "%")


def clock_time(seconds: float) -> float:
    """As exact as a link keeps it. Both ends of the link show this, so that they agree."""
    return round(seconds, 4)


def duration(seconds: float) -> str:
    seconds = clock_time(seconds)
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return "<0.01 s" if seconds < 0.005 else f"{seconds:.{2 if seconds < 1 else 1}f} s"


def with_unit(time: float | None, unit: str) -> str:
    """A time on the line, in the instance's `time_unit` if it has one."""
    return number(time) if time is None else f"{number(time)} {unit}".strip()


def count(amount: float, noun: str) -> str:
    """1 task, 1,000 tasks."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def listing(items: Iterable[object], most: int | None = None, joint: str = "and") -> str:
    """'1, 2 and 3', or past `most` items, '1, 2 and 7 more'."""
    words = [str(item) for item in items]
    if most is not None and len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f" {joint} ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1].rstrip() + "…"
