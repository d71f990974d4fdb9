"""What a column's cells say of it, whatever its heading."""

from collections.abc import Callable, Sequence
from typing import Literal

from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.lists import is_none, read_list
from mmal_core.io.parse.times import is_blank, is_duration, is_not_applicable
from mmal_core.io.sheets import Cell, text_of

_YES = {"x", "✓", "✔", "●", "•", "○", "yes", "y", "ja", "oui", "si", "sí", "true", "1"}
_NO = {"", "-", "–", "no", "n", "nein", "non", "false", "0"}
_CITATIONS = 60


def share(test: Callable[[Cell], object], cells: Sequence[Cell]) -> float:
    return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0.0


def holds_durations(cells: Sequence[Cell]) -> bool:
    """Mostly, so that a typing error is reported and does not hide the column."""
    return (
        share(is_duration, [c for c in cells if not (is_blank(c) or is_not_applicable(c))]) >= 0.5
    )


def holds_codes(cells: Sequence[Cell]) -> bool:
    """Short ids such as 7, B or OP10, and not descriptions."""
    return share(is_code, cells) >= 0.6


def is_code(cell: Cell) -> bool:
    text = text_of(cell)
    short = len(text) <= 3 and text.isascii()
    return short or (len(text.split()) <= 2 and any(letter.isdigit() for letter in text))


def is_distinct(cells: Sequence[Cell]) -> bool:
    return len(set(cells)) >= 0.8 * len(cells)


def counts_up(cells: Sequence[Cell]) -> bool:
    """A row counter, from 0 or 1. The last row may be a total."""
    counted = enumerate(map(text_of, cells[:-1]), 0 if cells and text_of(cells[0]) == "0" else 1)
    return len(cells) > 3 and all(text == str(n) for n, text in counted)


def holds_marks(cells: Sequence[Cell]) -> bool:
    """Ticks, such as "x", that say which products need a task."""
    return all(text_of(cell).lower() in _YES | _NO for cell in cells) and any(map(is_mark, cells))


def is_mark(cell: Cell) -> bool:
    return text_of(cell).lower() in _YES


def cites(cells: Sequence[Cell], ids: Ids) -> float:
    """The part of what the cells list that is among the ids."""
    listing = [cell for cell in cells if not is_none(cell)][:_CITATIONS]
    items = [item for cell in listing for item in read_list(cell, ids, "pair", "")]
    return sum(isinstance(item, str) for item in items) / len(items) if items else 0.0


def direction(
    cells: Sequence[Cell], tasks: Sequence[str], ids: Ids
) -> Literal["predecessors", "successors"] | None:
    """Whether the cells cite earlier tasks or later ones, by row or by number."""
    links = [
        (cited, task)
        for task, cell in zip(tasks, cells, strict=True)
        for cited in read_list(cell, ids, "pair", "")
        if isinstance(cited, str) and task
    ]
    if not links or any(cited == task for cited, task in links):
        return None
    by_number = {task: n for n, task in enumerate(sorted(ids.position, key=lambda t: (len(t), t)))}
    for order in (by_number, ids.position):
        earlier = sum(order[cited] < order[task] for cited, task in links) / len(links)
        if not 0.1 < earlier < 0.9:
            return "predecessors" if earlier > 0.5 else "successors"
    return None
