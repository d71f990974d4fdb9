"""Tables of orders and of options, known by their headings or else by what their cells hold.

Whatever a plant calls them, their cells name the line's products and the codes of its usage rules.
A column that is found in that way is given the standard heading.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mmal_core.io.find.kinds import SEARCHED_ROWS, Kind, field_of, mark_exported, side_table
from mmal_core.io.find.table import Column, Table, core_roles, find_table, table_at
from mmal_core.io.find.task_sheets import Sorted
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.further import tick_columns
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.time_columns import MOST_COLUMNS, match_product
from mmal_core.io.identify.vocabulary import RATE_FOR
from mmal_core.io.log import Log, Spot
from mmal_core.io.parse.codes import codes_named
from mmal_core.io.sheets import Row, Sheet, text_of


def sort_by_content(found: Sorted, tasks: Sequence[Columns]) -> bool:
    """Find the orders and options by the tasks' codes. Returns whether that showed anything new."""
    before = _headings(found)
    products = [time.product for columns in tasks for time in columns.times if time.product]
    products += [column.text for column in (*tasks[0].ticks, *tick_columns(tasks[0]))]
    labels = {columns.table.sheet.label for columns in tasks}
    for codes in _possible_codes(tasks[0], products):
        found.side["orders"] = [_as_orders(each, products, codes) for each in found.side["orders"]]
        for table in list(found.side["products"]):
            is_about_options = any(field_of(column.text) == "options" for column in table.columns)
            if is_about_options and (options := _as_options(table, products, codes)):
                found.side["products"].remove(table)
                found.side["options"].append(options)
        for sheet in [sheet for sheet in found.others if sheet.label not in labels]:
            if side := _orders_or_options(_table_of(sheet, products), products, codes):
                found.side[side[0]].append(side[1])
                found.others.remove(sheet)
    return _headings(found) != before


def _headings(found: Sorted) -> list[str]:
    tables = (*found.side["orders"], *found.side["options"])
    return [column.text for table in tables for column in table.columns]


def _orders_or_options(
    table: Table, products: Sequence[str], codes: Collection[str]
) -> tuple[Kind, Table] | None:
    if table.with_role("time", "predecessors", "successors"):
        return None
    orders = _as_orders(table, products, codes)
    if _says_whose(orders) and _names_most(table, codes):
        return "orders", orders
    options = _as_options(table, products, codes)
    return ("options", options) if options else None


def order_table(
    sheets: Sequence[Sheet], products: Sequence[str], codes: Collection[str], log: Log
) -> Table:
    """The table of orders, in a file that is known to hold one. Its other sheets are left out."""
    sheets = [sheet for sheet in mark_exported(sheets) if sheet.rows and not sheet.hidden]
    found = [side[1] for side in map(side_table, sheets) if side and side[0] == "orders"]
    if not found and len(sheets) == 1:
        rows = sheets[0].rows[:SEARCHED_ROWS]
        found = [table_at(sheets[0], n) for n, row in enumerate(rows) if _heads_orders(row)]
    if not found:
        tables = (_table_of(sheet, products) for sheet in sheets)
        tables = (table for table in tables if not table.with_role("time", "predecessors"))
        found = [table for table in tables if _says_whose(_as_orders(table, products, codes))]
    if not found:
        fix = "Give each order a row, under the headings product, options and quantity."
        raise Spot(sheets[0].label if sheets else None).error("No orders were found.", fix)
    for sheet in (sheet for sheet in sheets if sheet is not found[0].sheet):
        log.leave_out(Spot(sheet.label), "only the orders were asked for")
    log.exported = found[0].sheet.exported
    return _as_orders(found[0], products, codes)


def _heads_orders(row: Row) -> bool:
    texts = list(map(text_of, row.filled))
    has_products = any(read_heading(text).role == "product" for text in texts)
    has_fields = any(field_of(text) in ("order", "options") for text in texts)
    return (has_products or has_fields) and not core_roles(row.cells) & {"time", "predecessors"}


