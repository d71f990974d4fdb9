"""Ids, lists of tasks, numbers and times."""

from datetime import date, time, timedelta

import pytest

from tests.io.files import (
    AFTER,
    BEFORE,
    IDS,
    NAMES,
    PLAIN,
    TIMES,
    VAN,
    csv,
    only_issue,
    read,
    reading,
    table,
    twin,
    xlsx,
)

UNLINKED = csv(table("task|time", IDS, TIMES), "tasks.csv")
PAIRS = [(1, 2), (1, 3), (2, 4), (3, 4), (4, 5)]


def with_before(*cells, ids=IDS):
    return table("task|predecessors|time", ids, cells, TIMES)


def with_times(*cells, heading="time"):
    return table(f"task|predecessors|{heading}", IDS, BEFORE, cells)


def times_of(line):
    return [task.times.get("A", 0) for task in line.tasks]


@pytest.mark.parametrize(
    ("written", "cited", "ids"),
    [
        (["1.0", "2.0", "3.0", "4.0", "5.0"], BEFORE, IDS),
        (IDS, ["", "1.0", "01", "2.0, 003", "4"], IDS),
        (["001", "002", "003", "004", "005"], BEFORE, None),
        (["T12", "T7", "T30", "T4", "T5"], ["", "T12", "t12", "T7 T30", "T04"], None),
        (["Op 1", "Op 2", "Op 3", "Op 4", "Op 5"], ["", "Op 1", "op1", "Op 2, Op 3", "Op 4"], None),
        (["Op 1", "Op 2", "Op 3", "Op 4", "Op 5"], ["", "Op 1", "Op 1", "Op 2 Op 3", "Op 4"], None),
        (["A-1", "A-2", "A-3", "B-1", "B-2"], ["", "A-1", "A-1", "A-2 A-3", "B-1"], None),
        (["1.0", "1.1", "1.10", "2.0", "2.1"], ["", "1.0", "1.0", "1.1;1.10", "2.0"], None),
        (["0", "1", "2", "3", "4"], ["0", "0", "0", "1 2", "3"], None),
        (NAMES, ["", NAMES[0], NAMES[0], "Fit motor, fit cable", NAMES[3]], None),
    ],
)
def test_ids(written, cited, ids):
    assert read(csv(with_before(*cited, ids=written))) == twin(ids or written)


def test_rows_in_any_order():
    assert read(csv([PLAIN[0], *PLAIN[:0:-1]])).tasks == twin().tasks[::-1]


@pytest.mark.parametrize("none", ["", "-", "0", "[]", "—", "None", "n/a", 0.0, "[0]"])
@pytest.mark.parametrize(
    "both",
    [
        "2,3",
        "2, 3",
        "2;3",
        "2 3",
        "[2, 3]",
        "['2', '3']",
        "(2,3)",
        "2/3",
        "2 & 3",
        "2 and 3",
        "2\n3",
        "2-3",
        "2，3",
        "2,3,",
    ],
)
def test_lists(none, both):
    assert read(csv(with_before(none, "1", "1", both, "4"))) == twin()


def test_successors_and_one_predecessor_in_each_column():
    assert read(csv(table("task|time|Successors", IDS, TIMES, AFTER))) == twin()
    assert read(csv(table("task|time|pred|next", IDS, TIMES, BEFORE, AFTER))) == twin()
    spread = ["", 1, 1, 2, 4], ["", "", "", 3, ""]
    for headings in ("Pred 1|Pred 2", "Predecessors|"):
        assert read(csv(table(f"task|{headings}|time", IDS, *spread, TIMES))) == twin()


