"""A line as tables that are being edited, and so may be faulty for a while."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from mmal_core.io.instance_tables import Grid, empty_table, instance_tables
from mmal_core.io.log import Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.quoting import protect, protect_name, unquote
from mmal_core.io.reader import Reading, read_sheets
from mmal_core.io.sheets import Cell, Row, Sheet, filled_rows, text_of
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import Line

LABELS = {
    "tasks": "Tasks",
    "products": "Demand",
    "equipment_costs": "Costs by station",
    "rules": "Rules",
    "line": "Line",
    "tools": "Tools",
    "stations": "Stations",
}
_MIX = "demand_"
_FIRST_TIME = 3  # After task, name and predecessors.


@dataclass
class EditedLine:
    """`tables` are as in an exported line, with their headings first."""

    tables: dict[str, Grid]
    line: Line
    name: str
    time_unit: str
    first_ids: frozenset[Cell]

    @classmethod
    def of(cls, instance: Instance) -> "EditedLine":
        tables = instance_tables(instance, separator=", ")
        tables.setdefault("rules", empty_table("rules"))
        tables["stations"] = [["name"]]
        tables["stations"] += [[protect(name)] for name in instance.station_names]
        tables["line"] = [
            row for row in tables["line"] if row[0] in ("parameter", "format_version")
        ]
        ids = frozenset(row[0] for row in tables["tasks"][1:])
        edited = cls(tables, instance.line, instance.name, instance.time_unit, ids)
        edited.list_tools(instance)
        return edited

    def list_tools(self, instance: Instance) -> None:
        """Give each tool that the line's tasks need a row for its price."""
        needed = dict.fromkeys(tool for task in instance.tasks for tool in task.tools)
        prices = dict.fromkeys(needed, "") | dict(instance.tool_costs)
        self.tables["tools"] = empty_table("tools")
        for tool, price in prices.items():
            self.tables["tools"].append([protect_name(tool), "" if price == "" else float(price)])

    def read(self) -> Reading:
        """Read the tables as a file would be read. Rows are counted from the first of data."""
        labels: Grid = [["name", protect(self.name)], ["time_unit", protect(self.time_unit)]]
        tables = {**self.tables, "line": self.tables["line"] + labels}
        if costs := tables.get("equipment_costs"):  # A deleted task takes its costs with it.
            gone = self.first_ids - {row[0] for row in tables["tasks"][1:]}
            tables["equipment_costs"] = [[] if row[0] in gone else row for row in costs]
        sheets = [
            Sheet(name, LABELS[name], [Row(n - 1, cells) for n, cells in filled_rows(grid)])
            for name, grid in tables.items()
        ]
        return read_sheets(
            sheets, ReadOptions(id_column="task", name_column="name"), **vars(self.line)
        )

    @property
    def products(self) -> list[str]:
        return [unquote(text_of(row[0])) for row in self.tables["products"][1:]]

    def add_product(self, name: str, like: str | None = None) -> None:
        """Add a product, with the times and the demand of the product `like` if that is given."""
        self._check_new(name, "product", self.products)
        tasks, demands = self.tables["tasks"], self.tables["products"]
        source = self.products.index(like) if like else None
        at = _FIRST_TIME + len(self.products)
        for row in tasks:
            row.insert(at, "" if source is None else row[_FIRST_TIME + source])
        tasks[0][at] = f"time_{protect(name)}"
        demands.append([protect_name(name), *demands[1 + (source or 0)][1:]])

    def rename_product(self, old: str, new: str) -> None:
        self._check_new(new, "product", self.products)
        position = self.products.index(old)
        self.tables["tasks"][0][_FIRST_TIME + position] = f"time_{protect(new)}"
        self.tables["products"][1 + position][0] = protect_name(new)

    def remove_product(self, name: str) -> None:
        position = self.products.index(name)
        del self.tables["products"][1 + position]
        for row in self.tables["tasks"]:
            del row[_FIRST_TIME + position]

    @property
    def mixes(self) -> list[str]:
        return [
            unquote(text_of(cell).removeprefix(_MIX)) for cell in self.tables["products"][0][2:]
        ]

    def add_mix(self, name: str) -> None:
        """Add a further mix, which starts as a copy of the plan."""
        self._check_new(name, "mix", self.mixes)
        headings, *rows = self.tables["products"]
        headings.append(_MIX + protect(name))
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

    def resize_costs(self, stations: int) -> None:
        """Give each task a cost at so many stations, by default its own. 0 removes the table."""
        old = {row[0]: row[1:] for row in self.tables.pop("equipment_costs", [])[1:]}
        headings, *tasks = self.tables["tasks"]
        usual = headings.index("equipment_cost")
        rows = []
        for row in (row for row in tasks if row[0] != ""):
            padded = old.get(row[0], []) + [row[usual] or 0.0] * stations
            rows.append([row[0], *padded[:stations]])
        if stations:
            self.tables["equipment_costs"] = [["task", *map(str, range(1, stations + 1))], *rows]

    def change_line(self, **changes: Any) -> None:
        self.line = replace(self.line, **changes)

    @staticmethod
    def _check_new(name: str, noun: str, names: list[str]) -> None:
        if not name.strip():
            raise Spot().error(f"The {noun} has no name.", "Type one.")
        if name in names:
            raise Spot().error(f"There is a {noun} '{name}' already.", "Choose another name.")
