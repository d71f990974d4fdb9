"""Bring a sheet to one shape, with a row for each task: turn it, split it, or join its blocks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

from mmal_core.io.find.table import HEADING_ROWS, Column, Table, core_roles
from mmal_core.io.identify import content
from mmal_core.io.identify.headings import Heading, read_heading
from mmal_core.io.identify.vocabulary import squeeze
from mmal_core.io.limits import MAX_TOTAL
from mmal_core.io.log import Question, Spot
from mmal_core.io.options import Blocks, ReadOptions
from mmal_core.io.parse.numbers import is_duration, is_number
from mmal_core.io.sheets import Cell, Row, Sheet, filled_rows, listed, text_of
from mmal_core.model.limits import MAX_TASKS

_LAST_ROW = 300  # A sheet that is longer than this is turned only if the user says so.
_OF_TASKS = {"id", "task", "sequence", "name"}
_LONE_NUMBERS = 3  # The most that stand beside the times and links, in a sheet of bare numbers.
_CAPTION_ROWS = 3  # The most that stand over the headings of a block.
_BLOCKS_ARE = {
    "stations": "Each block is a station of today's line",
    "sections": "The blocks are parts of one list",
    "products": "Each block is a product",
}


def split_at_spaces(sheet: Sheet) -> Sheet:
    """Give each word of a text file's cells a column of its own."""
    words = [[text_of(cell).split() for cell in row.cells] for row in sheet.rows]
    widths: Counter[int] = Counter()  # The most words in a cell, by its column.
    for cells in words:
        widths |= Counter(dict(enumerate(map(len, cells))))
    if widths.total() * len(words) > MAX_TOTAL["values"][0]:
        raise Spot(sheet.label).error("This has too many words to split.", "Save it as a table.")
    rows = []
    for row, cells in zip(sheet.rows, words, strict=True):
        padded = (cell + [""] * (widths[n] - len(cell)) for n, cell in enumerate(cells))
        rows.append(Row(row.number, [word for cell in padded for word in cell]))
    return replace(sheet, rows=rows, separator="")


def split_numbers(sheet: Sheet) -> list[Sheet]:
    """Split a sheet of bare numbers that has both the times and the precedence, or else give none.

    The precedence is a square of 0 and 1, or pairs below the times. A few lone numbers may stand
    before both, such as the count of the tasks and the takt.
    """
    rows = []
    for row in sheet.rows:
        words = [word for cell in row.filled for word in text_of(cell).split()]
        if not all(map(is_number, words)):
            return []
        rows.append(Row(row.number, words))
    runs = _runs_of_like_rows(rows)
    links = next((run for run in runs if _is_square_of_ticks(run)), runs[-1])
    rest = [run for run in runs if run is not links]
    if not rest or sum(map(len, rest)) - len(max(rest, key=_size)) > _LONE_NUMBERS:
        return []
    times = max(rest, key=_size)
    for lone in range(1, _LONE_NUMBERS + 1):  # The first of them counts the times that follow.
        if times[0].cells == [str(len(times) - lone)]:
            times = times[lone:]
            break
    count = len(times) if len(times) > 1 else len(times[0].cells)
    is_matrix = _is_square_of_ticks(links) and len(links) == count
    if not (is_matrix or _are_pairs(links, count)):
        return []
    parts = {"times": times, "precedence": links}
    used = {row.number for row in (*times, *links)}
    parts["other numbers"] = [row for row in rows if row.number not in used]
    return [
        replace(sheet, name=name, label=f"{sheet.label}, {name}", rows=part)
        for name, part in parts.items()
        if part
    ]


def _runs_of_like_rows(rows: Sequence[Row]) -> list[list[Row]]:
    """A run ends at an empty row, where the width changes, and where 0 and 1 begin or end."""
    runs = [[rows[0]]]
    for above, row in pairwise(rows):
        is_alike = len(row.cells) == len(above.cells) and _has_ticks(row) == _has_ticks(above)
        if is_alike and row.number == above.number + 1:
            runs[-1].append(row)
        else:
            runs.append([row])
    return runs


