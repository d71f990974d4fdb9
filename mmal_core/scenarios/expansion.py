"""How much work it is to open a document, judged before any of it is done.

Later lines and all results refer to tables that are written once, so a few bytes can stand for a
whole line. A document may unfold only in proportion to its size. The unit is one cell of a table
that is built or checked, which takes a few microseconds.
"""

from collections.abc import Iterator
from typing import Any

_FREE_CELLS = 200_000
_CELLS_PER_BYTE = 2
_MOST_CELLS = 10_000_000
_MOST_SIGNS = {b"{": 200_000, b"[": 2_000_000, b",": _MOST_CELLS}
_CELLS_PER_RECORD = 20
_CELLS_PER_TASK = 5
_USUAL_NAME = 300  # Characters. Any cell may bring a message that quotes the longest name.


def is_too_dense(data: bytes) -> bool:
    """Whether its JSON alone would fill the memory."""
    return any(data.count(sign) > most for sign, most in _MOST_SIGNS.items())


def unfolds_too_far(content: dict[str, Any], size: int) -> bool:
    """`content` is not validated yet. Raises `ValueError` if it is too faulty to judge."""
    allowed, total = min(_FREE_CELLS + _CELLS_PER_BYTE * size, _MOST_CELLS), 0
    try:
        for cells in _cells(content):
            if (total := total + cells) > allowed:
                return True
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError("not a document") from error
    return False


def least_size(content: dict[str, Any]) -> int:
    """The bytes that a document must take, so that it does not unfold too far."""
    return (min(sum(_cells(content)), _MOST_CELLS) - _FREE_CELLS) // _CELLS_PER_BYTE + 1


def _cells(content: dict[str, Any]) -> Iterator[int]:
    to_judge = []
    for differences in content["lines"]:
        line = {**content["lines"][0], **differences}
        names = (n for key in ("products", "tasks", "station_names") for n in line.get(key, ()))
        wordiness = 1 + max(map(len, names), default=0) // _USUAL_NAME
        size = sum(map(_length, line.values())) + _CELLS_PER_TASK * len(line["tasks"])
        yield _CELLS_PER_RECORD + size * wordiness
        pairs = _length(line.get("after")) + _length(line.get("rules"))
        to_judge.append((size + pairs * len(line["products"]) // 4) * wordiness)
    holders = (*content.get("named", {}).values(), *content.get("pages", {}).values())
    for holder in (content.get("scenario", {}), *holders):
        yield _CELLS_PER_RECORD
        for result in holder.get("results", ()):
            yield _CELLS_PER_RECORD + to_judge[int(result.get("line", 0))]


def _length(column: object) -> int:
    if not isinstance(column, list | dict):
        return 1
    return len(column) + sum(len(row) for row in column if isinstance(row, list | dict))
