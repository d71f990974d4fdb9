"""An uploaded sheet as it looks, with what each row and column was read as."""

from collections.abc import Callable
from functools import cached_property
from itertools import groupby
from typing import Any

import pandas as pd
import streamlit as st

from mmal_core.io import pointing
from mmal_core.io.sheets import Row, column_letter, excerpt
from mmal_core.workspace.value import Upload

Spot = tuple[int, int]  # A row from 1, and a column from 0.

_ROW_HEIGHT, _MOST_CELLS, _MOST_COLUMNS, _LAST_ROWS = 28, 6_000, 200, 20
_HEADINGS, _NO_TASK, _UNUSED = "Headings", "No task", "Left out"
_GREY = "color: #66737D; background-color: #F3F6F8"
_TINTS = {"id": "#DCEEF2", "time": "#E1F1E8", "predecessors": "#FBEBD3", "successors": "#FBEBD3"}
_OTHER_TINT = "#EFEAF7"
_FAULT = "background-color: #F6CFC9; font-weight: bold"
_PICKED = "background-color: #FFE58A; color: #000000"


def task_sheets(upload: Upload) -> list[str]:
    """The labels of the sheets that hold the tasks, as far as that is known."""
    understanding = upload.reading.understanding
    only = understanding.sheets if len(understanding.sheets) == 1 else ()
    return list(understanding.mapping.sheets or upload.options.sheets or only)


class SheetView:
    """One sheet of an upload. Numbers and positions are as in `io.pointing`."""

    def __init__(self, upload: Upload, label: str) -> None:
        self.upload, self.label = upload, label
        self.understanding = understood = upload.reading.understanding
        self.as_in_file = understood.cells[label]
        self.holds_tasks = label in task_sheets(upload)
        self.is_across = self.holds_tasks and (understood.turned or upload.options.tasks_across)
        self.uses = pointing.uses_in(understood, label)
        own = (issue for issue in upload.reading.issues if issue.file == label)
        self.faults = list(filter(None, (pointing.cell_at_fault(i, understood) for i in own)))
        self.width = min(max(len(row.cells) for row in self.as_in_file), _MOST_COLUMNS)
        self.header = upload.options.header_row or understood.mapping.header_row
        self._tasks = set(understood.task_rows.get(label, ()))

    @cached_property
    def rows(self) -> list[Row]:
        """The rows with what the user typed. A long sheet shows its first, last and faulty rows."""
        typed = [cell for cell in self.upload.options.typed_cells if cell.sheet == self.label]
        rows, room = pointing.typed_over(self.as_in_file, typed)[0], _MOST_CELLS // self.width
        wanted = {row for row, _ in self.faults[:50]} | {row.number for row in rows[-_LAST_ROWS:]}
        wanted |= {min(self._tasks, default=0), max(self._tasks, default=0)}
        shown = rows[:room] + [row for row in rows[room:] if row.number in wanted]
        return shown or list(self.as_in_file[:room])

    def number_and_position(self, spot: Spot) -> tuple[int, int]:
        row, column = spot
        return (column + 1, row - 1) if self.is_across else (row, column)

    def _kind(self, number: int) -> str:
        """What a task's row is, or its column if they run across. Empty for a task."""
        options = self.upload.options
        if not self.holds_tasks:
            return ""
        if number == self.header:
            return _HEADINGS
        if self._tasks:
            return "" if number in self._tasks else _NO_TASK
        first = options.first_row or self.header or 0
        is_inside = first <= number <= (options.last_row or number)
        return "" if is_inside and number not in options.skip_rows else _NO_TASK

    def _use(self, position: int) -> str:
        use = self.uses.get(position)
        return (use.use or _UNUSED) if use else ""

    def _style(self, spot: Spot) -> str:
        number, position = self.number_and_position(spot)
        use, kind = self.uses.get(position), self._kind(number)
        if spot in self.faults:
            return _FAULT
        if kind == _NO_TASK or not (use and use.use):
            return _GREY if kind == _NO_TASK or self.uses else ""
        weight = "; font-weight: bold" if kind == _HEADINGS else ""
        return f"background-color: {_TINTS.get(use.role, _OTHER_TINT)}{weight}"

    def show(
        self,
        visible_rows: int,
        picked: Spot | None = None,
        pick: Callable[[int | None, int], None] | None = None,
    ) -> None:
        """Draw the sheet. A click calls `pick` with its row, if it has one, and its column."""
        columns, rows = range(self.width), self.rows
        letters = list(map(column_letter, columns))
        above = [self._kind(n + 1) if self.is_across else self._use(n) for n in columns]
        cells, styles = [], []
        for row in rows:
            beside = self._use(row.number - 1) if self.is_across else self._kind(row.number)
            place = f"{row.number}: {beside.lower()}" if beside else str(row.number)
            cells.append([place, *(excerpt(row.at(n)) for n in columns)])
            spots = ((row.number, n) for n in columns)
            styles.append([_GREY, *(_PICKED if s == picked else self._style(s) for s in spots)])
        above = [caption.replace("'", "’") for caption in above]  # The grid cannot parse a '.
        headings = pd.MultiIndex.from_arrays([["Read as", *above], ["Row", *letters]])
        frame, marks = (pd.DataFrame(each, columns=headings) for each in (cells, styles))
        key = f"data.sheet.{self.label}"

        def on_select() -> None:
            chosen = st.session_state[key]["selection"]
            clicks = [*chosen["cells"], *((None, letter) for letter in chosen["columns"])]
            for index, letter in clicks[:1]:
                if pick and (index is None or index < len(rows)):
                    column = letters.index(letter) if letter in letters else 0
                    pick(None if index is None else rows[index].number, column)

        clickable: dict[str, Any] = {
            "key": key,
            "on_select": on_select,
            "selection_mode": ["single-cell", "single-column"],
        }
        st.dataframe(
            frame.style.apply(lambda _: marks, axis=None),
            column_config=self._sizes(["", *above], cells),
            height=_ROW_HEIGHT * min(len(rows), visible_rows) + 73,
            row_height=_ROW_HEIGHT,
            hide_index=True,
            alt="Your sheet, with what each column and row was read as",
            **(clickable if pick else {}),
        )
        if len(rows) < len(self.as_in_file) - len(self.upload.options.typed_cells):
            st.caption("This sheet is long, so only its first and its last rows are shown.")

    def _sizes(self, above: list[str], cells: list[list[str]]) -> dict[Any, Any]:
        """Make the columns narrow, so that those at the far right are seen too."""
        kept = [row for row in cells if not row[0].endswith(_NO_TASK.lower())] or cells
        runs = [len(list(run)) for _, run in groupby(above)]
        spans, sizes = [length for length in runs for _ in range(length)], {}
        for n, caption in enumerate(above):
            longest = max(len(row[n]) for row in (kept if n else cells))
            most = 18 if not n or self.width < 8 or caption == "Task names" else 9
            letters = max(min(longest, most), len(caption) / spans[n], 2)
            sizes[n + 1] = st.column_config.Column(width=20 + round(6.3 * letters))
        return sizes
