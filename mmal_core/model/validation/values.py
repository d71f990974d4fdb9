"""Checks of single values, and the words for a fault in one."""

from collections.abc import Collection, Iterator
from numbers import Integral, Real
from typing import Any

from rapidfuzz import fuzz, process

from mmal_core.errors import Issue

_NUMBER = float | int | Real  # The usual types come first, since a test for `Real` is slow.


def is_amount(value: Any, most: int) -> bool:
    return isinstance(value, _NUMBER) and 0 <= float(value) <= most


def amount_issues(value: Any, what: str, most: int, **item: Any) -> Iterator[Issue]:
    if not is_amount(value, most):
        fix = f"Use a number from 0 to {most:,}."
        yield Issue(message=f"{what} is {shown(value)}.", fix=fix, **item)


def count_issues(value: Any, what: str, most: int, **item: Any) -> Iterator[Issue]:
    if not (isinstance(value, int | Integral) and 1 <= int(value) <= most):
        fix = f"Use a whole number from 1 to {most:,}."
        yield Issue(message=f"{what} is {value!r}.", fix=fix, **item)


def is_name(text: Any) -> bool:
    return isinstance(text, str) and bool(text.strip())


def shown(value: Any) -> str:
    return f"{float(value):g}" if isinstance(value, Real) else repr(value)


def did_you_mean(unknown: str, known: Collection[str]) -> str:
    """A question that offers the closest known name, with a space after it, or nothing."""
    match = process.extractOne(
        str(unknown), list(map(str, known)), scorer=fuzz.ratio, processor=str.lower, score_cutoff=60
    )
    return f"Did you mean '{match[0]}'? " if match else ""
