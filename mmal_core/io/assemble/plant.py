"""What tasks have besides times and links: costs, tools, stations, and the rules between tasks."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError
from typing import Literal, cast

from mmal_core.io.assemble.tasks import Drafts
from mmal_core.io.find.table import Column, Table, text_in
from mmal_core.io.identify import vocabulary
from mmal_core.io.identify.headings import is_summary, is_total
from mmal_core.io.identify.vocabulary import RULE_OF, squeeze
from mmal_core.io.limits import check_total
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.lists import Ids, loose
from mmal_core.io.parse.numbers import Numbers, is_blank
from mmal_core.io.parse.stations import (
    Stations,
    alike_parts,
    has_letters,
    is_any,
    read_positions,
    share_a_stem,
)
from mmal_core.io.quoting import literal, split_list, unquote
from mmal_core.io.sheets import Cell, Row, excerpt, listed, text_of
from mmal_core.model.parts import Rule, Task
from mmal_core.model.precedence import work_order
from mmal_core.model.validation.values import did_you_mean

_STATION = re.compile(r"\D*(\d{1,9})(\.0+)?")
_PRICES = ("equipment_cost", "costs_by_station")


def read_cost_table(table: Table, drafts: Drafts, ids: Ids, log: Log) -> None:
    """Read the costs by station. A blank cell takes the task's equipment_cost."""
    if not (stations := _station_columns(table, log)):
        return
    cells = [cell for column in stations for cell in table.cells(column)]
    numbers = Numbers(cells, log, table.sheet.separator)
    table.account({table.columns[0]: "Task ids", **dict.fromkeys(stations, "Costs")}, log)
    seen = set()
    for row, task in rows_by_task(table, table.columns[0], ids, log):
        if task in seen:
            log.fault(table.spot(row), f"Task '{task}' is listed twice.", "Keep one row.")
        seen.add(task)
        log.places.add(table.spot(row), "costs_by_station", task)
        filled = [n for n, column in enumerate(stations, 1) if row.at(column.index) != ""]
        costs = [drafts[task].plant.get("equipment_cost", 0.0)] * max(filled, default=0)
        for n, column in enumerate(stations[: len(costs)]):
            with log.reading(table.spot(row, column), f"Task '{task}':"):
                if (cell := row.at(column.index)) != "":
                    costs[n] = numbers.read(cell)
                elif not costs[n]:
                    fix = "Enter it. To keep a task from a station, use allowed_stations."
                    raise Unreadable("The cost at this station is missing.", fix)
        drafts[task].plant["costs_by_station"] = tuple(costs)
    unpriced = (d for d in drafts.values() if not any(map(d.plant.get, _PRICES)))
    if seen and (free := listed(draft.id for draft in unpriced if draft.times)):
        log.note(f"{table.sheet.label} has no costs for these tasks, so they are 0: {free}.")


def read_rules(tables: Sequence[Table], ids: Ids, log: Log) -> list[Rule]:
    rules: list[Rule] = []
    for table in tables:
        by_heading = {squeeze(column.text): column for column in table.columns}
        kind = by_heading.get("rule") or table.columns[0]
        pair = [by_heading[name] for name in ("taska", "taskb") if name in by_heading]
        if len(pair) < 2:
            pair = [column for column in table.columns if column is not kind][:2]
        if len(pair) < 2:
            fix = "Give it the columns rule, task_a and task_b."
            log.fault(table.spot(), "This is not a table of rules.", fix)
            continue
        table.account(dict.fromkeys((kind, *pair), "Rules"), log)
        for row in table.rows:
            word = text_in(row, kind)
            if (rule := RULE_OF.get(squeeze(word))) is None:
                fix = f"{did_you_mean(word, vocabulary.RULES)}Use 'together' or 'apart'."
                log.fault(table.spot(row, kind), f"'{excerpt(word)}' is not a rule.", fix)
            first, second = (_task(table, row, column, ids, log) for column in pair)
            if rule and first and second:
                log.places.add(table.spot(row, pair[1]), "task_b", rule=len(rules))
                log.places.add(table.spot(row), None, rule=len(rules))
                rules.append(Rule(cast(Literal["together", "apart"], rule), first, second))
    return rules


def rows_by_task(table: Table, column: Column, ids: Ids, log: Log) -> Iterator[tuple[Row, str]]:
    """Yield each row with its task, in a table that is about tasks listed elsewhere."""
    for row in table.rows:
        text = text_in(row, column)
        if not ids.find(text) and is_summary(text):
            log.leave_out(table.spot(row), "a total or other summary")
        elif task := _task(table, row, column, ids, log):
            yield row, task


def _task(table: Table, row: Row, column: Column, ids: Ids, log: Log) -> str | None:
    """Find the task that a cell cites, or else record a fault."""
    text, spot = text_in(row, column), table.spot(row, column)
    if not text:
        log.fault(spot, "The task is missing.", "Enter its id, or delete the row.")
    elif task := ids.find(text):
        return task
    else:
        log.unreadable(spot, ids.unknown(text, "task"))
    return None


def _station_columns(table: Table, log: Log) -> list[Column]:
    numbered = []
    for column in table.columns[1:]:
        if found := _STATION.fullmatch(column.text):
            numbered.append((int(found[1]), column))
    numbered.sort(key=lambda pair: pair[0])
    if not numbered or [number for number, _ in numbered] != list(range(1, len(numbered) + 1)):
        log.fault(
            table.spot(table.header),
            "The stations of the cost table are not numbered 1, 2, 3 and so on.",
            "Head the first column 'task', and give each station from 1 up one column.",
        )
        return []
    return [column for _, column in numbered]


