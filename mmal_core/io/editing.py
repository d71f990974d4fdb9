"""A line as tables that are being edited, and so may be faulty for a while."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from mmal_core.errors import refusal
from mmal_core.io.identify.vocabulary import AMOUNT, MIX, RATE_FOR, TIME_FOR
from mmal_core.io.instance_tables import ONE_WORD, Grid, empty_table, instance_tables
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.numbers import is_number
from mmal_core.io.quoting import QUOTED, protect, protect_id, protect_name, quote, unquote
from mmal_core.io.reader import Reading, read_sheets
from mmal_core.io.sheets import Cell, Row, Sheet, clean, filled_rows, text_of
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import NEWEST_FORMAT, PARAMETERS
from mmal_core.model.variants import draw_orders

LABELS = {
    "tasks": "Tasks",
    "products": "Demand",
    "equipment_costs": "Costs by station",
    "rules": "Rules",
    "line": "Line",
    "tools": "Tools",
    "stations": "Stations",
    "options": "Options",
    "orders": "Orders",
    "limits": "Limits",
}
_STATION_LISTS = ("allowed_stations", "current_station")
_ORDERED_PRODUCT = 1  # The column of the orders.
_FIRST_TIME = 3  # After task, name and predecessors.
_CITED = re.compile(f"{QUOTED.pattern}|{ONE_WORD.pattern}")  # One task in a list of them.


@dataclass
class EditedLine:
    """A line's tables, as in an export and with their headings first, and its values.

    `values` are the line's parameters, its name and its time unit. `renamed` has the new name of
    each product that was renamed, by its first one. Orders that follow from the take rates have no
    table, so that each reading draws them anew.
    """

    tables: dict[str, Grid]
    values: dict[str, Any]
    first_ids: frozenset[Cell]
    renamed: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance) -> "EditedLine":
        tables = instance_tables(instance, separator=", ")
        del tables["line"]
        is_drawn = instance.orders_are_drawn and instance.options
        if is_drawn and instance.orders == draw_orders(instance.products, instance.options):
            del tables["orders"]
        tables.setdefault("rules", empty_table("rules"))
        tables.setdefault("tools", empty_table("tools"))
        tables["stations"] = [["name"]]
        tables["stations"] += ([protect(name)] for name in instance.station_names)
        values = {**vars(instance.line), "name": instance.name, "time_unit": instance.time_unit}
        return cls(tables, values, frozenset(row[0] for row in tables["tasks"][1:]))

    def change(self, **values: Any) -> None:
        self.values.update(values)

    def as_shown(self, heading: str, cell: Cell) -> str:
        """The cell as a grid shows it: take rates in percent, and stations without quotes."""
        if isinstance(cell, float):
            return f"{100 * cell:.10g}%" if heading.startswith("take_rate") else f"{cell:.10g}"
        if heading in _STATION_LISTS:
            return re.sub(r'(?:^|(?<=, ))"(\d+)"(?=, |$)', r"\1", text_of(cell))
        return text_of(cell)

    def as_typed(self, heading: str, text: str) -> str:
        """The cell for what was typed. It undoes `as_shown`."""
        text = clean(text)
        if heading.startswith("take_rate") and is_number(text):
            return f"{text}%"
        if heading in _STATION_LISTS and re.fullmatch(r"[\d ,;]+", text):
            names, numbers = _first_cells(self.tables["stations"]), re.findall(r"\d+", text)
            if any(number in names for number in numbers):  # Otherwise they are positions.
                return ", ".join(quote(each) if each in names else each for each in numbers)
        return text

    def set_table(self, name: str, grid: Grid) -> None:
        """Take a table as it was typed, with what follows from it for the other tables."""
        old, self.tables[name] = self.tables[name], grid
        if name == "limits":
            self._follow_limits(_first_cells(old), _first_cells(grid))
        are_drawn = "drawn" in self.tables.get("orders", [[]])[0]
        if name in ("options", "products") and are_drawn and self.tables.get("options", [])[1:]:
            self.draw_orders()

    def draw_orders(self, demand: Mapping[str, float] | None = None) -> None:
        """Use orders that are drawn from the take rates, in place of those that were given.

        `demand` has the units that those had of each product, so that the mix stays as it was.
        """
        self.tables.pop("orders", None)
        for name, row in zip(self.products, self.tables["products"][1:], strict=True):
            if demand and name in demand:
                row[1] = float(demand[name])

    def _follow_limits(self, old: list[str], new: list[str]) -> None:
        """Rename the column of a renamed limit. Remove that of a deleted one if it is blank."""
        headings, *rows = self.tables["tasks"]
        names = new if len(new) == len(old) else [""] * len(old)
        for before, after in zip(old, names, strict=True):
            if before in new or (heading := AMOUNT + protect(before)) not in headings:
                continue
            position = headings.index(heading)
            if after and AMOUNT + protect(after) not in headings:
                headings[position] = AMOUNT + protect(after)
            elif all(row[position] == "" for row in rows):
                self.remove_column(heading)

    def add_table(self, name: str) -> None:
        self.tables.setdefault(name, empty_table(name))

    def add_column(self, heading: str, table: str = "tasks") -> None:
        """Add a blank column. Usage rules bring the table of options that they cite."""
        headings, *rows = self.tables[table]
        if heading not in headings:
            headings.append(heading)
            for row in rows:
                row.append("")
        if heading == "usage" and "orders" not in self.tables:
            self.add_table("options")

    def remove_column(self, heading: str, table: str = "tasks") -> None:
        rows = self.tables.get(table, [[]])
        if heading in rows[0]:
            position = rows[0].index(heading)
            for row in rows:
                del row[position]

    def add_rates_by_product(self) -> None:
        for name in self.products:
            self.add_column(RATE_FOR + protect(name), "options")

    def list_tools(self, instance: Instance) -> None:
        """Give each tool that the line's tasks need a row for its price."""
        listed = {row[0] for row in self.tables["tools"][1:]}
        needed = dict.fromkeys(protect_name(t) for task in instance.tasks for t in task.tools)
        self.tables["tools"] += [[tool, ""] for tool in needed if tool not in listed]

    def typed_tables(self) -> dict[str, Grid]:
        """The tables without the rows that `list_tools` added and that are still blank."""
        headings, *rows = self.tables["tools"]
        return {**self.tables, "tools": [headings, *(row for row in rows if row[-1] != "")]}

    def read(self) -> Reading:
        """Read the tables as a file would be read. Rows are counted from the first of data."""
        line = empty_table("line")
        line.append(["format_version", float(NEWEST_FORMAT)])
        line += [[label, protect(self.values[label])] for label in ("name", "time_unit")]
        tables = {**self.typed_tables(), "line": line}
        if costs := tables.get("equipment_costs"):  # A deleted task takes its costs with it.
            gone = self.first_ids - {row[0] for row in tables["tasks"][1:]}
            tables["equipment_costs"] = [[] if row[0] in gone else row for row in costs]
        sheets = [
            Sheet(name, LABELS.get(name, name), [Row(n - 1, row) for n, row in filled_rows(grid)])
            for name, grid in tables.items()
        ]
        options = ReadOptions(id_column="task", name_column="name")
        return read_sheets(sheets, options, **{name: self.values[name] for name in PARAMETERS})

    @property
    def products(self) -> list[str]:
        return _first_cells(self.tables["products"])

    def arrange_columns(self) -> None:
        """Put each product's times in its place, and give each limit its column of amounts."""
        for limit in filter(None, _first_cells(self.tables.get("limits", []))):
            self.add_column(AMOUNT + protect(limit))
        rows = self.tables["tasks"]
        times: list[Cell] = [TIME_FOR + protect(name) for name in self.products]
        others = [h for h in rows[0][_FIRST_TIME:] if not text_of(h).startswith(TIME_FOR)]
        wanted = [*rows[0][:_FIRST_TIME], *times, *others]
        if wanted != rows[0]:
            by_heading = [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
            rows[:] = [wanted, *([row.get(h, "") for h in wanted] for row in by_heading)]

    def add_product(self, name: str, like: str | None = None) -> None:
        """Add a product, with the times and the demand of the product `like` if that is given."""
        name = _new_name(name, "product", self.products)
        tasks, demands = self.tables["tasks"], self.tables["products"]
        source = self.products.index(like) if like else None
        at = _FIRST_TIME + len(self.products)
        for row in tasks:
            row.insert(at, "" if source is None else row[_FIRST_TIME + source])
        tasks[0][at] = TIME_FOR + protect(name)
        demands.append([protect_name(name), *demands[1 + (source or 0)][1:]])
        headings, *options = self.tables.get("options", [[]])
        if like and RATE_FOR + protect(like) in headings:
            for row in options:
                row.append(row[headings.index(RATE_FOR + protect(like))])
            headings.append(RATE_FOR + protect(name))

    def rename_product(self, old: str, new: str) -> None:
        new = _new_name(new, "product", self.products)
        first = next((first for first, name in self.renamed.items() if name == old), old)
        renamed = {**self.renamed, first: new}
        self.rename_products({old: new})
        self.renamed = {first: name for first, name in renamed.items() if first != name}

    def rename_products(self, names: Mapping[str, str]) -> None:
        """Rename those of the products that the line has, all at once."""
        self.renamed = {old: names[old] for old in self.products if old in names}
        for position, old in enumerate(self.products):
            if old in names:
                self.tables["tasks"][0][_FIRST_TIME + position] = TIME_FOR + protect(names[old])
                self.tables["products"][1 + position][0] = protect_name(names[old])
        if not self.renamed:
            return
        headings = self.tables.get("options", [[]])[0]
        for position, heading in enumerate(map(text_of, headings)):
            old = unquote(heading.removeprefix(RATE_FOR))
            if heading.startswith(RATE_FOR) and old in self.renamed:
                headings[position] = RATE_FOR + protect(self.renamed[old])
        for row in self.tables.get("orders", [])[1:]:
            if new := self.renamed.get(unquote(text_of(row[_ORDERED_PRODUCT]))):
                row[_ORDERED_PRODUCT] = protect_name(new)

    def remove_product(self, name: str) -> None:
        position = self.products.index(name)
        del self.tables["products"][1 + position]
        for row in self.tables["tasks"]:
            del row[_FIRST_TIME + position]
        self.remove_column(RATE_FOR + protect(name), "options")
        self.remove_orders_for({name})

    def orders_but_for(self, products: Collection[str]) -> Grid:
        """The table of orders without those for these products. With no order, it has no column."""
        headings, *rows = self.tables.get("orders", [[]])
        if products:
            rows = [r for r in rows if unquote(text_of(r[_ORDERED_PRODUCT])) not in products]
        return [headings, *rows] if rows else [[]]

    def remove_orders_for(self, products: Collection[str]) -> None:
        self.tables["orders"] = self.orders_but_for(products)
        if not self.tables["orders"][0]:
            del self.tables["orders"]

    @property
    def mixes(self) -> list[str]:
        headings = self.tables["products"][0][2:]
        return [unquote(text_of(heading).removeprefix(MIX)) for heading in headings]

    def add_mix(self, name: str) -> None:
        """Add a further mix, which starts as a copy of the plan."""
        name = _new_name(name, "mix", self.mixes)
        headings, *rows = self.tables["products"]
        headings.append(MIX + protect(name))
        for row in rows:
            row.append(row[1])

    def remove_mix(self, name: str) -> None:
        position = 2 + self.mixes.index(name)
        for row in self.tables["products"]:
            del row[position]

    def keep_order(self) -> None:
        """Make each task follow the one above it, and no other."""
        tasks = [row for row in self.tables["tasks"][1:] if row[0] != ""]
        for above, row in pairwise(tasks):
            row[_FIRST_TIME - 1] = above[0]

    @property
    def task_ids(self) -> list[str]:
        return _first_cells(self.tables["tasks"])

    def renumber(self, ids: Mapping[str, str]) -> None:
        """Give tasks other ids, all at once and wherever they are cited."""

        def cited(found: re.Match[str]) -> str:
            new = ids.get(unquote(found[0]))
            if new is None:
                return found[0]
            return new if ONE_WORD.fullmatch(new) and not QUOTED.match(found[0]) else quote(new)

        for table, columns in (("tasks", [0]), ("equipment_costs", [0]), ("rules", [1, 2])):
            for row, column in product(self.tables.get(table, [])[1:], columns):
                if new := ids.get(unquote(text_of(row[column]))):
                    row[column] = protect_id(new)
        for row in self.tables["tasks"][1:]:
            row[_FIRST_TIME - 1] = _CITED.sub(cited, text_of(row[_FIRST_TIME - 1]))

    def resize_costs(self, stations: int) -> None:
        """Give each task a cost at so many stations, by default its own. 0 removes the table."""
        old = {row[0]: row[1:] for row in self.tables.pop("equipment_costs", [])[1:]}
        headings, *tasks = self.tables["tasks"]
        usual = headings.index("equipment_cost")
        rows = [
            [row[0], *(old.get(row[0], []) + [row[usual] or 0.0] * stations)[:stations]]
            for row in tasks
            if row[0] != ""
        ]
        if stations:
            self.tables["equipment_costs"] = [["task", *map(str, range(1, stations + 1))], *rows]


def _first_cells(grid: Grid) -> list[str]:
    return [unquote(text_of(row[0])) for row in grid[1:]]


def _new_name(typed: str, noun: str, names: list[str]) -> str:
    name = typed.strip()
    if not name:
        raise refusal(f"The {noun} has no name.", "Type one.")
    if name in names:
        raise refusal(f"There is a {noun} '{name}' already.", "Choose another name.")
    return name
