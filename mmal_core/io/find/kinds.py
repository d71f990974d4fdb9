"""Tell the tables that go with the tasks (products, line, costs and so on) from the rest."""

from collections.abc import Sequence
from itertools import permutations
from typing import Literal, cast

from mmal_core.io.find.header import core_roles, find_table, table_at
from mmal_core.io.find.table import Table
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.words import index, squeeze, words
from mmal_core.io.parse.times import is_duration
from mmal_core.io.sheets import Cell, Sheet, text_of

Kind = Literal["products", "line", "costs", "rules", "pairs", "tools", "stations"]

_SEARCHED_ROWS = 10
_KIND_BY_NAME = index(vocabulary.TABLE_NAMES)
_PAIRS = {tuple(map(squeeze, pair.split("/"))) for pair in vocabulary.PAIR_HEADINGS.split()}
VALUE_HEADINGS = {"value", "wert", "valeur", "valor", "valore"}


def side_table(sheet: Sheet) -> tuple[Kind, Table] | None:
    """The sheet's table, if its headings or its name say that it is not the table of tasks."""
    if sheet.exported:
        own = cast(Kind, _KIND_BY_NAME.get(squeeze(sheet.name), sheet.name))
        return None if sheet.name == "tasks" else (own, table_at(sheet, 0))
    if _lists_stations(sheet):
        return "stations", table_at(sheet, 0)
    for position, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        if kind := kind_by_headings(row.filled):
            return kind, table_at(sheet, position)
        if len(core_roles(row.cells)) > 1:
            break
        if kind_by_name(sheet.name) == "costs" and len(row.filled) > 1:
            table = table_at(sheet, position)
            by_station = any(column.text.endswith("1") for column in table.columns)
            if by_station or ("equipment" in squeeze(sheet.name) and not table.with_role("cost")):
                return "costs", table
    kind, table = kind_by_name(sheet.name), find_table(sheet)
    roles = {column.role for column in table.columns}
    has_tasks = roles & {"id", "task", "predecessors", "successors"} or roles >= {"name", "time"}
    if kind == "rules" or (kind in ("products", "line") and not has_tasks):
        return kind, table
    return None


def _lists_stations(sheet: Sheet) -> bool:
    """Only the standard table does: a plant's own sheet of stations is about much else."""
    headings, *rows = sheet.rows
    keys = [squeeze(text_of(cell)) for cell in headings.filled]
    in_order = all(text_of(row.filled[0]) == str(n) for n, row in enumerate(rows, 1))
    is_list = keys == ["name"] or (keys == ["station", "name"] and in_order)
    return is_list and squeeze(sheet.name) == "stations"


def kind_by_name(name: str) -> Kind | None:
    if read_heading(name).role in ("predecessors", "successors"):
        return "pairs"
    return cast(Kind | None, _KIND_BY_NAME.get(squeeze(name)))


def kind_by_headings(cells: Sequence[Cell]) -> Kind | None:
    if any(map(is_duration, cells)):
        return None
    texts = [text_of(cell) for cell in cells]
    keys = [squeeze(text) for text in texts]
    roles = {read_heading(text).role for text in texts}
    if texts[:2] == ["product", "demand"] and all(t.startswith("demand_") for t in texts[2:]):
        return "products"
    is_priced = any("cost" in read_heading(text).kinds for text in texts)
    if "tools" in roles and is_priced and not roles & {"id", "task", "time", "predecessors"}:
        return "tools"
    if "rule" in keys and len(keys) > 2 and not roles & {"time", "predecessors"}:
        return "rules"
    if VALUE_HEADINGS & set(keys) and 2 <= len(keys) <= 4:
        return None if roles & {"id", "task", "product"} else "line"
    if roles >= {"product", "demand"} and not roles & {"id", "task", "predecessors", "successors"}:
        return "products"
    return "pairs" if pair_order(texts) and "time" not in roles else None


def pair_order(headings: Sequence[str]) -> tuple[int, int] | None:
    """Which of the headings is the earlier task of a pair, and which the later.

    Words that both have do not count: "From node" and "To node" are "from" and "to".
    """
    roles = [read_heading(text).role for text in headings]
    if {"predecessors", "successors"} <= set(roles):
        if len(roles) == 2 or not {"id", "task", "name", None} & set(roles):
            return roles.index("predecessors"), roles.index("successors")
        return None
    keys = [[word.text for word in words(text)] for text in headings] if len(headings) <= 3 else []
    for (n, first), (m, second) in permutations(enumerate(keys), 2):
        own = (
            "".join(w for w in first if w not in second),
            "".join(w for w in second if w not in first),
        )
        if tuple(key.replace("task", "").removesuffix("id") for key in own) in _PAIRS:
            shared = read_heading(" ".join(word for word in first if word in second))
            return (n, m) if shared.kinds.isdisjoint({"station", "time", "other"}) else None
    return None
