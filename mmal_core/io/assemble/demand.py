"""Demand: from a table of products, or from a row or column of the table of tasks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmal_core.io.assemble.tasks import TaskList
from mmal_core.io.find.table import Column, Table, text_in
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import is_summary, is_total, read_heading
from mmal_core.io.identify.time_columns import match_product
from mmal_core.io.identify.vocabulary import MIX
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.numbers import Numbers, ascii_digits, is_duration
from mmal_core.io.quoting import literal, unquote
from mmal_core.io.sheets import Cell, Row, Sheet, column_letter, text_of
from mmal_core.model.parts import Product
from mmal_core.model.validation.values import did_you_mean


class Demand(NamedTuple):
    """One product's demand as written, in the plan or in a further `mix`."""

    product: str
    cell: Cell
    spot: Spot
    sheet: Sheet
    mix: str = ""


def demand_in_table(table: Table, log: Log) -> list[Demand]:
    """Read a table that has a row for each product, or a column for each."""
    if not table.rows:
        return []
    if len(table.rows) == 1 and not table.with_role("product") and len(table.columns) > 1:
        table.account(dict.fromkeys(table.columns, "Demand"), log)
        return list(_across(table.sheet, table.header, table.rows[0])) if table.header else []
    names = next(iter(table.with_role("product", "name")), table.columns[0])
    others = [column for column in table.columns if column is not names]
    amounts = [column for column in others if column.text.lower() == "demand"]
    amounts = amounts or [column for column in others if "demand" in column.heading.kinds][:1]
    samples = {column: list(map(_unmarked, table.sample(column))) for column in others}
    amounts = amounts or [column for column in others if content.holds_durations(samples[column])]
    if len(amounts) != 1:
        if table.header and names.role == "product" and len(others) > 1:
            fix = "Head one column 'demand'."
            log.fault(table.spot(table.header), "It is not clear which column is the demand.", fix)
        elif others:
            log.leave_out(table.spot(), "no demand was found in it")
        return []
    mixes = {amounts[0]: ""} | _mixes([c for c in others if c is not amounts[0]], log)
    table.account({names: "Products", **dict.fromkeys(mixes, "Demand")}, log)
    found = []
    for row in table.rows:
        name = text_in(row, names)
        if not name or is_total(name):
            log.leave_out(table.spot(row), "a total" if name else "no product")
            continue
        name = literal(name, log.exported)
        found += [
            Demand(name, row.at(column.index), table.spot(row, column), table.sheet, mix)
            for column, mix in mixes.items()
        ]
    return found


def _mixes(columns: Sequence[Column], log: Log) -> dict[Column, str]:
    """Find the columns headed demand_<name>, but for one like demand_percent, which is the plan."""
    named = {c: c.text[len(MIX) :] for c in columns if c.text.lower().startswith(MIX)}
    return {
        column: unquote(name)
        for column, name in named.items()
        if name and (log.exported or not column.heading.kinds <= {"demand", "unit"})
    }


def demand_among_tasks(tasks: TaskList) -> Iterator[Demand]:
    """Read a row labelled "Demand" under the products' columns, or a long table's column."""
    for columns, asides in tasks.asides.items():
        table = columns.table
        labelled = (row for row in asides if read_heading(text_of(row.filled[0])).role == "demand")
        if len(columns.times) > 1 and (row := next(labelled, None)):
            for time in columns.times:
                cell, spot = row.at(time.column.index), table.spot(row, time.column)
                yield Demand(time.product, cell, spot, table.sheet)
        if columns.product and (column := next(iter(table.with_role("demand")), None)):
            rows = (entry.row for entry in tasks.entries[columns])
            given = {(text_in(row, columns.product), row.at(column.index)): row for row in rows}
            if sorted(name for name, _ in given) == sorted(tasks.products):
                for (name, cell), row in given.items():
                    yield Demand(name, cell, table.spot(row, column), table.sheet)


def read_products(names: Sequence[str], given: Sequence[Demand], log: Log) -> list[Product]:
    """Give each product its demand. If none has one, they count equally."""
    plan = [demand for demand in given if not demand.mix]
    amounts = _amounts(names, plan, log) if any(demand.cell != "" for demand in plan) else {}
    log.understanding.has_demand = bool(amounts)
    for name in (name for name in names if amounts and name not in amounts):
        message = f"'{name}' has times, but no demand."
        log.fault(Spot(plan[0].spot.file), message, "Add a row for it; 0 is allowed.")
    further = [d for d in given if d.mix and d.cell != "" and match_product(d.product, names)]
    mixes: dict[str, dict[str, float]] = {name: {} for name in names}
    for mix in dict.fromkeys(demand.mix for demand in given):
        if in_mix := [demand for demand in further if demand.mix == mix]:
            for name, units in _amounts(names, in_mix, log).items():
                mixes[name][mix] = units
    return [Product(name, amounts.get(name, 1.0), mixes=mixes[name]) for name in names]


def _amounts(names: Sequence[str], given: Sequence[Demand], log: Log) -> dict[str, float]:
    """The demand by product in one mix."""
    numbers = Numbers((demand.cell for demand in given), log, given[0].sheet.separator)
    field = MIX + given[0].mix if given[0].mix else "demand"
    amounts: dict[str, float] = {}
    for demand in given:
        with log.reading(demand.spot):
            if (name := match_product(demand.product, names)) is None:
                fix = f"{did_you_mean(demand.product, names)}Correct its name, or delete the row."
                raise Unreadable(f"The product '{demand.product}' has no task times.", fix)
            if name in amounts:
                raise Unreadable(f"The product '{name}' is listed twice.", "Keep one row.")
            amounts[name] = 1.0
            log.places.add(demand.spot, field, product=name)
            if demand.cell == "":
                raise Unreadable(f"'{name}' has no demand.", "Enter it; 0 is allowed.")
            amounts[name] = numbers.read(_unmarked(demand.cell))
    log.places.add(Spot(given[0].spot.file), field)
    _check_percentages(given, sum(amounts.values()), log)
    return amounts


def _across(sheet: Sheet, names: Row, amounts: Row) -> Iterator[Demand]:
    for n, name in enumerate(map(text_of, names.cells)):
        if is_duration(_unmarked(cell := amounts.at(n))) and not is_summary(name):
            yield Demand(name, cell, Spot(sheet.label, amounts.number, column_letter(n)), sheet)


def _unmarked(cell: Cell) -> Cell:
    """Remove a percent sign."""
    return ascii_digits(cell).removesuffix("%").strip() if isinstance(cell, str) else cell


def _check_percentages(given: Sequence[Demand], total: float, log: Log) -> None:
    written = [demand for demand in given if text_of(demand.cell) not in ("", "0")]
    plain = [demand for demand in written if not ascii_digits(str(demand.cell)).endswith("%")]
    if len(plain) == len(written) or abs(total - 100) <= 1:
        return
    if plain:
        message = "Some demands are percentages, and this one is not."
        log.fault(plain[0].spot, message, "Write all of them as units, shares or percentages.")
    else:
        log.note(f"The demand percentages add up to {total:g}, and were scaled to 100.")
