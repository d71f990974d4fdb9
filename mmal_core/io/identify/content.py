"""What a column's cells say of it, whatever its heading."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice, pairwise
from statistics import fmean
from typing import Literal

from mmal_core.io.parse.lists import Ids, is_none, read_list, tasks_cited
from mmal_core.io.parse.numbers import (
    is_blank,
    is_duration,
    is_not_applicable,
    is_number,
    rough_duration,
)
from mmal_core.io.sheets import Cell, is_error, text_of

_CHECKS = set("✓✔√☑✅●•○◯〇◎■ü")  # The ü is a check mark in the Wingdings font.
_CROSSES = set("x×✕✗✘❌")
_YES = {*_CHECKS, *_CROSSES, "1", "true", "y", "yes", "ja", "oui", "si", "sí", "sì", "sim", "tak"}
_YES |= {"j", "evet", "да", "是"}
_NO = {"", "-", "–", "—", "☐", "□", "0", "false", "n", "no", "nein", "non", "não", "nie", "nee"}
_NO |= {"hayır", "нет", "否"}
_YES_OR_NO = _YES | _NO
_TICKS = _YES_OR_NO | {"-1", "."}
_CITATIONS = 60

Way = Literal["predecessors", "successors"]  # What the tasks that a row cites are to its own task.


def share(test: Callable[[Cell], object], cells: Sequence[Cell]) -> float:
    return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0.0


def holds_durations(cells: Sequence[Cell]) -> bool:
    """Whether most cells are times. Not all need be, or a typing error would hide the column."""
    filled = [cell for cell in cells if not (is_blank(cell) or is_not_applicable(cell))]
    return share(lambda cell: is_duration(cell) or is_error(cell), filled) >= 0.5


def is_amount(cell: Cell) -> bool:
    """Whether the cell is a number or a percentage, or stands for one that is missing."""
    return is_blank(cell) or is_error(cell) or is_number(text_of(cell).rstrip("%％ "))


def values(cells: Sequence[Cell]) -> list[float]:
    """The numbers above 0, read roughly. Percent signs are passed over."""
    bare = (cell.rstrip("%％ ") if isinstance(cell, str) else cell for cell in cells)
    return [value for cell in bare if (value := rough_duration(cell).value) > 0]


def holds_paces(cells: Sequence[Cell]) -> bool:
    """Whether the cells are like ratings: around 100 or 1, in steps of 5% or close on average."""
    percents = [round(value * 100, 6) if value <= 3 else value for value in values(cells)]
    if not percents or not (60 <= min(percents) <= 110 and 90 <= max(percents) <= 150):
        return False
    is_in_steps = sum(percent % 5 == 0 for percent in percents) >= 0.8 * len(percents)
    return is_in_steps or (len(set(percents)) > 3 and 92 <= fmean(percents) <= 110)


def holds_counts(cells: Sequence[Cell]) -> bool:
    """Whether the cells are like frequencies: small whole numbers, and often 1."""
    numbers = values(cells)
    are_small = all(number.is_integer() and number <= 20 for number in numbers)
    return len(numbers) > 3 and are_small and 0.4 * len(numbers) <= numbers.count(1) < len(numbers)


def holds_fractions(cells: Sequence[Cell]) -> bool:
    """Whether the cells are like 1/10 or 2/1, which say how often something is done."""
    texts = list(map(text_of, cells))
    are_fractions = all(re.fullmatch(r"\d+( ?/ ?\d+)?", text) for text in texts)
    return are_fractions and share(lambda text: str(text).startswith("1/"), texts) > 0.25


def keeps_rising(cells: Sequence[Cell]) -> bool:
    """Whether each number is above the one before. The last may be a total, and so the same."""
    numbers = values(cells)
    rises = all(a < b for a, b in pairwise(numbers[:-1]))
    return len(numbers) > 2 and rises and numbers[-2] <= numbers[-1]


def holds_words(cells: Sequence[Cell]) -> bool:
    return share(lambda cell: not is_duration(cell) and not is_code(cell), cells) >= 0.5


def holds_codes(cells: Sequence[Cell]) -> bool:
    """Whether most cells are short ids such as 7, B or OP10, and not descriptions."""
    return share(is_code, cells) >= 0.6


def is_code(cell: Cell) -> bool:
    text = text_of(cell)
    short = len(text) <= 3 and text.isascii()
    return short or (len(text.split()) <= 2 and any(letter.isdigit() for letter in text))


def is_distinct(cells: Sequence[Cell]) -> bool:
    return len(set(cells)) >= 0.8 * len(cells)


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells count the rows, from 0 or 1. The last row may be a total."""
    counted = enumerate(map(text_of, cells[:-1]), 0 if cells and text_of(cells[0]) == "0" else 1)
    return len(cells) > 3 and all(text == str(n) for n, text in counted)