@pytest.mark.parametrize("name", ["precedence.csv", "data2.csv"])
@pytest.mark.parametrize(
    ("headings", "form"),
    [
        ("from,to", "{0},{1}"),
        ("after,before", "{1},{0}"),
        ("Predecessor;Successor", "{0};{1}"),
        ("task,predecessor", "{1},{0}"),
        ("task,successor", "{0},{1}"),
        ("", "{0},{1}"),
        ("", "{0};{1}"),
        ("", "{0} -> {1}"),
        ("Precedence", '"{0};{1}"'),
        ("Relation", "{0}→{1}"),
    ],
)
def test_tables_of_pairs(name, headings, form):
    pairs = "\n".join([headings, *(form.format(*pair) for pair in PAIRS)])
    assert read(UNLINKED, csv(pairs, name)) == twin()


def test_pairs_on_another_sheet_beside_the_tasks_or_below_them():
    tasks, pairs = table("task|time", IDS, TIMES), [["From", "To"], *map(list, PAIRS)]
    assert read(xlsx(Times=tasks, Sheet2=[[f"{a};{b}"] for a, b in PAIRS])) == twin()
    assert read(xlsx(Line=[[*a, "", *b] for a, b in zip(tasks, pairs, strict=True)])) == twin()
    assert read(xlsx(Line=[*tasks, [], *pairs])) == twin()
    beside = zip(tasks, [["task", "successor"], *pairs[1:]], strict=True)
    assert read(xlsx(Line=[[*a, "", *b] for a, b in beside])) == twin()
    by_position = table("Operation|Time", NAMES, TIMES)
    assert read(xlsx(Times=by_position, Precedence=pairs)) == twin(names=True)


def test_precedence_that_is_missing_or_unreadable_is_said_so():
    assert "No precedence" in reading(UNLINKED).understanding.notes[0]
    matrix = [["", *IDS], *([n, 0, 1, 0, 0, 0] for n in IDS)]
    assert "precedence" in only_issue(UNLINKED, csv(matrix, "precedence.csv")).message


def test_a_dash_between_tasks_is_asked_about():
    file = csv(with_before("", "1", "1", "1", "2-4"))
    issue = only_issue(file)
    assert (issue.field, issue.row, issue.column) == ("ranges", 6, "predecessors")
    assert read(file, ranges="range").tasks[4].predecessors == ("2", "3", "4")
    assert read(file, ranges="pair").tasks[4].predecessors == ("2", "4")
    for clear in ("2..4", "2 to 4", "2-3-4"):
        assert read(csv(with_before("", "", "", "", clear))).tasks[4].predecessors == (
            "2",
            "3",
            "4",
        )


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        (2.3, "number"),
        ("2.3", "number"),
        (date(2024, 2, 3), "date"),
        ("02-Mar", "date"),
        ("02.03.2024", "date"),
        ("2/3/2024", "date"),
    ],
)
def test_a_list_that_excel_changed(cell, kind):
    issue = only_issue(xlsx(Line=with_before("", 1, 1, cell, 4)))
    assert (issue.row, f"into a {kind}" in issue.message) == (5, True)


@pytest.mark.parametrize(
    ("ids", "cited", "meant"),
    [
        (["A", "B", "AB"], "A B", ("A", "B")),
        (["A", "B", "AB"], "a b", ("A", "B")),
        (["A", "B", "AB"], "A B, AB", ("A", "B", "AB")),
        (["A", "1", "A1"], "A 1", ("A", "1")),
        (["A", "B", "A B"], "A B", ("A B",)),
        (["OP1", "OP2", "2"], "Op 2", ("OP2",)),
        (["1", "to", "2"], "1 to 2", ("1", "to", "2")),
    ],
)
def test_ids_between_spaces_are_not_run_together(ids, cited, meant):
    rows = table("task|predecessors|time", [*ids, "Z"], ["", "", "", cited], [5, 7, 9, 4])
    assert read(csv(rows)).tasks[-1].predecessors == meant


def test_a_list_that_excel_took_for_thousands():
    rows = with_before("", 101, 101, 102103, 104, ids=[101, 102, 103, 104, 105])
    assert "into a number" in only_issue(xlsx(Line=rows)).message


