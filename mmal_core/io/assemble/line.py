"""The line's parameters: from a table of them, from a title row, or from the caller."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process

from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.kinds import VALUE_HEADINGS
from mmal_core.io.find.table import Table
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.vocabulary import UNIT_OF, fold, index, squeeze
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.numbers import (
    Duration,
    Numbers,
    as_typed,
    is_duration,
    read_duration,
    rough_duration,
    stored_as_hours,
)
from mmal_core.io.quoting import literal
from mmal_core.io.sheets import NO_ROW, Cell, Row, Sheet, excerpt, text_of
from mmal_core.model.parameters import NEWEST_FORMAT, PARAMETERS, Line, Parameter

_NOT_SET = {"", "-", "–", "none", "unlimited", "no limit", "default", "auto"}
_BRACKETED = re.compile(r"[(\[（].*?[)\]）]")
_PARAMETER_OF = index(vocabulary.LINE_LABELS) | {
    squeeze(_BRACKETED.sub("", called)): name
    for name, parameter in PARAMETERS.items()
    for called in (name, parameter.label, parameter.symbol, *parameter.headings.split())
    if called
}
_STATED = re.compile(r"([^:=,;]+)[:=]\s*([^,;]+(?:,\d[^,;]*)?)")
_LONGEST_LIKELY_CYCLE = 600  # Seconds. Beyond it, a time cell of whole minutes is in doubt.


class Given(NamedTuple):
    """A parameter as written. `unit` is from its label or from the cell beside it."""

    cell: Cell
    spot: Spot = Spot()
    unit: str = ""
    separator: str = ""


def read_parameters(tables: Sequence[Table], log: Log) -> tuple[dict[str, Given], dict[str, Given]]:
    """The parameters as written, and the other rows by their labels.

    Raises `InputError` for a format that is too new.
    """
    found: dict[str, Given] = {}
    others: dict[str, Given] = {}
    for table in tables:
        table.account(dict.fromkeys(table.columns, "Line settings"), log)
        for label, given in _labelled(table):
            if (name := _parameter(label)) is None:
                _check_spelling(label, given.spot, log)
                others[label] = given
            elif found.setdefault(name, given).cell != given.cell:
                log.fault(given.spot, f"{name} is given twice.", "Keep one of the values.")
    if version := found.get("format_version"):
        log.exported = log.understanding.is_exported = True
        if text_of(version.cell).removesuffix(".0") not in map(str, range(1, NEWEST_FORMAT + 1)):
            raise version.spot.error(
                f"These files have format version {excerpt(version.cell)}, and this MMAL reads "
                f"up to version {NEWEST_FORMAT}.",
                "Update MMAL to read files from a newer one.",
            )
    log.understanding.states_assumed_prices = log.exported or any(
        name.startswith("assumed") and given.cell != "" for name, given in found.items()
    )
    return found, others


def text_parameter(parameters: Mapping[str, Given], name: str, log: Log) -> str:
    return literal(text_of(parameters[name].cell), log.exported) if name in parameters else ""


def positions(
    parameters: Mapping[str, Given], overrides: Mapping[str, Any], log: Log
) -> tuple[str, ...]:
    """The line's positions. They are needed early, since columns are read by them."""
    given = overrides.get("positions", text_parameter(parameters, "positions", log))
    if isinstance(given, str) and given.lower() in _NOT_SET:
        return ()
    return tuple(filter(None, Line(positions=given).positions.split(";")))


def takt_in_column(tables: Mapping[Columns, Sequence[Entry]], log: Log) -> dict[str, Given]:
    """Read the takt from a column that repeats it beside each task."""
    for columns, entries in tables.items():
        table, column = columns.table, columns.one("cycle_time")
        rows = [entry.row for entry in entries if column and entry.row.at(column.index)]
        if column and rows:
            cell, spot = rows[0].at(column.index), table.spot(rows[0], column)
            if other := next((row for row in rows if row.at(column.index) != cell), None):
                message = "The takt differs from row to row."
                log.fault(table.spot(other, column), message, "Give one for the line.")
            return {"cycle_time": Given(cell, spot, column.heading.unit, table.sheet.separator)}
    return {}


def stated_parameters(
    asides: Iterable[tuple[Sheet, Row]],
    elsewhere: Iterable[tuple[Sheet, Row]],
    known: Collection[str],
    unit: str,
    log: Log,
) -> dict[str, Given]:
    """Find parameters that are noted around the tasks, or else on a sheet of another kind.

    Those that are `known` already are passed over. `unit` is that of the task times.
    """
    found: dict[str, Given] = {}
    for rows in (asides, elsewhere):
        stated: dict[str, dict[Cell, Given]] = defaultdict(dict)
        for name, given in _stated(list(rows)):
            if name not in known and name not in found:
                stated[name][given.cell] = given
        for name, (given, *more) in ((name, each.values()) for name, each in stated.items()):
            what = PARAMETERS[name].label.lower()
            place = f"{given.spot.file}, row {given.spot.row}"
            own = given.unit or rough_duration(given.cell).unit
            if more:
                log.note(f"The {what} is stated in several ways, as in {place}. None was used.")
            elif rows is elsewhere and not unit and own not in ("", "s"):
                log.note(f"The {what} in {place} was not used: the task times state no unit.")
            else:
                log.note(f"The {what} is from {place}.")
                found[name] = given
    return found


