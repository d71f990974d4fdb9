"""Small uploads for the tests of the workspace."""

from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.sheets import File
from mmal_core.io.writer import as_workbook
from mmal_core.workspace import actions, uploads
from mmal_core.workspace.value import BLANK

ROWS = [
    ["1", "Place frame", "", 12, 14, "ST10"],
    ["2", "Fit axle", "1", 20, 25, "ST10"],
    ["3", "Fit seats", "1", 15, 18, "ST20"],
    ["4", "Fit doors", "2", 22, 21, "ST20"],
    ["5", "Test", "3 4", 30, 31, "ST30"],
]


def plant(rows=ROWS, takt=45, name="plant.xlsx", products=("Car", "Van")):
    """A workbook as a plant keeps it, with a column of stations that is not read unless asked."""
    headings = ["No.", "Operation", "Predecessors", *(f"Time {p}" for p in products), "Station"]
    cells = [[float(c) if isinstance(c, int) else c for c in row] for row in rows]
    sheets = {"Tasks": [headings, *cells], "line": [["parameter", "value"], ["cycle_time", takt]]}
    return File(name, as_workbook(sheets))


ORDERS = [["V1", "Car", "TOW"], ["V2", "Car", ""], ["V3", "Van", ""], ["V4", "Car", "NAV"]]


def trim_line(first_time=12, orders=ORDERS):
    """A workbook with options, orders, a limit, a machine, sides and today's operators."""
    headings = ["No.", "Operation", "Predecessors", "Time Car (s)", "Time Van (s)", "Usage"]
    tasks = [
        [*headings, "Side", "Operator", "Rack mm", "machine_time", "value_class"],
        ["1", "Place frame", "", first_time, 14, "", "L", "010L", 300, "", "necessary"],
        ["2", "Fit axle", "1", 20, 25, "", "R", "010R", 400, "", "value"],
        ["3", "Fit seats", "1", 15, 18, "", "E", "010L", 500, "", "value"],
        ["4", "Fit tow bar", "2", 22, 21, "TOW", "R", "020R", 600, "", "value"],
        ["5", "Test", "3 4", 24, 26, "", "L", "020L", "", 10, "necessary"],
    ]
    sheets = {
        "Tasks": tasks,
        "Options": [["Option", "Take rate"], ["TOW", 0.2], ["NAV", 0.5]],
        "Orders": [["Order no", "Model", "Options"], *orders],
        "line": [["parameter", "value"], ["cycle_time", 50], ["Rack mm limit", 900]],
    }
    return File("trim.xlsx", as_workbook(sheets))


def with_cell(row, column, value, rows=ROWS):
    changed = [list(each) for each in rows]
    changed[row][column] = value
    return changed


def loaded(file=None, **options):
    workspace = uploads.take_files(BLANK, [file or plant()])
    if options:
        workspace = uploads.read_again(
            workspace, uploads.in_hand(workspace).options.answered(options)
        )
    assert not workspace.incoming, workspace.incoming.reading.issues
    return workspace


def typed(workspace, key, heading, value, table="tasks"):
    """Type in the cell of the row that starts with `key`."""
    editor = workspace.editor()
    headings, *rows = editor.tables[table]
    next(row for row in rows if row[0] == key)[headings.index(heading)] = value
    return actions.edit(workspace, editor)


def downloaded(workspace):
    return File("plant-data.xlsx", as_workbook(instance_tables(workspace.line)))


def revised(workspace, file):
    asked = uploads.take_files(workspace, [file])
    return uploads.decide(asked, is_revision=True)
