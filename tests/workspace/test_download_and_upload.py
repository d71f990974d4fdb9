"""A line that is downloaded and uploaded again is the same, however its first file was read."""

import io
import os
import shutil
import subprocess
import zipfile
from dataclasses import fields

import pytest

from mmal_core import ReadOptions
from mmal_core.findings.revision import reading_in_words
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File
from mmal_core.io.writer import as_workbook, as_zip
from mmal_core.workspace import actions, uploads
from mmal_core.workspace.value import BLANK
from tests.workspace.files import loaded, trim_line, typed


def csv(rows, name="line.csv", encoding="utf-8"):
    return File(name, rows.replace(" / ", "\n").encode(encoding))


WIDE = csv(
    "No;Name;Pred;Car;Van;Code;Text;Other;Next;Pace;Price;Where;Now;Kit;Skip"
    " / 1;Fit;;12;14;007;=Place;;2;110%;5;1-2;ST10;Press;3"
    " / 2;Drill;1;20;25;1.10;Total;;3;90%;7;;ST20;Gun"
    " / 3;Test;2;31;18;3-5;螺栓;1;;100%;;2 3;ST20;Press"
)
UNLINKED = csv("task;name;time / 1;Fit;12 / 2;Drill;20 / 3;Test;31")
CAR = csv("task;name;predecessors;time / 1;Fit;;12 / 2;Drill;1;20 / 3;Test;2;31", "Car.csv")
VAN = csv("task;name;predecessors;time / 1;Fit;;14 / 2;Bore;1;25 / 3;Test;2;18", "Van.csv")
END = csv("task;name;predecessors;time / 4;Wash;3;14 / 5;Pack;4;25", "End.csv")
ORDERS = csv("product;options / A;NAV", "orders.csv")
PAIRS = csv("1;2 / 1;3", "ids.csv")
TIMES = {"time_columns": ["Car", "Van"], "id_column": "No", "predecessor_columns": ["Pred"]}
NO_PRED = {**TIMES, "predecessor_columns": [""]}


def tasks(*rows):
    return csv(" / ".join(["task;predecessors;time", *rows]))


# For each option: its value, files whose line it changes, and what else they need to be read.
CASES = {
    "sheets": (["Van.csv"], [CAR, VAN], {}),
    "header_row": (5, [csv("task;time / a;7 / b;20 / c;31 / task;time / d;9 / e;4")], {}),
    "id_column": ("Code", [WIDE], NO_PRED | {"successor_columns": [""]}),
    "name_column": ("Text", [WIDE], TIMES),
    "predecessor_columns": (["Other"], [WIDE], TIMES),
    "successor_columns": (["Skip"], [WIDE], NO_PRED),
    "time_columns": (["Van"], [WIDE], TIMES),
    "product_column": ("Kit", [WIDE], TIMES | {"time_columns": ["Car"]}),
    "cost_column": ("Price", [WIDE], TIMES),
    "allowed_column": ("Where", [WIDE], TIMES),
    "current_column": ("Now", [WIDE], TIMES),
    "tool_columns": (["Kit"], [WIDE], TIMES),
    "ranges": ("pair", [tasks("1;;5", "2;;6", "3;;8", "4;1-3;9")], {}),
    "decimal": ("comma", [tasks("1;;1,250", "2;1;2,125", "3;2;4")], {}),
    "clock": ("h:mm", [tasks("1;;1:30", "2;1;0:45", "3;2;0:20")], {}),
    "time_unit": ("min", [tasks("1;;1:30", "2;1;0.5", "3;2;0:20")], {}),
    "encoding": ("cp1251", [csv("task;name;time / 1;Café;4 / 2;Fit;5", encoding="cp1252")], {}),
    "merge_by_id": (True, [CAR, VAN], {}),
    "sections": (True, [CAR, END], {}),
    "tasks_across": (True, [csv("task;Car;Van / a;12;20 / b;9;31")], {"time_columns": ["a", "b"]}),
    "combine_times": ("mean", [csv("task;Obs 1;Obs 2;Obs 3 / a;10;11;13 / b;20;22;22")], {}),
    "rating_column": ("Pace", [WIDE], TIMES),
    "allowance": (100 / 7, [WIDE], TIMES),
    "keep_order": (True, [UNLINKED], {}),
    "keep_sums": (True, [tasks("1;;5", "2;1;6", "3;2;8", "4;3;4", "All;;23")], {}),
    "below_total": (
        "skip",
        [csv("Task;Time / Fit;5 / Drill;6 / Test;8 / Total;19 / Operators;4")],
        {},
    ),
    "successor_sheets": (["ids.csv"], [UNLINKED, csv("3;1 / 3;2", "ids.csv")], {}),
    "predecessor_sheets": (["ids.csv"], [UNLINKED, PAIRS], {}),
    "skip_sheets": (["ids.csv"], [UNLINKED, PAIRS], {}),
    "tasks_down": (
        True,
        [csv("Task;4;7 / Time;20;31 / Pack;9;5")],
        {"header_row": 0, "time_columns": ["B"]},
    ),
    "first_row": (3, [UNLINKED], {}),
    "last_row": (3, [UNLINKED], {}),
    "skip_rows": ([3], [UNLINKED], {}),
    "times_are": ("running", [UNLINKED], {}),
    "repeated_rows": ("readings", [csv("task;time / a;4 / b;9 / a;5 / b;8")], {}),
    "blocks": ("stations", [csv("Task;Time;Task;Time / Fit;4;Test;9 / Drill;5;Pack;8")], {}),
    "split_at_spaces": (True, [csv("1 21 ;0 / 2 14 ;1 / 3 17 ;1")], {"time_columns": ["B"]}),
    "roles": ({"Skip": "frequency"}, [WIDE], TIMES),
    "unused_codes": (["TOW"], [csv("task;time;usage / a;4; / b;9;!TOW"), ORDERS], {}),
    "typed_cells": ([("line.csv", 3, 2, "20", "25")], [UNLINKED], {}),
    "line": ({"positions": "L;R"}, [csv("task;time;Side / a;4;L / b;9;R / c;5;E")], {}),
}
OPTIONS = [field.name for field in fields(ReadOptions)]
WRITERS = {"xlsx": as_workbook, "zip": as_zip}


