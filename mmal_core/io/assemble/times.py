"""A task's time from its cells: parts are added, readings averaged, and factors worked in."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from statistics import fmean, stdev
from typing import NamedTuple

from mmal_core.io.find.table import Column
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.several_times import TimeColumn
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse.numbers import (
    Duration,
    Numbers,
    as_typed,
    is_blank,
    is_duration,
    is_not_applicable,
    read_duration,
    stored_as_hours,
)
from mmal_core.io.sheets import Cell, Row, excerpt
from mmal_core.model.decimals import PLACES
from mmal_core.model.limits import MAX_VARIATION

# Stands in for a faulty time, so that it causes no further complaints.
_PLACEHOLDER = Duration(1e-6)


class Timing(NamedTuple):
    """`variation` is the readings' standard deviation in percent, if there are several."""

    time: Duration
    variation: float | None = None


class TimeReader:
    """Reads time cells and brings them to one unit. `stated_unit` is for times that have none."""

    def __init__(self, stated_unit: str, log: Log) -> None:
        self.stated_unit = stated_unit
        self._log = log
        self._units: dict[str, Spot] = {}  # Each unit met, "" too, and where first.
        self._cells_have_units = False

    def start(self, columns: Columns, rows: Sequence[Row]) -> None:
        """Look over a table's time cells together, before reading them one by one."""
        table, log = columns.table, self._log
        cells = [row.at(column.index) for column in columns.time_columns for row in rows]
        self._columns = columns
        self._numbers = Numbers(cells, log, table.sheet.separator)
        self._clock = log.options.clock or columns.times[0].column.heading.clock
        self._as_hours = set(stored_as_hours(cells))
        factors = {role: column for role in _FACTORS if (column := columns.one(role))}
        self._factors = {role: (c, table.numbers(c, log)) for role, c in factors.items()}
        self._start = columns.one("start")
        is_running = log.options.times_are == "running" and rows
        self._starts = self._running_starts(rows) if is_running else {}

    def read(
        self, task: str, rows: Sequence[Row], time: TimeColumn, product: str, count: float
    ) -> Timing | None:
        """The time of doing the task `count` times, from one row or from a row for each reading."""
        timed = []
        for row in rows:
            cells = (self._part(task, row, each, product) for each in time.parts)
            if parts := list(filter(None, cells)):
                timed.append((row, parts))
        every = [part for _, parts in timed for part in parts]
        if not every:
            return None
        if _PLACEHOLDER in every:
            return Timing(_PLACEHOLDER)
        if len(every) == 1 == count and not self._factors and not self._log.options.allowance:
            return Timing(every[0])
        unit = every[0].unit if len({part.unit for part in every}) == 1 else "s"
        readings = []
        for row, parts in timed:
            values, factor = [part.to(unit) for part in parts], count * self._factor(task, row)
            values = values if self._columns.combine == "mean" else [sum(values)]
            readings += [value * factor for value in values]
        return Timing(Duration(round(fmean(readings), PLACES), unit), _variation(readings))

    def _part(self, task: str, row: Row, time: TimeColumn, product: str) -> Duration | None:
        """Read one cell. A blank or 0 gives None: among readings, it is one that was missed."""
        cell, log = row.at(time.column.index), self._log
        if is_blank(cell):
            return None
        spot = self._columns.table.spot(row, time.column)
        log.places.add(spot, "time", task, product)
        try:
            duration = self._since_start(row, time, self._duration(row, time.column))
        except Unreadable as error:
            log.unreadable(spot, error, f"Task '{task}':")
            return _PLACEHOLDER
        if not duration.value:
            return None
        self._cells_have_units |= bool(duration.unit)
        unit = duration.unit or time.unit
        self._units.setdefault(unit, spot)
        return Duration(duration.value, unit or self.stated_unit)

    def _running_starts(self, rows: Sequence[Row]) -> dict[tuple[int, int], float]:
        """What a running clock showed before each cell, by the cell's row and column.

        It starts at 0, or at the reading in a row above the first task. Where the columns are
        readings, it may also run on from the end of the column before.
        """
        starts, last = {}, 0.0
        above = [row for row, _ in self._columns.table.outside if row.number < rows[0].number]
        for column in self._columns.time_columns:
            readings = self._clock_readings([*above[-1:], *rows], column)
            runs_on = self._columns.combine == "mean" and readings and readings[0][1] > last
            last = last if runs_on else 0.0
            for row, reading in readings:
                starts[row.number, column.index], last = last, reading
        return starts

    def _clock_readings(self, rows: Sequence[Row], column: Column) -> list[tuple[Row, float]]:
        """Cells that cannot be read are passed over here, and reported when their turn comes."""
        readings = []
        for row in (row for row in rows if not is_blank(row.at(column.index))):
            with suppress(Unreadable):
                readings.append((row, self._duration(row, column).value))
        return readings

    def _since_start(self, row: Row, time: TimeColumn, end: Duration) -> Duration:
        start = self._starts.get((row.number, time.column.index), 0.0)
        if self._start and not is_blank(row.at(self._start.index)):
            start = self._duration(row, self._start).value
        if not start:
            return end
        if start > end.value:
            raise Unreadable("The clock shows less here than at the task's start.", "Correct it.")
        return Duration(round(end.value - start, PLACES), end.unit)

    def _factor(self, task: str, row: Row) -> float:
        """What the row's time is multiplied by. A blank changes nothing."""
        factor = 1 + self._log.options.allowance / 100
        for role, (column, numbers) in self._factors.items():
            if not is_blank(cell := row.at(column.index)):
                with self._log.reading(self._columns.table.spot(row, column), f"Task '{task}':"):
                    factor *= _FACTORS[role](cell, numbers)
        return factor

    def common_unit(self) -> str:
        """The times' own unit if they agree, and otherwise seconds."""
        units = set(self._units) - {""}
        if "" in self._units and self.stated_unit:
            return self.stated_unit
        if "" in self._units and (self._cells_have_units or len(units) > 1):
            self._log.fault(
                self._units[""],
                "This time has no unit, while others have one or are written as mm:ss.",
                "Write all times alike, or give the unit of plain numbers with --time-unit.",
                "time_unit",
            )
        if len(units) > 1:
            self._log.note(f"Times in {' and '.join(sorted(units))} were all turned into seconds.")
        return "s" if len(units) > 1 else next(iter(units), self.stated_unit)

    def _duration(self, row: Row, column: Column) -> Duration:
        cell = row.at(column.index)
        if is_not_applicable(cell) and any(
            is_duration(row.at(other.index)) for other in self._columns.time_columns
        ):
            self._log.note(f"A time of '{cell}' means that the product skips the task.")
            return Duration(0)
        duration = read_duration(cell, self._numbers, self._clock)
        if cell in self._as_hours:
            return Duration(as_typed(cell, duration.value, self._clock), "s")
        return duration


