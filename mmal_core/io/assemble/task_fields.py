"""The columns that give a task one further value each, such as its cost, usage or side."""

from collections.abc import Sequence

from mmal_core.io.assemble.rows import Entry
from mmal_core.io.assemble.tasks import Draft, Drafts
from mmal_core.io.find.table import Column
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.vocabulary import AMOUNT, VALUE_CLASS_OF, fold, squeeze, words
from mmal_core.io.log import Log, Spot, Unreadable, lost_value
from mmal_core.io.parse.codes import standard_usage
from mmal_core.io.parse.lists import read_tools
from mmal_core.io.parse.numbers import Duration, Numbers, is_blank, read_duration
from mmal_core.io.parse.positions import read_sides, split_operator
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of

AMOUNTS = ("amount", "amount_per_unit")
_FIELDS = {
    *("equipment_cost", "tools", "usage", "value_class", *AMOUNTS),
    *("allowed_stations", "allowed_positions", "current_station", "current_position"),
    *("machine_time", "machines", "variation"),
}


def read_task_columns(columns: Columns, entries: Sequence[Entry], drafts: Drafts, log: Log) -> None:
    table = columns.table
    for column, role in columns.roles().items():
        if role not in _FIELDS:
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
                    draft.set_once(role, _value(role, cell, column, numbers, log))


def _value(role: str, cell: Cell, column: Column, numbers: Numbers, log: Log) -> object:
    """Read the cell for the task's field that is called like the role."""
    match role:
        case "usage":
            return _usage(text_of(cell), log)
        case "value_class":
            return _value_class(cell)
        case "allowed_positions":
            return read_sides(cell, log.positions)
        case "current_position":
            return _position(cell, log)
        case "machine_time":
            value, unit = read_duration(cell, numbers, log.options.clock or column.heading.clock)
            return Duration(value, unit or column.heading.unit).to(log.understanding.time_unit)
        case "machines":
            return numbers.count(cell) or 1
        case "variation":
            is_fraction = isinstance(cell, float) and cell < 1 and not log.exported  # Excel's 10%.
            return round(numbers.percent(cell) * 100, 9) if is_fraction else numbers.percent(cell)
    return numbers.read(cell)


def _add_station(draft: Draft, cell: Cell, spot: Spot, log: Log) -> None:
    """Note today's station. An operator's name such as 010L also gives today's position."""
    station, position = split_operator(text_of(cell), () if log.exported else log.positions)
    draft.current_cells.append((station if position else cell, spot))
    if position:
        draft.set_once("current_position", position)


def amount_name(column: Column) -> str:
    """The name of the limit that a column gives the amounts for."""
    is_standard = column.text.lower().startswith(AMOUNT)
    return unquote(column.text[len(AMOUNT) :] if is_standard else column.text) or column.name


def _amount(cell: Cell, column: Column, numbers: Numbers) -> float:
    """Read a number, which may have the unit of the heading after it, as in "400 mm"."""
    number, _, unit = text_of(cell).rpartition(" ")
    has_unit = unit.isalpha() and fold(unit) in (word.text for word in words(column.text))
    return numbers.read(number if has_unit else cell)


def _usage(text: str, log: Log) -> str:
    if log.exported:
        return unquote(text)
    if (rule := standard_usage(text, log.option_codes)) not in (text, ""):
        log.note("In usage rules, + was read as 'and', / as 'or', and a leading - as 'not'.")
    return rule


def _value_class(cell: Cell) -> str:
    if found := VALUE_CLASS_OF.get(squeeze(text_of(cell))):
        return found
    fix = "Use VA, NNVA, NVA or walk."
    raise Unreadable(f"'{excerpt(cell)}' is not a value class.", fix)


def _position(cell: Cell, log: Log) -> str:
    if len(sides := read_sides(cell, log.positions)) > 1:
        raise Unreadable(f"'{excerpt(cell)}' is several positions.", "Give the one of today.")
    return sides[0] if sides else ""
