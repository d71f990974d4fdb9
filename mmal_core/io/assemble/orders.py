"""The tables of orders, and of options with their take rates."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mmal_core.io.find.kinds import field_column, field_of
from mmal_core.io.find.table import Column, Table, text_in
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import is_total
from mmal_core.io.identify.time_columns import match_product
from mmal_core.io.identify.vocabulary import squeeze
from mmal_core.io.log import Log, lost_value
from mmal_core.io.parse.lists import read_codes
from mmal_core.io.parse.numbers import is_blank
from mmal_core.io.quoting import literal, unquote
from mmal_core.io.sheets import Cell, Row, is_error, text_of
from mmal_core.model.limits import MAX_OPTIONS, MAX_ORDERS
from mmal_core.model.parts import Option, Order

_RATE_FOR = "take_rate_"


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
        if column := field_column(table, "options"):
            texts |= set(map(text_of, table.cells(column)))
    return {code for text in texts for code in re.split(r"[\s,;]+", text)}


def ordered_products(tables: Sequence[Table], log: Log) -> list[str]:
    """The products that the orders name."""
    named = (text_in(row, c) for t in tables for c in t.with_role("product")[:1] for row in t.rows)
    return [
        literal(name, log.exported) for name in dict.fromkeys(named) if name and not is_total(name)
    ]


def read_orders(
    tables: Sequence[Table], products: Sequence[str], options: Sequence[Option], log: Log
) -> OrderBank:
    """An order lists its options in a cell, or ticks them in a column for each."""
    orders: list[Order] = []
    marks = []
    for table in tables:
        spelled = {name: match_product(name, products) for name in ordered_products([table], log)}
        product = next(iter(table.with_role("product")), None)
        quantity = next(iter(table.with_role("demand")), None)
        number, codes, drawn = (field_column(table, name) for name in ("order", "options", "drawn"))
        uses = {product: "Products", quantity: "Quantities", number: "Order ids", drawn: "Drawn"}
        ticks = _option_ticks(table, [c for c in table.columns if c not in uses], options)
        table.account(uses | dict.fromkeys((codes, *ticks), "Options"), log)
        if not product and len(products) > 1:
            message = "The orders do not say which product each is for."
            log.fault(table.spot(table.header), message, "Add a column headed 'product'.")
            continue
        numbers = table.numbers(quantity or table.columns[0], log)
        for row in _rows(table, MAX_ORDERS, "orders", log):
            name = literal(text_in(row, product), log.exported) if product else products[0]
            chosen = [
                code for column, code in ticks.items() if content.is_mark(row.at(column.index))
            ]
            units = 1
            with log.reading(table.spot(row, quantity)):
                if quantity and not is_blank(cell := row.at(quantity.index)):
                    units = numbers.count(cell)
            with log.reading(table.spot(row, codes)):
                chosen += read_codes(text_in(row, codes))
            for column in (column for column in ticks if is_error(row.at(column.index))):
                log.unreadable(table.spot(row, column), lost_value(row.at(column.index)))
            if not units:
                log.leave_out(table.spot(row), "no units are ordered")
                continue
            places = {"order_product": product, "quantity": quantity, "order_options": codes}
            for field, place in places.items():
                log.places.add(table.spot(row, place), field, rule=len(orders))
            label = literal(text_in(row, number), log.exported)
            orders.append(Order(spelled.get(name) or name, tuple(chosen), units, id=label))
            marks.append(content.is_mark(text_in(row, drawn)))
    return OrderBank(tuple(orders), bool(marks) and all(marks))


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
        if column.text and column.text not in ("row", "options")
        if all(content.is_tick(cell) or is_error(cell) for cell in set(table.cells(column)))
    }


def read_options(tables: Sequence[Table], products: Sequence[str], log: Log) -> tuple[Option, ...]:
    options: list[Option] = []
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
            texts = [literal(text_in(row, column), log.exported) for column in (code, name, group)]
            rate = given.pop("", 0.0)
            options.append(Option(texts[0], rate, take_rates=given, name=texts[1], group=texts[2]))
    return tuple(options)


def _rated(column: Column, products: Sequence[str]) -> str:
    """The product that a column of take rates is for, or "" if it is for all."""
    name = unquote(column.text[len(_RATE_FOR) :]) if column.text.startswith(_RATE_FOR) else ""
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
