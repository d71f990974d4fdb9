"""The columns that give a task one further value each, such as its cost, usage or side."""

from collections.abc import Callable, Sequence

from mmal_core.io.assemble.rows import Entry
from mmal_core.io.assemble.tasks import Draft, Drafts
from mmal_core.io.find.table import Column
from mmal_core.io.identify.columns import AMOUNT, Columns
from mmal_core.io.identify.vocabulary import VALUE_CLASS_OF, fold, squeeze, words
from mmal_core.io.log import Log, Spot, Unreadable, lost_value
from mmal_core.io.parse.codes import standard_usage
from mmal_core.io.parse.lists import read_tools
from mmal_core.io.parse.numbers import Duration, Numbers, is_blank, read_duration
from mmal_core.io.parse.positions import read_sides, split_operator
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of

_LISTS = ("tools", "allowed_stations", "current_station")
AMOUNTS = ("amount", "amount_per_unit")


def read_task_columns(columns: Columns, entries: Sequence[Entry], drafts: Drafts, log: Log) -> None:
    table = columns.table
    for column, role in columns.roles().items():
        if role not in (*_READERS, *_LISTS, *AMOUNTS):
            continue
        numbers = table.numbers(column, log)
        field = AMOUNT + amount_name(column) if role in AMOUNTS else role
        field = "current_stations" if role == "current_station" else field
        for row, task, _, _ in entries:
            if is_blank(cell := row.at(column.index)):
                continue
            draft, spot = drafts[task], table.spot(row, column)
            log.places.add(spot, field, task)
            with log.reading(spot, f"Task '{task}':"):
                if is_error(cell):
                    raise lost_value(cell)
                if role == "tools":
                    draft.tools += read_tools(cell)
                elif role == "allowed_stations":
                    draft.allowed_cells.append((cell, spot))
                elif role == "current_station":
                    _add_station(draft, cell, spot, log)
                elif role in AMOUNTS:
                    amounts = draft.plant.setdefault("amounts", {})
                    amounts[amount_name(column)] = _amount(cell, column, numbers)
                else:
                    draft.set_once(role, _READERS[role](cell, column, numbers, log))


def _add_station(draft: Draft, cell: Cell, spot: Spot, log: Log) -> None:
    """On a line with positions, an operator's name such as 010L gives both station and position."""
    station, position = split_operator(text_of(cell), () if log.exported else log.positions)
    draft.current_cells.append((station if position else cell, spot))
    if position:
        draft.set_once("current_position", position)


def amount_name(column: Column) -> str:
    """The name of the limit that a column gives the amounts for."""
    return unquote(column.text.removeprefix(AMOUNT)) or column.name


def _amount(cell: Cell, column: Column, numbers: Numbers) -> float:
    """The unit of the heading may stand after the number, as in "400 mm"."""
    number, _, unit = text_of(cell).rpartition(" ")
    has_unit = unit.isalpha() and fold(unit) in (word.text for word in words(column.text))
    return numbers.read(number if has_unit else cell)


def _usage(cell: Cell, column: Column, numbers: Numbers, log: Log) -> str:
    text = text_of(cell)
    if log.exported:
        return unquote(text)
    if (rule := standard_usage(text, log.option_codes)) not in (text, ""):
        log.note("In usage rules, + was read as 'and', / as 'or', and a leading - as 'not'.")
    return rule


def _machine_time(cell: Cell, column: Column, numbers: Numbers, log: Log) -> float:
    value, unit = read_duration(cell, numbers, log.options.clock or column.heading.clock)
    return Duration(value, unit or column.heading.unit).to(log.understanding.time_unit)


def _variation(cell: Cell, column: Column, numbers: Numbers, log: Log) -> float:
    is_fraction = isinstance(cell, float) and cell < 1 and not log.exported  # 10% in a workbook.
    return round(numbers.percent(cell) * 100, 9) if is_fraction else numbers.percent(cell)


def _value_class(cell: Cell, column: Column, numbers: Numbers, log: Log) -> str:
    if found := VALUE_CLASS_OF.get(squeeze(text_of(cell))):
        return found
    fix = "Use VA, NNVA, NVA or walk."
    raise Unreadable(f"'{excerpt(cell)}' is not a value class.", fix)


def _position(cell: Cell, column: Column, numbers: Numbers, log: Log) -> str:
    if len(sides := read_sides(cell, log.positions)) > 1:
        raise Unreadable(f"'{excerpt(cell)}' is several positions.", "Give the one of today.")
    return sides[0] if sides else ""


# By role, which is also the name of the task's field.
_READERS: dict[str, Callable[[Cell, Column, Numbers, Log], object]] = {
    "equipment_cost": lambda cell, column, numbers, log: numbers.read(cell),
    "machines": lambda cell, column, numbers, log: numbers.count(cell) or 1,
    "allowed_positions": lambda cell, column, numbers, log: read_sides(cell, log.positions),
    "current_position": _position,
    "usage": _usage,
    "machine_time": _machine_time,
    "variation": _variation,
    "value_class": _value_class,
}
