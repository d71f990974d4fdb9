"""The largest files that MMAL reads. The limits on a line are in `mmal_core.model.limits`."""

from mmal_core.io.log import Spot

MEGABYTE = 2**20
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_FILES = 200
MAX_CELLS = 5_000_000  # Of one sheet, from A1 to its last filled row and column.

_SMALLER = "Copy the line's tables to a new file, and load that."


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


def check_cells(label: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise Spot(label).error(
            f"The sheet spans {rows:,} rows and {columns:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells.",
            f"Delete stray cells far from the table. Or: {_SMALLER}",
        )


def _too_big(what: str, size: int, most: int) -> str:
    return f"{what} {size / MEGABYTE:,.1f} MB, and the limit is {most // MEGABYTE} MB."