def counts_rounds(cells: Sequence[Cell]) -> bool:
    """Whether the cells count from 1, by ones: as 1 2 3, as 1 1 2 2, or as 1 2 1 2."""
    numbers = values(cells)
    goes_on = all(b in (a, a + 1, 1) for a, b in pairwise(numbers))
    return len(numbers) > 2 and numbers[0] == 1 and goes_on and 2 in numbers


def holds_marks(cells: Sequence[Cell]) -> bool:
    """Whether the cells are ticks, such as "x", that say which products need a task."""
    return all(text_of(cell).lower().rstrip("\ufe0f") in _YES_OR_NO for cell in cells) and any(
        map(is_mark, cells)
    )


def own_mark(cells: Iterable[Cell]) -> Cell:
    """The one word or sign, such as * or "req", that a column has in place of a tick, or ""."""
    texts = {cell for cell in cells if not (is_tick(cell) or is_not_applicable(cell))}
    mark = texts.pop() if len(texts) == 1 else ""
    return "" if is_duration(mark) or is_error(mark) else mark


def is_mark(cell: Cell) -> bool:
    return cell != "" and _as_tick(cell) in _YES


def marks_among(cells: Iterable[Cell]) -> set[Cell]:
    """The cells that say yes. Beside circles or check marks, a cross says no."""
    marks = set(filter(is_mark, cells))
    if any(_as_tick(cell) in _CHECKS for cell in marks):
        return {cell for cell in marks if _as_tick(cell) not in _CROSSES}
    return marks


def is_tick(cell: Cell) -> bool:
    """Whether the cell is a yes or a no in a matrix, where -1 is the other end of a link."""
    return cell == "" or _as_tick(cell) in _TICKS


def _as_tick(cell: Cell) -> str:
    """Tidy a tick: drop the .0 of 1.0, and the sign that makes a check mark an emoji."""
    return text_of(cell).lower().removesuffix(".0").rstrip("\ufe0f")


def cites(cells: Sequence[Cell], ids: Ids) -> float:
    """The share of the items listed in the cells that are among the ids."""
    listing = islice((cell for cell in cells if not is_none(cell)), _CITATIONS)
    cited = (item for cell in listing for item in read_list(cell, ids, "pair", ""))
    items = list(islice(cited, _CITATIONS**2))
    return sum(isinstance(item, str) for item in items) / len(items) if items else 0.0


def direction(cells: Sequence[Cell], tasks: Sequence[str], ids: Ids) -> Way | None:
    """Whether the cells cite earlier tasks or later ones, by row or by number."""
    rows = zip(tasks, cells, strict=True)
    pairs = [(task, cited) for task, cell in rows if task for cited in tasks_cited(cell, ids)]
    return None if any(task == cited for task, cited in pairs) else way_of(pairs, ids)


def way_of(pairs: Sequence[tuple[str, str]], ids: Ids) -> Way | None:
    """What the second task of nearly every pair is to the first, by number or else by row."""
    if not pairs:
        return None
    by_number = {task: n for n, task in enumerate(sorted(ids.position, key=lambda t: (len(t), t)))}
    are_codes = holds_codes(list(islice(ids.position, _CITATIONS)))
    for order in [by_number, ids.position] if are_codes else [ids.position]:
        later = sum(order[first] < order[second] for first, second in pairs) / len(pairs)
        if not 0.1 < later < 0.85:
            return "successors" if later > 0.5 else "predecessors"
    return None