def _has_ticks(row: Row) -> bool:
    return len(row.cells) > 3 and all(map(content.is_tick, row.cells))


def _is_square_of_ticks(rows: Sequence[Row]) -> bool:
    return _has_ticks(rows[0]) and len(rows) == len(rows[0].cells)


def _are_pairs(rows: Sequence[Row], tasks: int) -> bool:
    ids = set(map(str, range(1, tasks + 1)))
    return len(rows) > 2 and all(len(row.cells) == 2 and ids.issuperset(row.cells) for row in rows)


def _size(rows: Sequence[Row]) -> int:
    return len(rows) * len(rows[0].cells)


def upright(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Turn a sheet whose tasks run across, so that each has a row."""
    rows, across = [row for row in sheet.rows if len(row.filled) > 1], options.tasks_across
    if sheet.exported or options.tasks_down or not rows:
        return sheet
    if (width := max(len(row.cells) for row in rows)) > 2 * MAX_TASKS:
        return sheet
    is_one_line = len(sheet.rows) == 1 and len(rows[0].filled) > 3
    if is_one_line and all(map(is_duration, rows[0].filled[1:])):
        above = [""] * (rows[0].number - 1)
        return replace(sheet, rows=filled_rows([[*above, c] for c in rows[0].cells]), turned=True)
    last_row = MAX_TOTAL["cells"][0] // width if across else _LAST_ROW
    if len(rows) < 2 or rows[-1].number > last_row:
        return sheet
    if _is_matrix_with_times(rows):
        ids = set(map(_key, rows[0].filled))  # One that ticks nothing has a row of one cell.
        near = (row for row in sheet.rows if rows[0].number <= row.number <= _LAST_ROW)
        rows = [row for row in near if len(row.filled) > 1 or _key(row.filled[0]) in ids]
    elif not (across or _runs_across(rows)):
        return sheet
    by_number = {row.number: row for row in rows}
    lines = [by_number.get(n, Row(n, ())) for n in range(1, rows[-1].number + 1)]
    headings, *tasks = filled_rows([[row.at(n) for row in lines] for n in range(width)])
    labels = list(map(_label, headings.cells))
    corner = rows[0].number - 1
    lacks_ids = not (core_roles(labels) & _OF_TASKS or any(map(is_duration, labels)))
    counts_units = len(labels) > 2 and content.counts_rounds(labels[corner + 1 :])
    is_corner_unknown = not core_roles([labels[corner]])  # Such as a blank, or "Model".
    if is_corner_unknown and (lacks_ids or counts_units):
        labels[corner] = "Task"
    return replace(sheet, rows=[Row(headings.number, labels), *tasks], turned=True)


def _is_matrix_with_times(rows: list[Row]) -> bool:
    """Whether some rows hold times, and all others tick the tasks that head the columns."""
    head, *body = rows
    if "time" in core_roles(head.cells):
        return False
    ids = set(map(_key, head.filled))
    ticks = [row for row in body if _key(row.filled[0]) in ids]
    others = [row for row in body if _key(row.filled[0]) not in ids]
    return (
        bool(ticks and others)
        and all(core_roles([_label(row.filled[0])]) == {"time"} for row in others)
        and all(content.is_tick(cell) for row in ticks for cell in row.filled[1:])
    )


def _runs_across(rows: list[Row]) -> bool:
    """Whether headings run down the first column, or one row of times is under a row of ids."""
    if any(len(core_roles(row.cells)) > 1 for row in rows[:HEADING_ROWS]):
        names_only = all(len(row.filled) > 3 and not is_duration(row.filled[0]) for row in rows)
        if not names_only or "time" in core_roles(rows[0].cells):
            return False
    down = core_roles([_label(row.filled[0]) for row in rows[:20]])
    if len(down) > 1 and down & {"time", "predecessors", "successors"}:
        return True
    ids, (label, *times) = rows[0].filled[1:], rows[1].filled
    is_series = len(ids) > 3 and content.holds_codes(ids) and content.is_distinct(ids)
    is_one_row = len(rows) == 2 and not content.is_code(label) and content.holds_durations(times)
    return is_series and is_one_row and "time" not in core_roles(ids)


def _key(cell: Cell) -> str:
    return text_of(cell).casefold()


def _label(cell: Cell) -> Cell:
    return text_of(cell).rstrip(":： ") if isinstance(cell, str) else cell


class _Block(NamedTuple):
    caption: str
    rows: Sequence[Row]


def join_blocks(table: Table, way: Blocks | None) -> tuple[Table, Question | None]:
    """Make one table where the headings repeat, and ask what the blocks are unless `way` says.

    Stations and products get a column of their own, which has the caption of each row's block.
    """
    if not table.header or table.sheet.exported:
        return table, None
    joined, blocks = _side_by_side(table, is_sure=way is not None) or _stacked(table)
    if len(blocks) < 2:
        return table, None
    captions = [block.caption or str(n) for n, block in enumerate(blocks, 1)]
    if way in ("stations", "products"):
        heading = "Station of the block" if way == "stations" else "Product of the block"
        role = read_heading("current station" if way == "stations" else "product")
        column = Column(table.columns[-1].index + 1, heading, heading, role)
        rows = [
            Row(row.number, [*map(row.at, range(column.index)), caption])
            for block, caption in zip(blocks, captions, strict=True)
            for row in block.rows
        ]
        joined = replace(joined, columns=[*joined.columns, column], rows=rows, added=column)
    if way or not (joined.origin or any(block.caption for block in blocks)):
        return joined, None
    where = "side by side" if joined.origin else "below each other"
    message = f"The headings repeat in {len(blocks)} blocks {where}: {listed(captions, 5)}."
    answers = {label: {"blocks": key} for key, label in _BLOCKS_ARE.items()}
    return joined, table.spot(table.header).choice(f"{message} What are they?", answers, "blocks")


def _side_by_side(table: Table, is_sure: bool) -> tuple[Table, list[_Block]] | None:
    """Move each later group of columns below the first one. A group may hold stacked blocks."""
    groups = _repeated_columns(table) or (_from_each_name(table) if is_sure else [])
    if len(groups) < 2 or not table.rows or not table.header:
        return None
    height, stacks = table.rows[-1].number, []
    origin: dict[int, int] = {}
    for n, group in enumerate(groups):
        above, [header], rows = (
            _moved(each, group, groups[0], n * height)
            for each in (table.above, [table.header], table.rows)
        )
        rows = [row for row in rows if row.filled]
        origin |= {row.number: row.number - n * height for row in rows}
        above = [row for row in above if row.filled]
        _, stack = _stacked(replace(table, above=above, header=header, rows=rows))
        stacks.append(stack if stack[1:] else [_Block(_caption(table, group, groups), rows)])
    blocks = [block for level in zip_longest(*stacks) for block in level if block]
    later = {column for group in groups[1:] for column in group}
    columns, repeats = [], {}
    for column in (column for column in table.columns if column not in later):
        below = _below(column, groups)
        columns.append(_without_caption(column, below))
        repeats[columns[-1]] = below
    rows = [row for block in blocks for row in block.rows]
    return replace(table, columns=columns, rows=rows, origin=origin, repeats=repeats), blocks


def _moved(
    rows: Sequence[Row], group: Sequence[Column], first: Sequence[Column], down: int
) -> list[Row]:
    """The group's cells of each row, in the columns of the first group and so many rows down."""
    source = {own.index: other.index for own, other in zip(first, group, strict=False)}
    indexes = [source.get(index, -1) for index in range(first[-1].index + 1)]
    return [Row(row.number + down, list(map(row.at, indexes))) for row in rows]


def _below(column: Column, groups: Sequence[Sequence[Column]]) -> list[Column]:
    """The columns that have the same place in the later groups as this one has in the first."""
    if column not in groups[0]:
        return []
    place = groups[0].index(column)
    return [group[place] for group in groups[1:] if place < len(group)]


def _caption(table: Table, group: Sequence[Column], groups: Sequence[Sequence[Column]]) -> str:
    """The text over the group's headings, or else its heading that differs from group to group."""
    texts = [row.text(column.index) for row in table.above[-1:] for column in group]
    for first, own in zip(groups[0], group, strict=False):
        if any(other.text != first.text for other in _below(first, groups)):
            texts.append(own.text)
    return next(filter(None, texts), "")


def _without_caption(column: Column, repeats: Sequence[Column]) -> Column:
    """Blank a heading that differs from block to block, since it is only the block's caption."""
    is_caption = any(other.text != column.text for other in repeats)
    is_caption = is_caption and (not column.role or "station" in column.heading.kinds)
    return replace(column, text="", heading=Heading()) if is_caption else column


def _repeated_columns(table: Table) -> list[Sequence[Column]]:
    """The groups of columns that are headed alike, and each have tasks and numbers."""
    columns = table.columns
    are_stations = all("station" in column.heading.kinds for column in columns)
    if are_stations and all(content.holds_durations(table.sample(c)) for c in columns):
        return [[column] for column in columns]  # A Yamazumi whose tasks have no names.
    stems = [re.sub(r"\d", "", squeeze(column.text)) for column in columns]
    counts = Counter(filter(None, stems))
    anchor = next((stem for stem in stems if counts[stem] > 1), None)
    places = [n for n, stem in enumerate(stems) if stem == anchor]
    if len(steps := {b - a for a, b in pairwise(places)}) != 1 or (width := steps.pop()) < 2:
        return []
    start = min(places[0], len(columns) - len(places) * width)
    groups = [columns[at : at + width] for at in range(max(start, 0), places[-1] + 1, width)]
    are_alike = len({tuple(column.role for column in group) for group in groups}) == 1
    has_tasks = any(
        c.role in _OF_TASKS or (c.role in (None, "other") and content.holds_words(table.sample(c)))
        for c in groups[0]
    )
    has_numbers = any(content.holds_durations(table.sample(column)) for column in groups[0])
    return groups if are_alike and has_tasks and has_numbers and start <= 1 else []


def _from_each_name(table: Table) -> list[Sequence[Column]]:
    """Begin a group at each column of words that has a column of numbers after it."""
    worded = [content.holds_words(table.sample(column)) for column in table.columns]
    starts = [n for n, (this, after) in enumerate(pairwise(worded)) if this and not after]
    is_stacked = table.header and any(row.filled == table.header.filled for row in table.rows)
    return [] if is_stacked else [table.columns[a:b] for a, b in pairwise([*starts, len(worded)])]


def _stacked(table: Table) -> tuple[Table, list[_Block]]:
    """Split the rows into blocks where the headings come again, and take out those headings."""
    assert table.header
    headings = table.header.filled
    over_first = _run_above(table.above, table.header)
    parts: list[list[Row]] = [[]]
    captions, outside = [over_first], list(table.outside)
    for row in table.rows:
        if row.filled != headings:
            parts[-1].append(row)
            continue
        captions.append(over := _caption_rows(parts[-1], row, over_first))
        del parts[-1][len(parts[-1]) - len(over) :]
        outside += [(each, "the headings again") for each in (*over, row)]
        parts.append([])
    texts = [text_of(rows[-1].filled[0]) if rows else "" for rows in captions]
    texts = texts if len(set(texts)) == len(texts) and all(texts) else [""] * len(texts)
    rows = [row for part in parts for row in part]
    return replace(table, rows=rows, outside=outside), list(map(_Block, texts, parts))


def _run_above(rows: Sequence[Row], header: Row) -> list[Row]:
    """The rows that stand over the headings with no empty row between."""
    near = rows[-_CAPTION_ROWS - 1 :]
    return [row for n, row in enumerate(near) if row.number == header.number - len(near) + n]


def _caption_rows(rows: Sequence[Row], header: Row, over_first: Sequence[Row]) -> list[Row]:
    """The rows over repeated headings that are like those over the first ones, and so no tasks."""
    run = _run_above(rows, header)
    if len(run) <= len(over_first) and len(run) < len(rows):
        return run  # An empty row parts them from the tasks.
    for count in range(min(len(over_first), len(run)), 0, -1):
        is_lone_text = len(run[-count].filled) == 1 and count == 1
        if run[-count].filled == over_first[-count].filled or is_lone_text:
            return run[-count:]
    return []
