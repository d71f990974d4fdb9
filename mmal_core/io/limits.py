"""The most that MMAL reads at once. The limits on a line are in `mmal_core.model.limits`."""

from collections import Counter
from typing import Literal

from mmal_core.errors import InputError
from mmal_core.io.log import Spot

MEGABYTE = 2**20
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_FILES = 200
MAX_ENTRIES = 20_000
MAX_COLUMNS = 10_000  # Filled cells in one row.
MAX_LISTED = 500_000  # Links, or stations of tasks, once ranges such as 1..90 are spelled out.

Measure = Literal["sheets", "rows", "cells", "values", "characters", "markup"]
MAX_TOTAL: dict[Measure, tuple[int, str]] = {
    "sheets": (200, "sheets"),
    "rows": (100_000, "filled rows"),
    "cells": (5_000_000, "cells, counted from A1 to each sheet's last filled row and column"),
    "values": (1_500_000, "filled cells"),
    "characters": (20_000_000, "characters of text"),
    "markup": (4_000_000, "elements, formatted empty cells included"),
}

_SMALLER = "Copy the line's tables to a new file, and load that."


class TooLarge(InputError):
    """An error that ends the reading of all the files. Any other ends only that of its own file."""


class Budget:
    """Counts what the files of one reading expand to. Decoders spend it before they allocate."""

    def __init__(self) -> None:
        self._spent: Counter[Measure] = Counter()

    def spend(self, label: str, **amounts: int) -> None:
        for measure, (most, what) in MAX_TOTAL.items():
            self._spent[measure] += amounts.get(measure, 0)
            if self._spent[measure] > most:
                message = f"With this, the files hold more than the limit of {most:,} {what}."
                raise TooLarge([Spot(label).issue(message, _SMALLER)])

    def spend_span(self, label: str, rows: int, columns: int) -> None:
        """Count the whole rectangle of a sheet, since its empty cells are laid out too."""
        try:
            self.spend(label, cells=rows * columns)
        except TooLarge as error:
            message = f"The sheet spans {rows:,} rows and {columns:,} columns. "
            fix = f"Delete stray cells far from the table. Or: {_SMALLER}"
            raise TooLarge([Spot(label).issue(message + error.issues[0].message, fix)]) from None


def check_file_size(name: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise Spot(name).error(_too_big("The file is", size, MAX_FILE_BYTES), _SMALLER)


def check_unpacked_size(name: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise Spot(name).error(_too_big("Unpacked, this is", size, MAX_UNPACKED_BYTES), _SMALLER)


def check_file_count(name: str, count: int) -> None:
    if count > MAX_FILES:
        message = f"There are {count:,} files, and the limit is {MAX_FILES}."
        raise Spot(name).error(message, "Load only the files of one line.")


def check_entry_count(name: str, count: int) -> None:
    """Limit the parts of a zip or a workbook, whether they are tables or not."""
    if count > MAX_ENTRIES:
        message = f"It has {count:,} parts, and the limit is {MAX_ENTRIES:,}."
        raise Spot(name).error(message, _SMALLER)


def check_width(name: str, count: int) -> None:
    if count > MAX_COLUMNS:
        message = f"A row has {count:,} filled cells, and the limit is {MAX_COLUMNS:,}."
        raise Spot(name).error(message, "Give each task a row, and each product one column.")


def check_total(spot: Spot, count: int, what: str) -> None:
    if count > MAX_LISTED:
        message = f"With its ranges spelled out, the line has more than {MAX_LISTED:,} {what}."
        fix = "List only a task's direct predecessors, and no stations where any will do."
        raise TooLarge([spot.issue(message, fix)])


def _too_big(what: str, size: int, most: int) -> str:
    return f"{what} {size / MEGABYTE:,.1f} MB, and the limit is {most // MEGABYTE} MB."