def _stated(rows: Sequence[tuple[Sheet, Row]]) -> Iterator[tuple[str, Given]]:
    """Find notes such as "Takt: 60 s": in one cell, side by side, or one above the other."""
    by_place = {(sheet, row.number): row for sheet, row in rows}
    for sheet, row in rows:
        cells = [(n, cell) for n, cell in enumerate(row.cells) if cell != ""][:50]
        pairs = [(text_of(a), b, row.text(n + 1)) for (_, a), (n, b) in pairwise(cells)]
        pairs += [(a, b, "") for _, cell in cells for a, b in _STATED.findall(text_of(cell)[:200])]
        below, further = (by_place.get((sheet, row.number + n), NO_ROW) for n in (1, 2))
        if not any(is_duration(cell) for _, cell in cells):
            pairs += [(text_of(cell), below.at(n), "") for n, cell in cells if further.at(n) == ""]
        for label, cell, beside in pairs:
            name = _parameter(label) if len(label) > 1 and is_duration(cell) else None
            is_sure = name == "cycle_time" or (name in PARAMETERS and name == label)
            if name and is_sure and rough_duration(cell).value > 0:
                unit = read_heading(label).unit or UNIT_OF.get(fold(beside), "")
                yield name, Given(cell, Spot(sheet.label, row.number), unit, sheet.separator)


def read_line(
    parameters: Mapping[str, Given], overrides: Mapping[str, Any], unit: str, stated: str, log: Log
) -> Line:
    """Read the parameters. `unit` is the task times', and `stated` that of a plain number."""
    values = {name: value for name, value in overrides.items() if not isinstance(value, str)}
    given = {name: each for name, each in parameters.items() if name in PARAMETERS}
    given |= {name: Given(text.strip()) for name, text in overrides.items() if name not in values}
    cells = [each.cell for each in given.values()]
    for name, each in given.items():
        if name in values or text_of(each.cell).lower() in _NOT_SET:
            continue
        log.places.add(each.spot, name)
        with log.reading(each.spot, f"{name}:"):
            parameter, numbers = PARAMETERS[name], Numbers(cells, log, each.separator)
            if parameter.kind == "names":
                values[name] = literal(text_of(each.cell), log.exported)
            elif parameter.kind == "time":
                values[name] = _time(parameter, each, numbers, unit, stated, log)
            else:
                values[name] = _number(parameter, each.cell, numbers)
    return Line(**values)


def _number(parameter: Parameter, cell: Cell, numbers: Numbers) -> float:
    if parameter.kind == "percent" and isinstance(cell, str):
        return numbers.percent(cell)
    number = numbers.read(cell)
    if parameter.kind == "percent" and number < parameter.least <= number * 100 <= parameter.most:
        return round(number * 100, 9)  # A workbook holds 140% as 1.4.
    return int(number) if parameter.kind == "count" and number.is_integer() else number


def _time(
    parameter: Parameter, given: Given, numbers: Numbers, unit: str, stated: str, log: Log
) -> float:
    value, own = read_duration(given.cell, numbers, log.options.clock)
    if stored_as_hours([given.cell]) and value > _LONGEST_LIKELY_CYCLE:
        value = as_typed(given.cell, value, log.options.clock)
    own, what = own or given.unit or stated, parameter.label.lower()
    if not unit and own not in ("", "s"):
        raise Unreadable(
            f"This is in {own}, and the task times state no unit.",
            f"Give their unit with --time-unit, or write the {what} as a plain number.",
            "time_unit",
        )
    if not unit and ":" in text_of(given.cell):
        log.note(f"The {what} is clock-style, so the task times are taken to be in seconds.")
    return Duration(value, own).to(unit)


def _labelled(table: Table) -> Iterator[tuple[str, Given]]:
    """Yield each label with its value, down a column or across a row of headings."""
    sheet = table.sheet
    if len(sheet.rows) == 2 and _are_headings(*sheet.rows):
        for n, label in enumerate(map(text_of, sheet.rows[0].cells)):
            spot = Spot(sheet.label, sheet.rows[1].number, label)
            yield label, Given(sheet.rows[1].at(n), spot, read_heading(label).unit, sheet.separator)
        return
    values = next((c for c in table.columns if squeeze(c.text) in VALUE_HEADINGS), None)
    for row in table.rows if values else sheet.rows:
        labels = {n: text_of(cell) for n, cell in enumerate(row.cells) if cell != ""}
        if values:
            labels.pop(values.index, None)
        at = next((n for n in labels if _parameter(labels[n])), min(labels, default=0))
        label, at = labels.get(at, ""), values.index if values else at + 1
        value, beside = row.at(at), row.text(at + 1)
        if _parameter(label) == "positions" and sheet.separator:  # Its list may lack quotes.
            headed = (c.index for c in table.columns if values and c.index > at and c.text)
            value = ";".join(map(text_of, row.cells[at : next(headed, None)]))
        elif sheet.separator == "," and beside.isdecimal():
            value = f"{text_of(value)},{beside}"  # An unquoted decimal comma.
        unit = read_heading(label).unit or UNIT_OF.get(fold(beside), "")
        yield label, Given(value, table.spot(row, values), unit, sheet.separator)


def _are_headings(first: Row, second: Row) -> bool:
    known = [bool(_parameter(text_of(cell))) for cell in (*first.filled, second.filled[0])]
    return all(known[:-1]) and not known[-1]


def _parameter(label: str) -> str | None:
    heading = read_heading(label)
    if heading.role == "cycle" and not heading.kinds & {"total", "average", "part", "current"}:
        return "cycle_time"
    return _PARAMETER_OF.get(squeeze(_BRACKETED.sub("", label)))


def _check_spelling(label: str, spot: Spot, log: Log) -> None:
    """Report a label that is nearly a parameter's name. Any other is the user's own remark."""
    alike = [name for name in PARAMETERS if name[0] == fold(label)[:1]]
    if near := process.extractOne(fold(label), alike, scorer=fuzz.ratio, score_cutoff=70):
        fix = f"Did you mean '{near[0]}'? Correct the name, or delete the row."
        log.fault(spot._replace(column=None), f"'{excerpt(label)}' is not a parameter.", fix)