def read_tool_costs(drafts: Drafts, tables: Sequence[Table], log: Log) -> dict[str, float]:
    """Read the prices, and give each tool one spelling: "Rivet gun" and "rivet-gun" are one."""
    spelled: dict[str, str] = {}

    def spelling(tool: str) -> str:
        return tool if log.exported else spelled.setdefault(squeeze(tool) or tool, tool)

    for draft in drafts.values():
        draft.tools = list(map(spelling, draft.tools))
    costs: dict[str, float] = {}
    for table in tables:
        names = table.with_role("tools")[0]
        prices = next(column for column in table.columns if "cost" in column.heading.kinds)
        numbers = Numbers(table.cells(prices), log, table.sheet.separator)
        log.places.add(table.spot(), "tool_costs")
        table.account({names: "Tools", prices: "Tool costs"}, log)
        for row in table.rows:
            name, cell = text_in(row, names), row.at(prices.index)
            if not name or is_total(name):
                log.leave_out(table.spot(row), "a total" if name else "no tool")
            elif not is_blank(cell):
                tool = spelling(unquote(name))
                with log.reading(table.spot(row, prices), f"Tool '{tool}':"):
                    if costs.setdefault(tool, cost := numbers.read(cell)) != cost:
                        raise Unreadable("An earlier row gives another cost.", "Keep one row.")
    needed = {tool for draft in drafts.values() for tool in draft.tools}
    if unused := [tool for tool in costs if tool not in needed]:
        log.note(f"These tools have a cost, but no task needs them: {listed(unused)}.")
    return costs


def read_stations(drafts: Drafts, tables: Sequence[Table], log: Log) -> tuple[str, ...]:
    """Give each task its stations. Returns their names, from `tables` or else from today's line."""
    names = []
    for table in tables:
        log.places.add(table.spot(), "station_names")
        table.account(dict.fromkeys(table.columns, "Station names"), log)
        names += [literal(text_of(cell), log.exported) for cell in table.cells(table.columns[-1])]
    stations = Stations(names) if names else _todays_stations(drafts, log)
    count = 0

    def read(cell: Cell, spot: Spot) -> tuple[int, ...]:
        nonlocal count
        count += len(found := stations.read(cell))
        check_total(spot, count, "stations of tasks")
        return found

    for draft in drafts.values():
        current: list[int] = []
        for cell, spot in draft.current_cells:
            with log.reading(spot, f"Task '{draft.id}':"):
                current += read(cell, spot)
        draft.plant["current_stations"] = tuple(current)
        for cell, spot in draft.allowed_cells:
            with log.reading(spot, f"Task '{draft.id}':"):
                draft.set_once("allowed_stations", read(cell, spot))
    return stations.names


def _todays_stations(drafts: Drafts, log: Log) -> Stations:
    written = [each for d in drafts.values() for each in d.current_cells if not is_any(each[0])]
    cells = [cell for cell, _ in written]
    spelled = {loose(name): name for cell in reversed(cells) for name in _names_in(cell)}
    is_standard = any(spot.column == "current_station" for _, spot in written)
    if not _are_names(cells, list(spelled.values()), is_standard):
        return Stations()
    at = {
        task: [spelled[loose(name)] for cell, _ in draft.current_cells for name in _names_in(cell)]
        for task, draft in drafts.items()
    }
    names = _in_line_order(at, drafts)
    if not share_a_stem(names):
        log.note(f"The stations were put in this order: {listed(names)}.")
    return Stations(names, numbers_are_names=True)


def _names_in(cell: Cell) -> Iterator[str]:
    """Yield the names of stations in a cell. A span such as ST10-ST30 gives its two ends."""
    if is_any(cell):
        return
    for item in split_list(text_of(cell)):
        ends = re.split(r"\s*[-–]\s*", item)
        yield from ends if share_a_stem(ends) else alike_parts(unquote(item))


def _are_names(cells: Sequence[Cell], names: Sequence[str], is_standard: bool) -> bool:
    """Whether today's stations have names, such as ST010 or WS1, in place of plain positions."""
    if not cells or (is_standard and not all(map(has_letters, names))):
        return False
    try:
        positions = set[int]()
        for cell in set(cells):
            positions.update(read_positions(cell))
    except Unreadable:
        is_text = all(isinstance(cell, str | float) for cell in cells)
        return is_text and (any(map(has_letters, names)) or all(map(str.isdecimal, names)))
    if not positions:
        return False
    if min(positions) >= 10 and max(positions) >= 5 * len(positions):
        return True
    is_label = all(has_letters(name) and "station" not in name.lower() for name in names)
    return is_label and len(names) == len(positions) == max(positions)


def _in_line_order(at: Mapping[str, list[str]], drafts: Drafts) -> list[str]:
    """Order the stations by number if they differ in nothing else, or else as the work flows."""
    names = list(dict.fromkeys(name for stations in at.values() for name in stations))
    if share_a_stem(names):
        return sorted(names, key=_numbers)
    numbers = [tuple(_numbers(name)) for name in names]
    if all(numbers) and len(set(numbers)) == len(names):
        names.sort(key=_numbers)
    elif len({name[:-1] for name in names}) == 1:
        names.sort()
    flow = Counter(
        (before, after)
        for task, draft in drafts.items()
        for predecessor in draft.predecessors
        for before in at[predecessor][:1]
        for after in at[task][:1]
    )
    feeders: dict[str, list[str]] = {name: [] for name in names}
    for (before, after), links in flow.items():
        if links > flow[after, before]:
            feeders[after].append(before)
    try:
        return [each.id for each in work_order([Task(n, {}, tuple(feeders[n])) for n in names])]
    except CycleError:
        return names


def _numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,18}", name)]
