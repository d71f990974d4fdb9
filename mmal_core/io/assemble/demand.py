"""Demand: from a table of products, or from a row or column of the table of tasks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mmal_core.io.assemble.tasks import TaskList
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import is_summary, mentions_total, read_heading
from mmal_core.io.identify.time_columns import match_product
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.numbers import Numbers, ascii_digits
from mmal_core.io.parse.times import is_duration
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, Row, Sheet, column_letter, text_of
from mmal_core.model.parts import Product
from mmal_core.model.validation import did_you_mean

_MIX = "demand_"


class Demand(NamedTuple):
    """One product's demand as written, in the plan or in a further `mix`."""

    product: str
    cell: Cell
    spot: Spot
    sheet: Sheet
    mix: str = ""


def demand_in_table(table: Table, log: Log) -> list[Demand]:
    """One row for each product, or one column."""
    if not table.rows:
        return []
    if len(table.rows) == 1 and not table.with_role("product") and len(table.columns) > 1:
        return _across(table.sheet, table.header, table.rows[0]) if table.header else []
    names = next(iter(table.with_role("product", "name")), table.columns[0])
    others = [column for column in table.columns if column is not names]
    amounts = [column for column in others if column.text.lower() == "demand"]
    amounts = amounts or [column for column in others if "demand" in column.heading.kinds][:1]
    amounts = amounts or [c for c in others if content.holds_durations(_unmarked(table.sample(c)))]
    if len(amounts) != 1:
        if table.header and names.role == "product" and len(others) > 1:
            fix = "Head one column 'demand'."
            log.fault(table.spot(table.header), "It is not clear which column is the demand.", fix)
        elif others:
            log.leave_out(table.spot(), "no demand was found in it")
        return []
    mixes = {amounts[0]: ""} | _mixes([c for c in others if c is not amounts[0]], log)
    for column in (column for column in others if column not in mixes):
        log.leave_out(table.spot(None, column), "not needed")
    found = []
    for row in table.rows:
        name = text_of(row.at(names.index))
        if not name or (mentions_total(name) and is_summary(name)):
            log.leave_out(table.spot(row), "a total" if name else "no product")
            continue
        name = unquote(name) if log.exported else name
        found += [
            Demand(name, row.at(column.index), table.spot(row, column), table.sheet, mix)
            for column, mix in mixes.items()
        ]
    return found


def _mixes(columns: Sequence[Column], log: Log) -> dict[Column, str]:
    """Columns headed demand_<name>. One such as demand_percent only restates the plan."""
    named = {c: c.text[len(_MIX) :] for c in columns if c.text.lower().startswith(_MIX)}
    return {
        column: unquote(name)
        for column, name in named.items()
        if name and (log.exported or not column.heading.kinds <= {"demand", "unit"})
    }


def demand_among_tasks(tasks: TaskList) -> Iterator[Demand]:
    """A row labelled "Demand" under the products' columns, or such a column in a long table."""
    for columns, asides in tasks.asides.items():
        table = columns.table
        for row in asides if len(columns.times) > 1 else ():
            if read_heading(text_of(row.filled[0])).role == "demand":
                for time in columns.times:
                    cell, spot = row.at(time.column.index), table.spot(row, time.column)
                    yield Demand(time.product, cell, spot, table.sheet)
                break
        if columns.product and (column := next(iter(table.with_role("demand")), None)):
            rows = (entry.row for entry in tasks.entries[columns])
            given = {(text_of(r.at(columns.product.index)), r.at(column.index)): r for r in rows}
            if sorted(name for name, _ in given) == sorted(tasks.products):
                for (name, cell), row in given.items():
                    yield Demand(name, cell, table.spot(row, column), table.sheet)


def read_products(names: Sequence[str], given: Sequence[Demand], log: Log) -> list[Product]:
    """Without any demand the products are equal; with some, each must have its own."""
    plan = [demand for demand in given if not demand.mix]
    amounts = _amounts(names, plan, log) if any(demand.cell != "" for demand in plan) else {}
    log.understanding.has_demand = bool(amounts)
    for name in (name for name in names if amounts and name not in amounts):
        message = f"'{name}' has times, but no demand."
        log.fault(Spot(plan[0].spot.file), message, "Add a row for it; 0 is allowed.")
    further = [d for d in given if d.mix and d.cell != "" and match_product(d.product, names)]
    mixes = {
        mix: _amounts(names, [demand for demand in further if demand.mix == mix], log)
        for mix in dict.fromkeys(demand.mix for demand in given)
        if any(demand.mix == mix for demand in further)
    }
    return [
        Product(
            name,
            amounts.get(name, 1.0),
            mixes={mix: units[name] for mix, units in mixes.items() if name in units},
        )
        for name in names
    ]


def _amounts(names: Sequence[str], given: Sequence[Demand], log: Log) -> dict[str, float]:
    """The demand by product in one mix."""
    numbers = Numbers((demand.cell for demand in given), log, given[0].sheet.separator)
    field = _MIX + given[0].mix if given[0].mix else "demand"
    amounts: dict[str, float] = {}
    for demand in given:
        with log.reading(demand.spot):
            name = _product(demand, names, amounts)
            amounts[name] = 1.0
            log.places.add(demand.spot, field, product=name)
            if demand.cell == "":
                raise Unreadable(f"'{name}' has no demand.", "Enter it; 0 is allowed.")
            amounts[name] = numbers.read(_unmarked([demand.cell])[0])
    log.places.add(Spot(given[0].spot.file), field)
    _check_percentages(given, sum(amounts.values()), log)
    return amounts


def _product(demand: Demand, names: Sequence[str], amounts: dict[str, float]) -> str:
    if (name := match_product(demand.product, names)) is None:
        raise Unreadable(
            f"The product '{demand.product}' has no task times.",
            f"{did_you_mean(demand.product, names)}Correct its name, or delete the row.",
        )
    if name in amounts:
        raise Unreadable(f"The product '{name}' is listed twice.", "Keep one row.")
    return name


def _across(sheet: Sheet, names: Row, amounts: Row) -> list[Demand]:
    return [
        Demand(text_of(name), cell, Spot(sheet.label, amounts.number, column_letter(n)), sheet)
        for n, name in enumerate(names.cells)
        if is_duration(_unmarked([cell := amounts.at(n)])[0]) and not is_summary(text_of(name))
    ]


def _unmarked(cells: Sequence[Cell]) -> list[Cell]:
    return [ascii_digits(c).removesuffix("%").strip() if isinstance(c, str) else c for c in cells]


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