def read_with(option):
    value, files, others = CASES[option]
    options = ReadOptions(**{**others, option: value})
    workspace = uploads.read_again(uploads.take_files(BLANK, files), options, any_order=True)
    assert not workspace.incoming, workspace.incoming.reading.issues
    return actions.set_values(workspace, cycle_time=176.47, break_minutes=45)


def download(workspace, ending):
    return WRITERS[ending](instance_tables(workspace.line))


def assert_opens_as(workspace, file):
    line = workspace.line
    for before in (BLANK, workspace, actions.set_takt(workspace, 200)):
        after = uploads.take_files(before, [file])
        assert not after.incoming, after.incoming.reading.issues
        assert (after.line, after.line.name, after.line.time_unit) == (
            line,
            line.name,
            line.time_unit,
        )
        assert after.source.upload.options == ReadOptions() and not after.edits


@pytest.mark.parametrize("option", OPTIONS)
def test_every_reading_option_is_put_in_words(option):
    [sentence] = reading_in_words(ReadOptions(**{option: CASES[option][0]}))
    assert "_" not in sentence


@pytest.mark.parametrize("option", OPTIONS)
def test_a_download_opens_as_the_same_line(option):
    workspace, (_, files, others) = read_with(option), CASES[option]
    without = read_files(files, ReadOptions(**others)).instance
    if option != "unused_codes":  # It only settles a doubt.
        assert not without or without.tasks != workspace.line.tasks, "The option changes nothing."
    for ending in WRITERS:
        assert_opens_as(workspace, File(f"line.{ending}", download(workspace, ending)))


@pytest.mark.parametrize("orders", ["as read", "replaced", "drawn"])
def test_an_edited_line_with_options_limits_and_sides_opens_as_the_same_line(orders):
    workspace = typed(loaded(trim_line(), line={"positions": "L;R"}), "3", "usage", "NAV | TOW")
    if orders == "replaced":
        workspace = uploads.take_orders(workspace, csv("product;options / Car;NAV / Van;TOW"))
    editor = workspace.editor()
    editor.rename_product("Van", "Bus")
    if orders == "drawn":
        editor.draw_orders()
    workspace = actions.edit(workspace, editor)
    assert not workspace.draft and workspace.line.orders_are_drawn == (orders == "drawn")
    for ending in WRITERS:
        assert_opens_as(workspace, File(f"line.{ending}", download(workspace, ending)))


@pytest.fixture(scope="module")
def saved_again(tmp_path_factory):
    """A folder with each option's workbook, as LibreOffice saves it."""
    if not (office := shutil.which("soffice")):
        reason = "This test needs LibreOffice Calc, as soffice on PATH."
        return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)
    folder = tmp_path_factory.mktemp("office")
    books = [folder / f"{option}.xlsx" for option in OPTIONS]
    for book in books:
        book.write_bytes(download(read_with(book.stem), "xlsx"))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "saved"]
    subprocess.run([*command, *books], check=True, capture_output=True, timeout=600)
    return folder / "saved"


@pytest.mark.slow
@pytest.mark.parametrize("option", OPTIONS)
def test_a_download_opens_as_the_same_line_after_libreoffice_has_saved_it(saved_again, option):
    data = (saved_again / f"{option}.xlsx").read_bytes()
    assert b"LibreOffice" in zipfile.ZipFile(io.BytesIO(data)).read("docProps/app.xml")
    assert_opens_as(read_with(option), File("line.xlsx", data))
