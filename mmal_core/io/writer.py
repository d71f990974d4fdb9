"""Write an instance as files that read back identically."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

from mmal_core.errors import refusal
from mmal_core.io.csv_out import csv_bytes
from mmal_core.io.identify.vocabulary import STANDARD_HEADINGS
from mmal_core.io.instance_tables import Grid, instance_tables
from mmal_core.io.sheets import LONGEST_CELL, Cell
from mmal_core.model.instance import Instance

TEXT_COLUMNS = (
    *("task", "predecessors", "allowed_stations", "current_station", "task_a", "task_b"),
    *("usage", "option", "options", "order"),
)


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write a workbook (.xlsx), a zip of CSV files (.zip), or else a folder of CSV files."""
    path, tables = Path(path), instance_tables(instance)
    suffix = path.suffix.lower()
    if suffix in (".csv", ".tsv", ".xls", ".ods", ".alb", ".in2"):
        message = f"A line is several tables, and is not written as one {suffix} file."
        raise refusal(message, "Give a folder, or a name that ends in .xlsx or .zip.")
    if suffix in (".xlsx", ".zip"):
        data = as_workbook(tables) if suffix == ".xlsx" else as_zip(tables)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return
    path.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        (path / f"{name}.csv").write_bytes(csv_bytes(rows))
    for name in STANDARD_HEADINGS.keys() - tables:  # An earlier line's would be read with these.
        (path / f"{name}.csv").unlink(missing_ok=True)


def as_workbook(tables: Mapping[str, Grid]) -> bytes:
    from mmal_core.io.workbook_out import workbook_bytes

    return workbook_bytes(exact_cells(tables), TEXT_COLUMNS)


def exact_cells(tables: Mapping[str, Grid]) -> dict[str, Grid]:
    """The tables as a workbook can hold them without loss. Raises `InputError` if it cannot."""
    return {name: [list(map(_exact, row)) for row in rows] for name, rows in tables.items()}


def as_zip(tables: Mapping[str, Grid]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, rows in tables.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.csv"), csv_bytes(rows), zipfile.ZIP_DEFLATED)
    return out.getvalue()


def _exact(cell: Cell) -> Cell:
    """A workbook keeps 16 digits of a number, so one that needs 17 is written as text."""
    if isinstance(cell, str) and len(cell) > LONGEST_CELL:
        raise refusal("A cell is too long for a workbook.", "Write the line as CSV files.")
    return repr(cell) if isinstance(cell, float) and float(f"{cell:.16g}") != cell else cell