def _possible_codes(tasks: Columns, products: Sequence[str]) -> list[set[str]]:
    """The words of each column that could hold usage rules. Some tasks have no rule."""
    table, found = tasks.table, []
    unknown = [column for column in tasks.free()[:MOST_COLUMNS] if column.role is None]
    for column in tasks.by_role["usage"] or unknown:
        cells = table.sample(column)
        if content.holds_durations(cells) or content.holds_marks(cells):
            continue
        rules = [codes_named(text_of(cell)) for cell in table.cells(column)]
        if tasks.one("usage") or not all(rules):
            found.append({code for rule in rules for code in rule} - set(products))
    return list(filter(None, found))


def _table_of(sheet: Sheet, products: Sequence[str]) -> Table:
    """The sheet's table. Its headings are over the first row that names a product, if one does."""
    for position, row in enumerate(sheet.rows[:SEARCHED_ROWS]):
        if position and any(text_of(cell) in products for cell in row.filled):
            return table_at(sheet, position - 1)
    return find_table(sheet)


def _as_orders(table: Table, products: Sequence[str], codes: Collection[str]) -> Table:
    """Head the columns that hold products, option codes and order ids as such."""
    if table.sheet.exported:
        return table
    headings: dict[Column, str] = {}
    for column in table.columns[:MOST_COLUMNS]:
        cells = table.sample(column)
        has_products = table.with_role("product") or "product" in headings.values()
        if column.role in ("product", "demand") or field_of(column.text) or column.text in codes:
            continue
        named = content.share(lambda cell: match_product(text_of(cell), products), cells)
        if named > 0.8 and not has_products:
            headings[column] = "product"
        elif not _codes_in(table, column).isdisjoint(codes) and not content.holds_marks(cells):
            headings[column] = "options"
        elif column is table.columns[0] and _could_be_order_ids(table, column):
            headings[column] = "order"
    return _headed(table, headings)


def _could_be_order_ids(table: Table, column: Column) -> bool:
    has_ids = any(field_of(other.text) == "order" for other in table.columns)
    is_unique = len(set(table.cells(column)) - {""}) == len(table.rows)
    return is_unique and not has_ids and column.text != "row"


def _as_options(table: Table, products: Sequence[str], codes: Collection[str]) -> Table | None:
    """The table with standard headings, if it lists the codes beside their take rates.

    It has one column of rates, or one under each product's name.
    """
    columns = table.columns[:MOST_COLUMNS]
    texts = {column: set(map(text_of, table.cells(column))) for column in columns}
    own = next((c for c in columns if 2 * len(texts[c].intersection(codes)) > len(codes)), None)
    rates = [column for column in columns if _holds_take_rates(table, column)]
    headings = {c: RATE_FOR + c.text for c in rates if match_product(c.text, products)}
    if not headings and len(rates) == 1:
        headings = {rates[0]: "take_rate"}
    return _headed(table, {own: "option", **headings}) if own and headings else None


def _holds_take_rates(table: Table, column: Column) -> bool:
    cells = table.sample(column)
    if not (numbers := content.values(cells)):
        return False
    is_in_percent = any("%" in text for text in (column.text, *map(text_of, cells)))
    return max(numbers) <= 100 if is_in_percent else min(numbers) < 1 and max(numbers) <= 1


def _says_whose(orders: Table) -> bool:
    """Whether each row has a product or an order number, as no list of parts or tools has."""
    is_numbered = any(field_of(column.name) == "order" for column in orders.columns)
    return is_numbered or bool(orders.with_role("product"))


def _names_most(table: Table, codes: Collection[str]) -> bool:
    named = {column.text for column in table.columns}
    named = named.union(*(_codes_in(table, column) for column in table.columns[:MOST_COLUMNS]))
    return 2 * len(named.intersection(codes)) > len(codes)


def _codes_in(table: Table, column: Column) -> set[str]:
    return {code for cell in set(table.cells(column)) for code in codes_named(text_of(cell))}


def _headed(table: Table, headings: dict[Column, str]) -> Table:
    """The columns keep their names, by which messages cite them."""
    columns = [
        replace(c, text=headings[c], heading=read_heading(headings[c])) if c in headings else c
        for c in table.columns
    ]
    return replace(table, columns=columns)
