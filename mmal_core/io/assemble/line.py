"""The line's parameters: from a table of them, from a title row, or from the caller."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from itertools import pairwise
from typing import Any, NamedTuple

from rapidfuzz import fuzz, process

from mmal_core.io.find.kinds import VALUE_HEADINGS
from mmal_core.io.find.table import Table
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.words import UNIT_OF, fold, index, squeeze
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse import times
from mmal_core.io.parse.numbers import Numbers
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, Row, Sheet, excerpt, text_of
from mmal_core.model.parts import Line
from mmal_core.wording import PARAMETER_NAMES

FORMAT_VERSION = 2

_NAMES = [field.name for field in fields(Line)]
_NOT_SET = {"", "-", "–", "none", "unlimited", "no limit", "default", "auto"}
_BRACKETED = re.compile(r"[(\[（].*?[)\]）]")
_PARAMETER_OF = index(vocabulary.PARAMETERS) | {
    squeeze(_BRACKETED.sub("", label)): name for name, label in PARAMETER_NAMES.items()
}
_STATED = re.compile(r"([^:=,;]+)[:=]\s*([^,;]+(?:,\d[^,;]*)?)")
_LONGEST_LIKELY_CYCLE = 600  # Seconds. Beyond it, a time cell of whole minutes is in doubt.


class Given(NamedTuple):
    """A parameter as written. `unit` is from its label or from the cell beside it."""

    cell: Cell
    spot: Spot = Spot()
    unit: str = ""
    separator: str = ""


def read_parameters(tables: Sequence[Table], log: Log) -> dict[str, Given]:
    """Raises `InputError` for a format newer than this one."""
    found: dict[str, Given] = {}
    for table in tables:
        for label, given in _labelled(table):
            if (name := _parameter(label)) is None:
                _unknown(label, given.spot, log)
            elif found.setdefault(name, given).cell != given.cell:
                log.fault(given.spot, f"{name} is given twice.", "Keep one of the values.")
    if version := found.get("format_version"):
        log.exported = True
        if text_of(version.cell).removesuffix(".0") not in map(str, range(1, FORMAT_VERSION + 1)):
            raise version.spot.error(
                f"These files have format version {excerpt(version.cell)}, and this MMAL reads "
                f"up to version {FORMAT_VERSION}.",
                "Update MMAL to read files from a newer one.",
            )
    log.understanding.states_assumed_prices = log.exported or any(
        name.startswith("assumed") and given.cell != "" for name, given in found.items()
    )
    return found


def text_parameter(parameters: Mapping[str, Given], name: str, log: Log) -> str:
    text = text_of(parameters[name].cell) if name in parameters else ""
    return unquote(text) if log.exported else text


def stated_parameters(
    asides: Iterable[tuple[Sheet, Row]],
    elsewhere: Iterable[tuple[Sheet, Row]],
    known: Collection[str],
    unit: str,
    log: Log,
) -> dict[str, Given]:
    """Those not `known` that are noted around the tasks, or else on a sheet of another kind.

    `unit` is that of the task times.
    """
    found: dict[str, Given] = {}
    for rows in (asides, elsewhere):
        stated: dict[str, dict[Cell, Given]] = defaultdict(dict)
        for name, given in _stated(list(rows)):
            if name not in known and name not in found:
                stated[name][given.cell] = given
        for name, (given, *more) in ((name, each.values()) for name, each in stated.items()):
            what, place = PARAMETER_NAMES[name].lower(), f"{given.spot.file}, row {given.spot.row}"
            own = given.unit or times.rough_duration(given.cell).unit
            if more:
                log.note(f"The {what} is stated in several ways, as in {place}. None was used.")
            elif rows is elsewhere and not unit and own not in ("", "s"):
                log.note(f"The {what} in {place} was not used: the task times state no unit.")
            else:
                log.note(f"The {what} is from {place}.")
                found[name] = given
    return found


def _stated(rows: Sequence[tuple[Sheet, Row]]) -> Iterator[tuple[str, Given]]:
    """As "Takt: 60 s", or in two cells: side by side, or one above the other."""
    by_place = {(sheet, row.number): row for sheet, row in rows}
    for sheet, row in rows:
        cells = [(n, cell) for n, cell in enumerate(row.cells) if cell != ""][:50]
        pairs = [(text_of(a), b, text_of(row.at(n + 1))) for (_, a), (n, b) in pairwise(cells)]
        pairs += [(a, b, "") for _, cell in cells for a, b in _STATED.findall(text_of(cell)[:200])]
        below, further = (by_place.get((sheet, row.number + n), Row(0, ())) for n in (1, 2))
        if not any(times.is_duration(cell) for _, cell in cells):
            pairs += [(text_of(cell), below.at(n), "") for n, cell in cells if further.at(n) == ""]
        for label, cell, beside in pairs:
            name = _parameter(label) if len(label) > 1 and times.is_duration(cell) else None
            is_sure = name == "cycle_time" or (name in _NAMES and name == label)
            if name and is_sure and times.rough_duration(cell).value > 0:
                unit = read_heading(label).unit or UNIT_OF.get(fold(beside), "")
                yield name, Given(cell, Spot(sheet.label, row.number), unit, sheet.separator)


def read_line(
    parameters: Mapping[str, Given], overrides: Mapping[str, Any], unit: str, stated: str, log: Log
) -> Line:
    """`unit` is that of the task times, and `stated` that of a cycle time which names none."""
    values = {name: value for name, value in overrides.items() if not isinstance(value, str)}
    given = {**parameters, **{k: Given(v.strip()) for k, v in overrides.items() if k not in values}}
    numbers = [each.cell for name, each in given.items() if name in _NAMES]
    for name, each in given.items():
        if name in values or name not in _NAMES or text_of(each.cell).lower() in _NOT_SET:
            continue
        log.places.add(each.spot, name)
        with log.reading(each.spot, f"{name}:"):
            reader = Numbers(numbers, log, each.separator)
            if name == "cycle_time":
                values[name] = _cycle_time(each, reader, unit, stated, log)
            elif name.endswith("percent"):
                values[name] = _percent(name, each.cell, reader)
            else:
                number = reader.read(each.cell)
                values[name] = int(number) if "max" in name and number.is_integer() else number
    return Line(**values)


def _percent(name: str, cell: Cell, numbers: Numbers) -> float:
    """A workbook holds 140% as 1.4, which no peak in percent can be."""
    if isinstance(cell, str):
        return numbers.read(cell.removesuffix("%").strip())
    number = numbers.read(cell)
    return round(number * 100, 9) if name == "peak_percent" and 1 <= number <= 10 else number


def _cycle_time(given: Given, numbers: Numbers, unit: str, stated: str, log: Log) -> float:
    value, own = times.read_duration(given.cell, numbers, log.options.clock)
    if times.stored_as_hours([given.cell]) and value > _LONGEST_LIKELY_CYCLE:
        if not log.options.clock:
            raise times.clock_question(given.cell)
        value /= 60 if log.options.clock == "mm:ss" else 1
    own = own or given.unit or stated
    if not unit and own not in ("", "s"):
        raise Unreadable(
            f"This is in {own}, and the task times state no unit.",
            "Give their unit with --time-unit, or write the cycle time as a plain number.",
            "time_unit",
        )
    if not unit and ":" in text_of(given.cell):
        log.note("The cycle time is clock-style, so the task times are taken to be in seconds.")
    return times.Duration(value, own).to(unit)


def _labelled(table: Table) -> Iterator[tuple[str, Given]]:
    """Parameters down a column, or across a row of headings."""
    sheet = table.sheet
    if len(sheet.rows) == 2 and _are_headings(*sheet.rows):
        for n, label in enumerate(map(text_of, sheet.rows[0].cells)):
            spot = Spot(sheet.label, sheet.rows[1].number, label)
            yield label, Given(sheet.rows[1].at(n), spot, read_heading(label).unit, sheet.separator)
        return
    values = next((c for c in table.columns if squeeze(c.text) in VALUE_HEADINGS), None)
    for row in table.rows if values else sheet.rows:
        texts = [
            (n, text_of(c))
            for n, c in enumerate(row.cells)
            if c != "" and not (values and n == values.index)
        ]
        at, label = next(
            (pair for pair in texts if _parameter(pair[1])), texts[0] if texts else (0, "")
        )
        at = values.index if values else at + 1
        value, beside = row.at(at), text_of(row.at(at + 1))
        if sheet.separator == "," and beside.isdecimal():
            value = f"{text_of(value)},{beside}"  # An unquoted decimal comma.
        unit = read_heading(label).unit or UNIT_OF.get(fold(beside), "")
        yield label, Given(value, table.spot(row, values), unit, sheet.separator)


def _are_headings(first: Row, second: Row) -> bool:
    known = [bool(_parameter(text_of(cell))) for cell in (*first.filled, second.filled[0])]
    return all(known[:-1]) and not known[-1]


def _parameter(label: str) -> str | None:
    heading = read_heading(label)
    if heading.role == "cycle" and heading.kinds.isdisjoint(
        {"total", "average", "part", "current"}
    ):
        return "cycle_time"
    return _PARAMETER_OF.get(squeeze(_BRACKETED.sub("", label)))


def _unknown(label: str, spot: Spot, log: Log) -> None:
    """A near miss is a typing error; anything else is the user's own remark."""
    alike = [name for name in _NAMES if name[0] == fold(label)[:1]]
    if near := process.extractOne(fold(label), alike, scorer=fuzz.ratio, score_cutoff=70):
        fix = f"Did you mean '{near[0]}'? Correct the name, or delete the row."
        log.fault(spot._replace(column=None), f"'{excerpt(label)}' is not a parameter.", fix)
    elif label:
        log.leave_out(spot._replace(column=None), "not a parameter of the line")
