"""Limits such as rack width: from their own table, or from a row such as "Rack mm limit"."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mmal_core.io.assemble.line import Given
from mmal_core.io.assemble.task_fields import AMOUNTS, amount_name
from mmal_core.io.find.kinds import field_column
from mmal_core.io.find.table import Column, Table, text_in
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import amount_key, is_total, read_heading
from mmal_core.io.identify.vocabulary import squeeze
from mmal_core.io.log import Log, Unreadable
from mmal_core.io.parse.numbers import Numbers, is_blank
from mmal_core.io.quoting import literal
from mmal_core.model.parts import Limit

_SPELLED = {"": "once", "once": "once", "perunit": "per unit"}
_COUNTED = {
    "amount": "once for each task at a workplace",
    "amount_per_unit": "for each unit, as a mean over the units",
}


def limit_in(label: str) -> str:
    """What a label such as "Max rack width per station" limits, or "" if it names no limit."""
    return amount_key(label) if "limit" in read_heading(label).hints else ""


def read_limits(tables: Sequence[Table], log: Log) -> list[Limit]:
    limits: list[Limit] = []
    for table in tables:
        name = table.with_role("name")[0]
        most, way = field_column(table, "limit"), field_column(table, "counted")
        table.account(dict.fromkeys((name, most, way), "Limits"), log)
        numbers = table.numbers(most or name, log)
        for row in table.rows:
            if is_total(text_in(row, name)) or all(map(is_blank, row.cells)):
                log.leave_out(table.spot(row), "no limit")
                continue
            for field, column in {"limit_name": name, "limit": most, "counted": way}.items():
                log.places.add(table.spot(row, column), field, rule=len(limits))
            word = text_in(row, way)
            counted: Any = _SPELLED.get(squeeze(word), word)
            with log.reading(table.spot(row, most)):
                if not most or is_blank(cell := row.at(most.index)):
                    raise Unreadable("The limit is missing.", "Enter it, or delete the row.")
                label = literal(text_in(row, name), log.exported)
                limits.append(Limit(label, numbers.read(cell), counted))
    return limits


def with_amounts(
    limits: Sequence[Limit], rows: Mapping[str, Given], tables: Sequence[Columns], log: Log
) -> tuple[Limit, ...]:
    """Name each limit as its column of amounts is named, and add those among the line's `rows`."""
    amounts = {
        amount_key(amount_name(column)): (columns, column, role)
        for columns in tables
        for column, role in columns.roles().items()
        if role in AMOUNTS
    }
    names = {} if log.exported else {key: amount_name(each[1]) for key, each in amounts.items()}
    found = [replace(each, name=names.get(amount_key(each.name), each.name)) for each in limits]
    keys = set(map(limit_in, rows)) - {""}
    unused = amounts.keys() - keys - {amount_key(each.name) for each in limits}
    if len(unused) == len(lacking := keys - amounts.keys()) == 1:  # The user marked that column.
        amounts[lacking.pop()] = amounts[unused.pop()]
    for label, given in rows.items():
        if (key := limit_in(label)) not in amounts:
            why = "a limit, but no column has its name" if key else "not a parameter of the line"
            log.leave_out(given.spot._replace(column=None), why)
            continue
        columns, column, role = amounts[key]
        log.places.add(given.spot, "limit", rule=len(found))
        with log.reading(given.spot):
            most = Numbers([given.cell], log, given.separator).read(given.cell)
            counted: Any = "once" if role == "amount" else "per unit"
            found.append(Limit(amount_name(column), most, counted))
        _say_how_counted(columns, column, role, log)
    return tuple(found)


def _say_how_counted(columns: Columns, column: Column, role: str, log: Log) -> None:
    """Note how a size or ergonomic points are counted. For any other amount, raise a doubt."""
    message = f"The limit on '{column.name}' counts it {_COUNTED[role]}."
    if role in columns.stated or column.heading.hints & {"size", "strain"}:
        log.note(message)
        return
    answers = {
        f"Count it {how}": {"roles": {column.reference: key}} for key, how in _COUNTED.items()
    }
    log.doubts.append(columns.table.spot(None, column).choice(message, answers))
