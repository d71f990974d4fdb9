"""The tables of orders, and of options with their take rates."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mmal_core.io.find.kinds import field_column, field_of
from mmal_core.io.find.table import Column, Table, text_in
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import is_total
from mmal_core.io.identify.time_columns import match_product
from mmal_core.io.identify.vocabulary import RATE_FOR, squeeze
from mmal_core.io.log import Log, lost_value
from mmal_core.io.parse.codes import codes_named, read_codes, split_joined
from mmal_core.io.parse.numbers import is_blank
from mmal_core.io.quoting import literal, unquote
from mmal_core.io.sheets import Cell, Row, is_error, text_of
from mmal_core.model.limits import MAX_OPTIONS, MAX_ORDERS
from mmal_core.model.parts import Option, Order


class OrderBank(NamedTuple):
    orders: tuple[Order, ...] = ()
    are_drawn: bool = False


def _rows(table: Table, most: int, noun: str, log: Log) -> list[Row]:
    if len(table.rows) > most + 1:
        message = f"The table has {len(table.rows):,} {noun}, and the limit is {most:,}."
        raise table.spot().error(message, f"Keep the {noun} that matter most.")
    rows = []
    for row in table.rows:
        if isinstance(label := row.filled[0], str) and is_total(label):
            log.leave_out(table.spot(row), "a total")
        elif table.header and row.filled == table.header.filled and not log.exported:
            log.leave_out(table.spot(row), "the headings again")
        else:
            rows.append(row)
    return rows


def codes_in(tables: Sequence[Table]) -> set[str]:
    """The option codes that tables of options or orders may name, in their cells or headings."""
    texts = {column.text for table in tables for column in table.columns}
    for table in tables:
        texts |= {text_of(cell) for column in _code_columns(table) for cell in table.cells(column)}
    return {code for text in texts for code in codes_named(text)}


def _code_columns(table: Table) -> list[Column]:
    """The column of an order's codes, and any further ones that are headed like it."""
    if not (first := field_column(table, "options")):
        return []
    more = (c for c in table.columns if re.fullmatch(r"options?\d*", squeeze(c.text)))
    return list(dict.fromkeys([first, *more]))


def listed_codes(tables: Sequence[Table]) -> set[str]:
    """The codes that tables of options list, as they are written."""
    return {text_of(cell) for t in tables for c in _code_columns(t) for cell in t.cells(c)}


def ordered_products(tables: Sequence[Table], log: Log) -> list[str]:
    """The products that the orders name."""
    named = (text_in(row, c) for t in tables for c in t.with_role("product")[:1] for row in t.rows)
    return [
        literal(name, log.exported) for name in dict.fromkeys(named) if name and not is_total(name)
    ]


def read_orders(
    tables: Sequence[Table], products: Sequence[str], options: Sequence[Option], log: Log
) -> OrderBank:
    orders: list[Order] = []
    are_drawn = True
    for table in tables:
        reader = _OrderReader(table, products, options, log)
        if not reader.product and len(products) > 1:
            message = "The orders do not say which product each is for."
            log.fault(table.spot(table.header), message, "Add a column headed 'product'.")
            continue
        for row, order in reader.orders():
            reader.add_places(row, len(orders))
            orders.append(order)
            are_drawn = are_drawn and content.is_mark(text_in(row, reader.drawn))
    return OrderBank(tuple(orders), are_drawn and bool(orders))


