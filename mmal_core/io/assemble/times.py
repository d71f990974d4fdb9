"""Read the time cells, and bring them to one unit."""

from collections.abc import Sequence

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.time_values import TimeColumn
from mmal_core.io.log import Log, Spot, Unreadable
from mmal_core.io.parse import times
from mmal_core.io.parse.numbers import Numbers
from mmal_core.io.parse.times import Duration
from mmal_core.io.sheets import Row, excerpt
from mmal_core.model.decimals import PLACES

# Stands in for a faulty time, so that it causes no further complaints.
_PLACEHOLDER = Duration(1e-6)


class TimeReader:
    """`stated_unit` is for times that have none in their cell or heading."""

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
        self._as_hours = set(times.stored_as_hours(cells))

    def read(self, draft: Draft, row: Row, time: TimeColumn, product: str) -> None:
        parts = [part for each in time.parts if (part := self._part(draft, row, each, product))]
        if not parts:
            return
        options, units = self._log.options, {part.unit for part in parts}
        value, unit = parts[0]
        if time.others or self._columns.rating or options.allowance:
            unit = unit if len(units) == 1 else "s"
            value = sum(part.to(unit) for part in parts)
            value /= len(parts) if options.combine_times == "mean" else 1
            value = round(value * self._rating(draft, row) * (1 + options.allowance / 100), PLACES)
        draft.times[product] = _PLACEHOLDER if _PLACEHOLDER in parts else Duration(value, unit)

    def _part(self, draft: Draft, row: Row, time: TimeColumn, product: str) -> Duration | None:
        """None for a blank or 0, which among readings is one that was missed."""
        cell, log = row.at(time.column.index), self._log
        if times.is_blank(cell):
            return None
        spot = self._columns.table.spot(row, time.column)
        log.places.add(spot, "time", draft.id, product)
        try:
            duration = self._duration(row, time)
        except Unreadable as error:
            log.fault(spot, f"Task '{draft.id}': {error.message}", error.fix, error.option)
            return _PLACEHOLDER
        if not duration.value:
            return None
        self._cells_have_units |= bool(duration.unit)
        unit = duration.unit or time.unit
        self._units.setdefault(unit, spot)
        return Duration(duration.value, unit or self.stated_unit)

    def _rating(self, draft: Draft, row: Row) -> float:
        """As 110%, 110 or 1.1. A blank is the normal pace."""
        column = self._columns.rating
        if not column or times.is_blank(cell := row.at(column.index)):
            return 1.0
        with self._log.reading(self._columns.table.spot(row, column), f"Task '{draft.id}':"):
            number = self._numbers.read(cell.rstrip("%％ ") if isinstance(cell, str) else cell)
            if 0.2 <= (factor := number / 100 if number > 3 else number) <= 3:
                return factor
            raise Unreadable(
                f"'{excerpt(cell)}' is not a rating.",
                "Type a pace such as 110%, or leave the column out with --rating-column none.",
            )
        return 1.0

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

    def _duration(self, row: Row, time: TimeColumn) -> Duration:
        cell = row.at(time.column.index)
        if times.is_not_applicable(cell) and any(
            times.is_duration(row.at(other.index)) for other in self._columns.time_columns
        ):
            self._log.note(f"A time of '{cell}' means that the product skips the task.")
            return Duration(0)
        duration = times.read_duration(cell, self._numbers, self._clock)
        if cell not in self._as_hours:
            return duration
        if not self._clock:
            raise times.clock_question(cell)
        return Duration(duration.value / 60, "s") if self._clock == "mm:ss" else duration
