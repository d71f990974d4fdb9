"""What tasks have besides times and links: costs, tools, stations, and the rules between tasks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, cast

from mmal_core.io.assemble.drafts import Draft, StationCell
from mmal_core.io.assemble.rows import Entry
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import is_summary
from mmal_core.io.identify.words import index, squeeze
from mmal_core.io.log import Log, Spot, Unreadable, lost_value
from mmal_core.io.parse.ids import Ids
from mmal_core.io.parse.numbers import Numbers
from mmal_core.io.parse.times import is_blank
from mmal_core.io.parse.tools import read_tools
from mmal_core.io.sheets import Cell, Row, excerpt, is_error, text_of
from mmal_core.io.understanding import listed
from mmal_core.model.parts import Rule
from mmal_core.model.validation import did_you_mean

_RULE_OF = index(vocabulary.RULES)
_STATION = re.compile(r"\D*(\d{1,9})(\.0+)?")


def read_task_columns(
    columns: Columns, entries: Sequence[Entry], drafts: Mapping[str, Draft], log: Log
) -> None:
    """The columns of costs, tools and stations. Those of a task's several rows add up."""
    table = columns.table

    def filled(column: Column | None, field: str) -> Iterator[tuple[Draft, Cell, Spot]]:
        for row, task, _, _ in entries if column else ():
            if column and not is_blank(cell := row.at(column.index)):
                log.places.add(spot := table.spot(row, column), field, task)
                if is_error(cell):
                    log.fault(spot, (lost := lost_value(cell)).message, lost.fix)
                else:
                    yield drafts[task], cell, spot

    numbers = Numbers(table.cells(columns.cost) if columns.cost else [], log, table.sheet.separator)
    for draft, cell, spot in filled(columns.cost, "equipment_cost"):
        with log.reading(spot, f"Task '{draft.id}':"):
            if draft.equipment_cost not in (0, cost := numbers.read(cell)):
                raise Unreadable("An earlier row gives another value.", "Make them agree.")
            draft.equipment_cost = cost
    for draft, cell, spot in filled(columns.allowed, "allowed_stations"):
        draft.allowed_cells.append(StationCell(cell, spot))
    for draft, cell, spot in filled(columns.current, "current_stations"):
        draft.current_cells.append(StationCell(cell, spot))
    for column in columns.tools:
        for draft, cell, _ in filled(column, "tools"):
            draft.tools += read_tools(cell)


def read_cost_table(table: Table, drafts: Mapping[str, Draft], ids: Ids, log: Log) -> None:
    """A blank cell takes the task's equipment_cost."""
    if not (stations := _station_columns(table, log)):
        return
    cells = [cell for column in stations for cell in table.cells(column)]
    numbers = Numbers(cells, log, table.sheet.separator)
    seen = set()
    for row, task in rows_by_task(table, table.columns[0], ids, log):
        if task in seen:
            log.fault(table.spot(row), f"Task '{task}' is listed twice.", "Keep one row.")
        seen.add(task)
        log.places.add(table.spot(row), "costs_by_station", task)
        filled = [n for n, column in enumerate(stations, 1) if row.at(column.index) != ""]
        costs = [drafts[task].equipment_cost] * max(filled, default=0)
        for n, column in enumerate(stations[: len(costs)]):
            with log.reading(table.spot(row, column), f"Task '{task}':"):
                if (cell := row.at(column.index)) != "":
                    costs[n] = numbers.read(cell)
                elif not costs[n]:
                    fix = "Enter it. To keep a task from a station, use allowed_stations."
                    raise Unreadable("The cost at this station is missing.", fix)
        drafts[task].costs_by_station = tuple(costs)
    free = [
        d.id for d in drafts.values() if d.times and not (d.costs_by_station or d.equipment_cost)
    ]
    if free and seen:
        log.note(
            f"{table.sheet.label} has no costs for these tasks, so they are 0: {listed(free)}."
        )


def read_rules(table: Table, ids: Ids, rules: list[Rule], log: Log) -> None:
    """Add the table's rules to `rules`."""
    by_heading = {squeeze(column.text): column for column in table.columns}
    kind = by_heading.get("rule") or next(iter(table.columns))
    pair = [by_heading[name] for name in ("taska", "taskb") if name in by_heading]
    pair = (
        pair if len(pair) == 2 else [column for column in table.columns if column is not kind][:2]
    )
    if len(pair) < 2:
        fix = "Give it the columns rule, task_a and task_b."
        log.fault(table.spot(), "This is not a table of rules.", fix)
        return
    for row in table.rows:
        word, tasks = text_of(row.at(kind.index)), []
        if (rule := _RULE_OF.get(squeeze(word))) is None:
            fix = f"{did_you_mean(word, vocabulary.RULES)}Use 'together' or 'apart'."
            log.fault(table.spot(row, kind), f"'{excerpt(word)}' is not a rule.", fix)
        for column in pair:
            with log.reading(table.spot(row, column)):
                tasks.append(_task(row, column, ids))
        if rule and len(tasks) == 2:
            log.places.add(table.spot(row, pair[1]), "task_b", rule=len(rules))
            log.places.add(table.spot(row), None, rule=len(rules))
            rules.append(Rule(cast(Literal["together", "apart"], rule), *tasks))


def rows_by_task(table: Table, column: Column, ids: Ids, log: Log) -> Iterator[tuple[Row, str]]:
    """The rows of a table that is about tasks listed elsewhere."""
    for row in table.rows:
        text = text_of(row.at(column.index))
        if not ids.find(text) and is_summary(text):
            log.leave_out(table.spot(row), "a total or other summary")
            continue
        task = None
        with log.reading(table.spot(row, column)):
            task = _task(row, column, ids)
        if task is not None:
            yield row, task


def _task(row: Row, column: Column, ids: Ids) -> str:
    if not (text := text_of(row.at(column.index))):
        raise Unreadable("The task is missing.", "Enter its id, or delete the row.")
    if (task := ids.find(text)) is None:
        raise ids.unknown(text, "task")
    return task


def _station_columns(table: Table, log: Log) -> list[Column]:
    numbered = []
    for column in table.columns[1:]:
        if found := _STATION.fullmatch(column.text):
            numbered.append((int(found[1]), column))
        else:
            log.leave_out(table.spot(None, column), "not a station")
    numbered.sort(key=lambda pair: pair[0])
    if not numbered or [number for number, _ in numbered] != list(range(1, len(numbered) + 1)):
        log.fault(
            table.spot(table.header),
            "The stations of the cost table are not numbered 1, 2, 3 and so on.",
            "Head the first column 'task', and give each station from 1 up one column.",
        )
        return []
    return [column for _, column in numbered]
