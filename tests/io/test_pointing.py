"""Marks that a user makes in a sheet."""

from mmal_core import ReadOptions
from mmal_core.io import pointing
from mmal_core.io.options import TypedCell
from mmal_core.io.reader import read_files
from tests.io.files import csv

FILE = csv("No,Name,Pred,Time,Other\n1,Fit,,4,11\n2,Drill,1,6,17\n3,Test,2,7,13", "line.csv")


def uses(options, file=FILE):
    return pointing.uses_in(read_files([file], options).understanding, file.name)


def with_roles(*marks, file=FILE, options=None):
    options = options or ReadOptions()
    for position, role in marks:
        options = pointing.with_role(options, uses(options, file), position, role)
    return options


def times(options, file=FILE):
    return list(read_files([file], options).require().total_time.values())


def test_a_role_changes_only_its_own_column():
    assert times(with_roles((4, "time"))) == [17, 41]
    assert times(with_roles((4, "time"), (3, "ignore"))) == [41]
    assert times(with_roles((4, "time"), (4, ""))) == [17]
    answered = ReadOptions(time_columns=["Time", "Other"])
    assert times(with_roles((3, "variation"), options=answered)) == [41]


def test_links_can_be_left_out_and_taken_back():
    lines = [
        read_files([FILE], with_roles(*marks)).instance
        for marks in ([(2, "ignore")], [(2, "ignore"), (2, "predecessors")])
    ]
    assert [line.arc_count for line in lines] == [0, 2]


def test_roles_outlast_a_change_of_the_headings():
    options = with_roles((4, "time"), (3, "ignore"), (2, "ignore"))
    assert times(pointing.with_mark(options, uses(options), "header_row", 2)) == [30]


def test_marks_that_a_new_one_contradicts_lapse():
    options = ReadOptions(header_row=3, first_row=4, last_row=6, skip_rows=[5])
    assert pointing.with_mark(options, {}, "header_row", 5) == ReadOptions(header_row=5, last_row=6)
    assert pointing.with_mark(options, {}, "first_row", 2).header_row is None
    assert pointing.with_mark(options, {}, "first_row", 8).last_row is None
    assert pointing.with_mark(options, {}, "skip_rows", 5).skip_rows == ()


def test_a_sheet_with_tasks_across_is_marked_by_its_rows():
    file = csv("Kz,Fit,Drill,Test,Spare\nWk,410,220,730,5\nPq,4,6,7,9", "line.csv")
    options = pointing.with_mark(pointing.with_direction(ReadOptions(), True), {}, "last_row", 4)
    assert times(with_roles((2, "time"), (1, "ignore"), file=file, options=options), file) == [17]


def test_a_typed_cell_holds_only_while_the_file_has_what_it_was_typed_over():
    options = pointing.with_cell(ReadOptions(), TypedCell("line.csv", 3, 3, "6", " 10 "))
    assert times(options) == [21]
    assert times(options, FILE._replace(data=FILE.data.replace(b",6,", b",8,"))) == [19]
    assert times(options.for_file("line.csv", "v2.csv"), FILE._replace(name="v2.csv")) == [21]
    assert pointing.with_cell(options, TypedCell("line.csv", 3, 3, "6", "6")) == ReadOptions()
