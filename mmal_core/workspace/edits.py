"""What the user typed, kept apart from the line that it was typed over.

Edits are differences between two sets of the standard tables, by row and heading. So they can be
applied again to a revised file, they can hold a fault, and a new column needs no code here.
Only the orders are replaced as a whole, since rows of two order banks must never be mixed.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from mmal_core.io.editing import EditedLine
from mmal_core.io.instance_tables import Grid
from mmal_core.io.sheets import Cell, text_of
from mmal_core.model.instance import Instance

LABELS = ("name", "time_unit")  # The values that are fields of `Instance`, and not of `Line`.

_ALL_ROWS = "all"  # The key that is removed where the orders are replaced.

Cells = Mapping[str, str | float]  # By heading.


class AddedRow(NamedTuple):
    """`after` is the key of the nearest row above it that was not added, or empty at the top."""

    after: str
    cells: Cells


@dataclass(frozen=True)
class TableEdits:
    """The changes to one table. A row's key is its first cell, or for a rule all of its cells."""

    changed: Mapping[str, Cells] = field(default_factory=dict)
    added: tuple[AddedRow, ...] = ()
    removed: tuple[str, ...] = ()
    added_columns: tuple[str, ...] = ()
    removed_columns: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edits:
    """`values` are the line's parameters and labels. `renamed` has products' new names."""

    tables: Mapping[str, TableEdits] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)
    renamed: Mapping[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.tables or self.values or self.renamed)


class Clash(NamedTuple):
    """An edit that a revised file has overruled. `heading` is empty for a whole row."""

    table: str
    row: str
    heading: str = ""


def applied(edits: Edits, line: Instance) -> EditedLine:
    """The line's tables and values with the edits made. Those that fit no row or column wait."""
    edited = _renamed(line, edits.renamed)
    apply_to(edited, edits.tables)
    edited.change(**edits.values)
    return edited


def apply_to(edited: EditedLine, changes: Mapping[str, TableEdits]) -> None:
    products = set(edited.products)
    for name, table_edits in changes.items():
        base: Grid = [[]] if name == "orders" else edited.tables.get(name, [[]])
        grid = _applied(name, base, table_edits)
        edited.tables[name] = grid
        if not grid[0]:
            del edited.tables[name]
    edited.remove_orders_for(products - set(edited.products))
    edited.arrange_columns()


def between(line: Instance, edited: EditedLine) -> Edits:
    """The edits that turn the line into the edited one."""
    base = _renamed(line, edited.renamed)
    values = {name: value for name, value in edited.values.items() if value != base.values[name]}
    return Edits(table_changes(base, edited), values, dict(edited.renamed))


def table_changes(old: EditedLine, new: EditedLine) -> dict[str, TableEdits]:
    before, after = old.typed_tables(), new.typed_tables()
    found = {
        name: _difference(name, before.get(name, [[]]), after.get(name, [[]]))
        for name in {**before, **after}
        if name != "orders"
    }
    found["orders"] = _new_orders(old, new)
    return {name: table_edits for name, table_edits in found.items() if table_edits != TableEdits()}


def _new_orders(old: EditedLine, new: EditedLine) -> TableEdits:
    """The orders of a removed product go with it, and the rows' numbers do not count."""
    gone = set(old.products) - set(new.products)
    before, after = old.orders_but_for(gone), new.orders_but_for(gone)
    if [row[1:] for row in before] == [row[1:] for row in after]:
        return TableEdits()
    return replace(_difference("orders", [[]], after), removed=(_ALL_ROWS,))


def after_revision(edits: Edits, old: Instance, new: Instance) -> tuple[Edits, list[Clash]]:
    """The edits that still stand once the file has changed from `old` to `new`, and the others.

    Where the file has changed the very thing that the user typed over, the file is the later word.
    """
    before, after = _renamed(old, edits.renamed), _renamed(new, edits.renamed)
    if ids := renumbered(edits, old, new):
        typed_over = applied(edits, old)
        typed_over.renumber(ids)
        before.renumber(ids)
        edits = replace(edits, tables=table_changes(before, typed_over))
    in_file = table_changes(before, after)
    clashes = [
        Clash("line", name) for name in edits.values if before.values[name] != after.values[name]
    ]
    for name, typed in edits.tables.items():
        clashes += _clashes(name, typed, in_file.get(name, TableEdits()))
    values = {
        name: value for name, value in edits.values.items() if Clash("line", name) not in clashes
    }
    tables = {name: _without(name, typed, set(clashes)) for name, typed in edits.tables.items()}
    if Clash("orders", _ALL_ROWS) in clashes:
        del tables["orders"]
    return between(new, applied(replace(edits, tables=tables, values=values), new)), clashes


def count_of(edits: Edits) -> int:
    """How many cells, rows and values were typed. New orders count as one."""
    in_tables = sum(
        1
        if name == "orders"
        else sum(map(len, table.changed.values())) + len(table.added) + len(table.removed)
        for name, table in edits.tables.items()
    )
    return in_tables + len(edits.values) + len(edits.renamed)