@pytest.mark.parametrize(
    "cells",
    [
        ["0:12", "00:30.5", "0:08", "0:45", "0:20"],
        ["0:00:12", "00:00:30,5", "0:00:08", "0:00:45", "0:00:20"],
        [
            time(0, 0, 12),
            time(0, 0, 30, 500_000),
            time(0, 0, 8),
            time(0, 0, 45),
            timedelta(seconds=20),
        ],
        ["12 s", "30.5s", "8 sec", "0.75 min", "0 min 20 s"],
    ],
)
def test_clock_times_are_seconds(cells):
    line = read(xlsx(Line=with_times(*cells)))
    assert (line, line.time_unit) == (twin(), "s")


def test_mm_ss_that_excel_took_for_hours_is_asked_about():
    cells = time(1, 30), time(0, 45), time(2, 0), time(0, 8), timedelta(hours=25, minutes=10)
    file = xlsx(Line=with_times(*cells))
    assert only_issue(file).field == "clock"
    assert times_of(read(file, clock="mm:ss")) == [90, 45, 120, 8, 1510]
    assert times_of(read(file, clock="h:mm"))[:2] == [5400, 2700]
    assert times_of(read(xlsx(Line=with_times(*cells, heading="Time (mm:ss)"))))[0] == 90
    assert times_of(read(csv(with_times(*["1:30"] * 5, heading="Time (h:mm)"))))[0] == 5400


def test_plain_numbers_among_clock_times_need_a_unit():
    file = csv(with_times("1:30", 2, "0:30", 1, 1))
    assert only_issue(file).field == "time_unit"
    assert times_of(read(file, time_unit="s")) == [90, 2, 30, 1, 1]
    assert times_of(read(file, time_unit="min")) == [1.5, 2, 0.5, 1, 1]


def test_minutes_stay_minutes_unless_a_product_is_in_seconds():
    line = read(csv(with_times(*TIMES, heading="Time (min)")))
    assert (line, line.time_unit) == (twin(), "min")
    rows = table("task|pred|Car (s)|Van (min)", IDS, BEFORE, TIMES, [0.1, 1, 2, 3, 4])
    assert read(csv(rows)) == twin(Car=TIMES, Van=[6, 60, 120, 180, 240])


@pytest.mark.parametrize(
    ("cells", "separator", "first"),
    [
        (["1,250", "2,5"], ";", 1.25),
        (["1.250", "0.125"], ";", 1.25),
        (["1.250", "2,5"], ";", 1250),
        (["1,250", "2.5"], ",", 1250),
        (["1.250", "2"], ",", 1.25),
        (["1.250,5", "2"], ";", 1250.5),
        (["1 250", "2"], ";", 1250),
        (["1.25E+1", "2"], ",", 12.5),
        (["１２", "2"], ",", 12),
    ],
)
def test_decimal_marks(cells, separator, first):
    assert times_of(read(csv(with_times(*cells, 1, 1, 1), separator=separator)))[0] == first


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_three_digits_after_the_only_mark_are_asked_about(cell, point, comma):
    file = csv(with_times(cell, 1, 1, 1, 1), separator=";")
    assert only_issue(file).field == "decimal"
    assert [times_of(read(file, decimal=mark))[0] for mark in ("point", "comma")] == [point, comma]


@pytest.mark.parametrize(
    "cell",
    [
        "abc",
        "12-15",
        "1.2.3",
        "nan",
        "inf",
        "1e999",
        "n/a",
        "1:75",
        "5%",
        "-3",
        date(2024, 5, 3),
        True,
    ],
)
def test_what_is_not_a_time(cell):
    issue = only_issue(xlsx(Line=with_times(12, cell, 8, 45, 20)))
    assert (issue.row, issue.column) == (3, "time")


@pytest.mark.parametrize("cell", ["", "-", 0, "n/a"])
def test_ways_to_skip_a_task(cell):
    rows = table("task|pred|Car|Van", IDS, BEFORE, TIMES, [14, 33, cell, 50, 21.5])
    assert read(csv(rows)) == twin(Car=TIMES, Van=VAN)