def _variation(readings: Sequence[float]) -> float | None:
    mean = fmean(readings)
    if len(readings) < 2 or not 0 < mean < inf:
        return None
    return min(round(100 * stdev(readings) / mean, 2), MAX_VARIATION)


def _rating(cell: Cell, numbers: Numbers) -> float:
    """Read a pace such as 110%, 110 or 1.1 as a factor."""
    number = numbers.percent(cell)
    if 0.2 <= (factor := number / 100 if number > 3 else number) <= 3:
        return factor
    fix = "Type a pace such as 110%, or leave the column out with --rating-column none."
    raise Unreadable(f"'{excerpt(cell)}' is not a rating.", fix)


def _frequency(cell: Cell, numbers: Numbers) -> float:
    """Read how often a task is done on one unit, such as 2, 1/10 or 25%."""
    if not isinstance(cell, str):
        return numbers.read(cell)
    if cell.endswith(("%", "％")):
        return numbers.percent(cell) / 100
    times, _, units = (part.strip() for part in cell.partition("/"))
    if not (divisor := numbers.read(units or "1")):
        raise Unreadable(f"'{excerpt(cell)}' is not a frequency.", "Type one such as 2 or 1/10.")
    return numbers.read(times) / divisor


def _allowance(cell: Cell, numbers: Numbers) -> float:
    """Read an allowance as a factor. It may be 15% or 15, or 0.15 as a workbook holds it."""
    number = numbers.percent(cell)
    return 1 + (number if number < 1 and not str(cell).endswith("%") else number / 100)


_FACTORS = {"rating": _rating, "frequency": _frequency, "allowance": _allowance}