def renumbered(edits: Edits, old: Instance, new: Instance) -> dict[str, str]:
    """The new id of each task that the file has renumbered, which is known by its name.

    Any other task whose id has gone to one of those, such as one that was typed, gets a letter.
    """
    was, now = ids_by_name(old), ids_by_name(new)
    ids = {was[name]: now[name] for name in was if now.get(name, was[name]) != was[name]}
    if not ids:
        return {}
    known = dict.fromkeys([*old.task_by_id, *applied(edits, old).task_ids])
    given_away, taken = set(ids.values()), {*known, *new.task_by_id}
    for displaced in known:
        if displaced in given_away and displaced not in ids:
            free = displaced
            while free in taken:
                free += "a"
            ids[displaced] = free
            taken.add(free)
    return ids


def ids_by_name(line: Instance) -> dict[str, str]:
    """The id of each task whose name no other task has."""
    uses = Counter(task.name for task in line.tasks)
    return {task.name: task.id for task in line.tasks if task.name and uses[task.name] == 1}


def _renamed(line: Instance, names: Mapping[str, str]) -> EditedLine:
    edited = EditedLine.of(line)
    edited.rename_products(names)
    return edited


def _key(table: str, cells: Cells) -> str:
    values = [text_of(cell) for cell in cells.values()]
    return " | ".join(values) if table == "rules" else next(iter(values), "")


def _keyed_rows(table: str, grid: Grid) -> Iterator[tuple[str, Cells]]:
    """A key that is repeated, as that of a rule which is given twice, gets a number."""
    headings = [text_of(heading) for heading in grid[0]]
    uses: Counter[str] = Counter()
    for row in grid[1:]:
        cells = dict(zip(headings, map(_plain, row), strict=True))
        key = _key(table, cells)
        uses[key] += 1
        yield key if uses[key] == 1 else f"{key} | {uses[key]}", cells


def _plain(cell: Cell) -> str | float:
    return cell if isinstance(cell, float) else text_of(cell)


def _difference(table: str, old: Grid, new: Grid) -> TableEdits:
    was, now = [text_of(cell) for cell in old[0]], [text_of(cell) for cell in new[0]]
    waiting = dict(_keyed_rows(table, old))
    position = {key: index for index, key in enumerate(waiting)}
    changed, added, above = {}, [], ""
    for key, row in _keyed_rows(table, new):
        if key in waiting and position[key] > position.get(above, -1):
            above, first = key, waiting.pop(key)
            if cells := {name: cell for name, cell in row.items() if cell != first.get(name, "")}:
                changed[key] = cells
        else:  # A row that was moved up counts as removed and added.
            added.append(AddedRow(above, row))
    return TableEdits(
        changed,
        tuple(added),
        tuple(waiting),
        tuple(heading for heading in now if heading not in was),
        tuple(heading for heading in was if heading not in now),
    )


def _applied(table: str, grid: Grid, edits: TableEdits) -> Grid:
    named = dict.fromkeys([*map(text_of, grid[0]), *edits.added_columns])
    headings = [heading for heading in named if heading not in edits.removed_columns]
    below: dict[str, list[Cells]] = {}
    for after, cells in edits.added:
        below.setdefault(after, []).append(cells)
    rows, removed = below.pop("", []), set(edits.removed)
    for key, row in _keyed_rows(table, grid):
        if key not in removed:
            rows.append({**row, **edits.changed.get(key, {})})
        rows += below.pop(key, [])
    rows += [cells for orphans in below.values() for cells in orphans]
    edited: Grid = [[*headings]]
    edited += ([row.get(heading, "") for heading in headings] for row in rows)
    return edited


def _clashes(table: str, typed: TableEdits, in_file: TableEdits) -> Iterator[Clash]:
    if table == "orders":
        yield from (Clash(table, key) for key in in_file.removed)
        return
    new_rows = {_key(table, row.cells) for row in in_file.added}
    for key, cells in typed.changed.items():
        is_gone = key in in_file.removed and key not in new_rows
        for heading in cells:
            if is_gone or heading in (*in_file.changed.get(key, ()), *in_file.removed_columns):
                yield Clash(table, key, heading)
    yield from (Clash(table, key) for key in typed.removed if key in in_file.changed)
    for row in typed.added:
        if (key := _key(table, row.cells)) in new_rows and key not in typed.removed:
            yield Clash(table, key)


def _without(table: str, typed: TableEdits, clashes: set[Clash]) -> TableEdits:
    changed = {
        key: {name: cell for name, cell in cells.items() if Clash(table, key, name) not in clashes}
        for key, cells in typed.changed.items()
    }
    added = (row for row in typed.added if Clash(table, _key(table, row.cells)) not in clashes)
    removed = (key for key in typed.removed if Clash(table, key) not in clashes)
    return replace(typed, changed=changed, added=tuple(added), removed=tuple(removed))