class _OrderReader:
    """Reads one table of orders. Options are listed in cells, or ticked in a column for each."""

    def __init__(
        self, table: Table, products: Sequence[str], options: Sequence[Option], log: Log
    ) -> None:
        self._table, self._products, self._log = table, products, log
        self.product = next(iter(table.with_role("product")), None)
        self.drawn = field_column(table, "drawn")
        self._quantity = next(iter(table.with_role("demand")), None)
        self._id = field_column(table, "order")
        uses = {self.product: "Products", self._quantity: "Quantities", self._id: "Order ids"}
        uses[self.drawn] = "Drawn"
        self._lists = [column for column in _code_columns(table) if _lists_codes(table, column)]
        others = [c for c in table.columns if c not in uses and c not in self._lists]
        self._ticks = _option_ticks(table, others, options)
        self._marks = content.marks_among(cell for c in self._ticks for cell in table.cells(c))
        self._numbers = table.numbers(self._quantity or table.columns[0], log)
        table.account(uses | dict.fromkeys((*self._lists, *self._ticks), "Options"), log)

    def orders(self) -> list[tuple[Row, Order]]:
        table, log, found = self._table, self._log, []
        names = ordered_products([table], log)
        spelled = {name: match_product(name, self._products) for name in names}
        for row in _rows(table, MAX_ORDERS, "orders", log):
            name = literal(text_in(row, self.product), log.exported)
            product = (spelled.get(name) or name) if self.product else self._products[0]
            label = literal(text_in(row, self._id), log.exported)
            order = Order(product, self._options(row), self._units(row), id=label)
            if order.quantity:
                found.append((row, order))
            else:
                log.leave_out(table.spot(row), "no units are ordered")
        return found if log.exported else self._joined(found)

    def add_places(self, row: Row, index: int) -> None:
        codes = next(iter(self._lists), None)
        places = {"order_product": self.product, "quantity": self._quantity, "order_options": codes}
        for field, column in places.items():
            self._log.places.add(self._table.spot(row, column), field, rule=index)

    def _units(self, row: Row) -> int:
        with self._log.reading(self._table.spot(row, self._quantity)):
            if self._quantity and not is_blank(cell := row.at(self._quantity.index)):
                return self._numbers.count(cell)
        return 1

    def _options(self, row: Row) -> tuple[str, ...]:
        table, log, chosen = self._table, self._log, []
        for column, code in self._ticks.items():
            if is_error(cell := row.at(column.index)):
                log.unreadable(table.spot(row, column), lost_value(cell))
            elif cell in self._marks:
                chosen.append(code)
        for column in self._lists:
            with log.reading(table.spot(row, column)):
                codes = read_codes(text_in(row, column))
                chosen += codes if log.exported else split_joined(codes, log.option_codes)
        return tuple(chosen)

    def _joined(self, found: list[tuple[Row, Order]]) -> list[tuple[Row, Order]]:
        """Where an order has a row for each of its options, make one order of those rows."""
        by_id = defaultdict(list)
        for row, order in found:
            by_id[order.id or row.number, order.product, order.quantity].append((row, order))
        if len(by_id) == len(found) or any(order.options[1:] for _, order in found):
            return found
        joined = []
        for rows in by_id.values():
            codes = [code for _, order in rows for code in order.options]
            if len(rows) > 1 and len(set(codes)) < len(rows):
                return found  # Each row is a unit, or a batch, of that order.
            row, first = rows[0]
            joined.append((row, replace(first, options=tuple(codes))))
        self._log.note("Rows with one order id were read as one order, with all their options.")
        return joined


def _lists_codes(table: Table, column: Column) -> bool:
    """Under "Option 2" an X is a tick. Under "Options" it is the code of an option."""
    return squeeze(column.text) == "options" or not content.holds_marks(table.cells(column))


def _option_ticks(
    table: Table, columns: Sequence[Column], options: Sequence[Option]
) -> dict[Column, str]:
    """The code of each column of ticks. Its heading is an option's code, or its name."""
    known = {
        squeeze(text): option.code for option in options for text in (option.name, option.code)
    }
    return {
        column: known.get(squeeze(column.text)) or re.sub(r"[\s&|!(),;]+", "_", column.text)
        for column in columns
        if column.text and column.text != "row"
        if all(content.is_tick(cell) or is_error(cell) for cell in set(table.cells(column)))
    }


def read_options(tables: Sequence[Table], products: Sequence[str], log: Log) -> tuple[Option, ...]:
    options: list[Option] = []
    groups: dict[str, str] = {}  # Each group's first spelling.
    for table in tables:
        code, group = field_column(table, "options"), field_column(table, "group")
        name = next(iter(table.with_role("name")), None)
        rates = {c: _rated(c, products) for c in table.columns if field_of(c.text) == "take_rate"}
        uses = {code: "Option codes", name: "Option names", group: "Groups"}
        table.account(uses | dict.fromkeys(rates, "Take rates"), log)
        rows = _rows(table, MAX_OPTIONS, "options", log)
        shares = {column: _shares(table, column, rows, log) for column in rates}
        for row in rows:
            log.places.add(table.spot(row, code), "option", rule=len(options))
            log.places.add(table.spot(row, next(iter(rates), None)), "take_rate", rule=len(options))
            given = {rates[c]: shares[c][row.number] for c in rates if row.number in shares[c]}
            own, label, family = (
                literal(text_in(row, c), log.exported) for c in (code, name, group)
            )
            rate = given.pop("", 0.0)
            if not log.exported:
                family = groups.setdefault(squeeze(family) or family, family)
            options.append(Option(own, rate, take_rates=given, name=label, group=family))
    return tuple(options)


def _rated(column: Column, products: Sequence[str]) -> str:
    """The product that a column of take rates is for, or "" if it is for all."""
    name = unquote(column.text[len(RATE_FOR) :]) if column.text.startswith(RATE_FOR) else ""
    return name and (match_product(name, products) or name)


def _shares(table: Table, column: Column, rows: Sequence[Row], log: Log) -> dict[int, float]:
    """Take rates from 0 to 1, by row. A column with a number above 1 is in percent."""
    numbers, values = table.numbers(column, log), {}
    cells: dict[int, Cell] = {row.number: row.at(column.index) for row in rows}
    for row in (row for row in rows if not is_blank(cells[row.number])):
        with log.reading(table.spot(row, column)):
            values[row.number] = numbers.percent(cells[row.number])
    signed = {n for n in values if str(cells[n]).endswith(("%", "％"))}
    in_percent = any(value > 1 for n, value in values.items() if n not in signed)
    return {n: round(v / 100, 9) if in_percent or n in signed else v for n, v in values.items()}
