"""Each reading is checked against the rest of the file: it is right, or the reader asks."""

import io
import zipfile
from dataclasses import replace

import pytest
import xlsxwriter

from mmal_core import Instance, Product, Task
from mmal_core.io import ReadOptions, read_instance, write_instance
from mmal_core.io.sheets import File
from tests.io.files import (
    AFTER,
    BEFORE,
    IDS,
    NAMES,
    PLAIN,
    TIMES,
    TWO,
    VAN,
    csv,
    only_issue,
    read,
    reading,
    table,
    twin,
    xlsx,
    zipped,
)
from tests.io.test_decoding import ods

CODES = ["K1", "K2", "K3", "K4", "K5"]
CODES_BEFORE = ["", "K1", "K1", "K2, K3", "K4"]
PAIRS = [[1, 2], [1, 3], [2, 4], [3, 4], [4, 5]]
UNLINKED = table("Task|Time", IDS, TIMES)
WORK, WALK = [9, 28.5, 2, 40, 13], [3, 2, 6, 5, 7]
READINGS = [[time + step for time in TIMES] for step in (-1, 0.5, 0, 1.5, -1)]


def times_of(line):
    assert len(line.products) == 1
    return [sum(task.times.values()) for task in line.tasks]


def answered(label, *files):
    """The line after a press of that button."""
    options = ReadOptions().answered(only_issue(*files).answers[label])
    return read(*files, **vars(options))


def left_out(*files, **options):
    return " ".join(reading(*files, **options).understanding.omissions())


@pytest.mark.parametrize("heading", ["Total sequence", "Total", "Poste", "Part", "Zone", ""])
def test_the_ids_are_the_cited_column_under_any_heading(heading):
    notes, pace = ["", "", "check torque", "new jig", ""], [1, 0.85, 1, 1.1, 0.95]
    rows = table(
        f"Steps|{heading}|Time|Predecessors|Activité|",
        NAMES,
        CODES,
        TIMES,
        CODES_BEFORE,
        pace,
        notes,
    )
    assert read(xlsx(Line=rows)) == twin(CODES, names=True)


def test_the_ids_are_the_column_that_holds_most_of_what_is_cited():
    ids, before = ["2", "3", "5", "9", "4"], ["", "2", "2", "3 5", "9"]
    assert read(csv(table("Task|Ref. op|Pred|Time", IDS, ids, before, TIMES))) == twin(ids)


def test_the_standard_heading_gives_the_ids_where_nothing_is_cited():
    rows = table("step|task|time", [1, 2, 1, 2, 3], NAMES, TIMES)
    assert [task.id for task in read(csv(rows)).tasks] == NAMES


def test_a_workbook_of_results_is_told_so():
    file = xlsx(Summary=[["Item", "Value"], ["Stations", 3]], Work_lists=PLAIN)
    assert "is a result" in only_issue(file).message


def test_ids_and_links_are_found_together():
    rows = table("No.|Poste|Time|Remarks", IDS, CODES, TIMES, CODES_BEFORE)
    assert read(csv(rows)) == twin(CODES)


@pytest.mark.parametrize(
    "links",
    [
        [["From node", "To node"], *PAIRS],
        [["Alku", "Loppu"], *PAIRS],
        [
            ["Graph"],
            [],
            ["Arc", "u", "v", "Kind"],
            *([n, *p, "FS"] for n, p in enumerate(PAIRS, 1)),
        ],
        table("Solmu|Seuraajat", IDS, AFTER),
        table("Solmu|Edeltäjät", IDS, BEFORE),
        [[1, 2, 3], [2, 4], [3, 4], [4, 5], [5]],
        [["", *IDS], *([a, *(int([int(a), int(b)] in PAIRS) for b in IDS)] for a in IDS)],
        [["Op", *IDS], *([a, *("x" * ([int(b), int(a)] in PAIRS) for b in IDS)] for a in IDS)],
        [[int([a, b] in PAIRS) for b in range(1, 6)] for a in range(1, 6)],
    ],
)
def test_a_table_of_ids_is_precedence_under_any_heading(links):
    assert read(xlsx(Sheet1=UNLINKED, Sheet2=links)) == twin()


def test_links_on_the_sheet_of_tasks():
    pairs = [["Alku", "Loppu"], *PAIRS]
    assert read(xlsx(Line=[[*a, "", *b] for a, b in zip(UNLINKED, pairs, strict=True)])) == twin()
    assert read(xlsx(Line=[*UNLINKED, [], *pairs])) == twin()
    ticks = [[1 if [a, b] in PAIRS else "" for a in range(1, 6)] for b in range(1, 6)]
    for heading in ("Time", "A"):
        rows = table(f"Task|{heading}|" + "|".join(CODES), CODES, TIMES, *ticks)
        assert read(xlsx(Line=rows)) == twin(CODES)


def test_a_pair_file_is_no_second_product():
    times = csv(UNLINKED[1:], "a.txt", "\t")
    assert read(times, csv(PAIRS, "b.txt", "\t")) == twin()
    line = read(times, csv([[1, 3], [2, 3], [3, 5], [4, 5]], "b.txt", "\t"))
    assert (times_of(line), line.arc_count) == (TIMES, 4)


def test_tasks_and_stations_are_not_arcs():
    fixed = csv([[1, 1], [3, 2], [5, 3]], "fixed.txt")
    assert read(csv(PLAIN), fixed) == twin()
    assert "fixed.txt: not precedence" in left_out(csv(PLAIN), fixed)
    files = csv(UNLINKED), csv([[2, 1], [4, 2], [5, 2]], "b.txt")
    assert "--skip-sheet b" in only_issue(*files).fix
    assert answered("No: leave it out", *files).arc_count == 0
    assert answered("Yes: 1 comes before 2", *files).tasks[4].predecessors == ("2",)
    assert answered("Yes: 2 comes before 1", *files).tasks[0].predecessors == ("2",)


def test_further_pairs_beside_the_precedence_are_asked_about():
    assert only_issue(csv(PLAIN), csv([[2, 3], [1, 5]], "b.txt")).field == "successor_sheets"
    assert read(csv(PLAIN), csv(PAIRS, "b.txt")) == twin()


def test_ticks_are_no_rival_to_times():
    ticks = table("Task|Bench|Press", IDS, [0, 1, 0, 1, 0], [1, 0, 1, 0, 1])
    file = xlsx(A=ticks, B=table("Task|Car|Van", IDS, TIMES, VAN), C=[["From", "To"], *PAIRS])
    assert read(file) == twin(Car=TIMES, Van=VAN)


def test_every_file_that_is_left_out_is_named(tmp_path):
    dot = "digraph g {\n" + "".join(f"  {a} -> {b}\n" for a, b in PAIRS) + "}"
    files = [csv(UNLINKED), File("graph.dot", dot.encode()), File("photo.png", b"\x89\0")]
    for name, data in files:
        (tmp_path / name).write_bytes(data)
    with pytest.raises(ValueError, match=r"graph.dot: .* Graphviz"):
        read_instance(tmp_path)
    assert answered("Go on without it", zipped(*files)).arc_count == 0
    named = left_out(zipped(csv(PLAIN), *files[1:]))
    assert "graph.dot: a Graphviz graph" in named
    assert "photo.png" in named


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("tasks:\n  - id: 1\n    time: 5\n    after: [2, 3]\n", "YAML"),
        ("set TASKS := 1, 2, 3;\nparam t :=\n1 5\n2 6;\n", "AMPL"),
        ('digraph {\n 1 [label="a, b"]\n 1 -> 2\n}', "Graphviz"),
        ("Set i /1*3/;\nParameter t(i) /1 4, 2 5, 3 6/;\n", "GAMS"),
        ("n = 3;\ntimes = [5, 6, 7];\n", "program"),
        ("1 21 2 3 ;\n2 14 3 ; 1\n3 17 ; 1\n", "not a table"),
    ],
)
def test_text_that_is_no_table_is_told_so(content, words):
    issue = only_issue(csv(content, "line.txt"))
    assert (words in issue.message, "quotes" in issue.fix) == (True, False)


def test_remarks_under_a_table_do_not_make_it_yaml():
    assert read(csv([*PLAIN, [], ["Notes:"], ["- ask planning"]])) == twin()


NAMED = table("No.|Operation|Time", IDS, NAMES, TIMES)


@pytest.mark.parametrize(
    "rows",
    [
        [NAMED[0], ["LAMP", "", 115.5], *NAMED[1:]],
        [NAMED[0], [0, "Desk lamp", 115.5], *NAMED[1:]],
        [*NAMED, [6, "Yhteensä", 115.5]],
        [NAMED[0], ["A", "Base", 42.5], *NAMED[1:3], ["B", "Head", 73], *NAMED[3:]],
        [*NAMED[:3], ["", "Base", 42.5], *NAMED[3:], ["", "Head", 73], ["", "Lamp", 115.5]],
        [*NAMED[:5], ["S1", "Base", 95.5], NAMED[5], ["S2", "Head", 20]],
    ],
)
def test_a_sum_of_other_rows_is_no_task(rows):
    assert times_of(read(csv(rows))) == TIMES
    assert "the sum of other rows" in left_out(csv(rows))


def test_sums_that_look_like_tasks():
    times = [145, 30, 12, 18, 70, 5, 25, 40, 45, 21, 24]
    rows = table("Operation|Time", [f"Step {letter}" for letter in "abcdefghijk"], times)
    assert times_of(read(csv(rows))) == [12, 18, 5, 25, 40, 21, 24]
    assert len(read(csv(rows), keep_sums=True).tasks) == 11


def test_tasks_that_add_up_by_chance_stay():
    for times in ([3, 4, 7, 5, 6], [7, 3, 4, 5, 5], [5, 5, 5, 5, 20], [1, 2, 3, 6]):
        assert times_of(read(csv(table("Task|Time", IDS[: len(times)], times)))) == times


@pytest.mark.parametrize(
    "headings", ["VA|NVA", "Work|Walk", "Work time|Walk time", "Value|Waste", "Arvo|Hukka"]
)
def test_parts_of_one_time(headings):
    file = csv(table(f"No.|Element|{headings}", IDS, NAMES, WORK, WALK))
    assert "--combine-times sum" in only_issue(file).fix
    assert times_of(answered("Parts of one time: add them", file)) == TIMES
    assert times_of(read(file, time_columns=["D"])) == WALK


def test_parts_under_a_caption_or_beside_their_total():
    rows = [["No.", "Time"], ["", "Value", "Waste"], *zip(IDS, WORK, WALK, strict=True)]
    file = xlsx(Line=rows, merged=["A1:A2", "B1:C1"])
    assert only_issue(file).field == "time_columns"
    assert times_of(read(file, combine_times="sum")) == TIMES
    with_total = csv(table("No.|VA|NVA|Total", IDS, WORK, WALK, TIMES))
    assert times_of(read(with_total)) == times_of(read(with_total, combine_times="sum")) == TIMES


@pytest.mark.parametrize(
    "headings", ["1|2|3|4|5", "Obs 1|Obs 2|Obs 3|Obs 4|Obs 5", "T1|T2|T3|T4|T5", "I|II|III|IV|V"]
)
def test_repeated_readings(headings):
    file = csv(table(f"Element|{headings}", IDS, *READINGS))
    assert next(iter(only_issue(file).answers)) == "Readings: take their mean"
    assert times_of(read(file, combine_times="mean")) == TIMES
    assert len(answered("Each is a product", file).products) == 5


def test_numbered_models_are_products():
    for headings in ("Model 1|Model 2|Model 3", "M1|M2|M3"):
        assert len(read(csv(table(f"Task|{headings}", IDS, *READINGS[:3]))).products) == 3


def test_rating_allowance_and_a_missed_reading():
    rows = [["Element", "Rating", 1, 2, 3], [1, "110%", 9, 11, ""], [2, 90, 20, 19, 21]]
    rows += [[3, 1.2, "0:05", "0:05", "0:05"], [4, "", 7, 7, 7]]
    file, options = csv(rows), {"combine_times": "mean", "time_unit": "s", "header_row": 1}
    assert times_of(read(file, **options)) == [11, 18, 6, 7]
    assert times_of(read(file, **options, allowance=10)) == [12.1, 19.8, 6.6, 7.7]
    assert times_of(read(file, **options, rating_column="none")) == [10, 20, 5, 7]
    rows[1][1] = 1100
    issue = only_issue(csv(rows), **options)
    assert (issue.row, issue.column) == (2, "Rating")


def test_tasks_across_the_columns():
    assert times_of(read(csv([["Task:", *"ABCDE"], ["Seconds:", *TIMES]]))) == TIMES
    assert times_of(read(csv([["Tunnus", *"ABCDE"], ["Aika", *TIMES]]))) == TIMES
    by_model = csv([["Model", *IDS], ["Car", *TIMES], ["Van", *VAN]])
    assert answered("Each is a task", by_model).total_time == {"Car": 115.5, "Van": 118.5}
    issue = only_issue(xlsx(Line=[["Study"], ["Task", *IDS], ["Time", 1, 2, "soon", 4, 5]]))
    assert (issue.row, issue.column) == (3, "D")


def test_sheets_may_be_sections():
    headings = "No|Process|Pred|Time"
    prep = table(headings, IDS[:2], NAMES[:2], ["", 1], TIMES[:2])
    final = table(headings, IDS[:3], NAMES[2:], ["", 1, "Prep 2, 2"], TIMES[2:])
    file = xlsx(Prep=prep, Final=final)
    line = answered("They are sections of one line", file)
    assert line == read(file, sections=True)
    assert times_of(line) == TIMES
    assert line.task_by_id["Final 3"].predecessors == ("Prep 2", "Final 2")
    assert read(xlsx(A=PLAIN[:3], B=[PLAIN[0], *PLAIN[3:]]), sections=True) == twin()
    assert read(file, sections=True, keep_order=True).tasks[2].predecessors == ("Prep 2",)


def test_keep_order():
    def links(*files):
        return {task.id: task.predecessors for task in read(*files, keep_order=True).tasks}

    assert links(csv([*UNLINKED[:3], [9], UNLINKED[4]])) == {"1": (), "2": ("1",), "4": ("2",)}
    by_product = xlsx(Car=[*UNLINKED[:2], UNLINKED[3]], Van=UNLINKED[:4])
    assert links(by_product) == {"1": (), "2": ("1",), "3": ("1", "2")}


def test_a_formula_stored_as_0_in_a_workbook_that_asks_to_be_calculated():
    def book(value):
        out = io.BytesIO()
        with xlsxwriter.Workbook(out) as written:
            sheet = written.add_worksheet()
            for n, row in enumerate(TWO):
                sheet.write_row(n, 0, row)
            sheet.write_formula("D3", "=C3+2.5", None, value)
        return File("plant.xlsx", out.getvalue())

    issue = only_issue(book(0))
    assert (issue.row, issue.column, "never calculated" in issue.message) == (3, "time_Van", True)
    assert read(book(33)) == twin(Car=TIMES, Van=VAN)


def test_a_product_whose_times_are_all_lost_is_not_dropped():
    assert len(reading(xlsx(Line=table("Task|Car|Van", IDS, TIMES, ["=B2"] * 5))).issues) == 5


def test_merged_cells():
    rows = table("task|pred|Car|Van", "123", ["", "1", ""], ["20 s", "35 s", "9 s"], [""] * 3)
    line = read(xlsx(Line=rows, merged=["B3:B4", "C2:D2", "C3:D3"]))
    assert (line.total_time, line.arc_count) == ({"Car": 64, "Van": 55}, 2)
    rows = [TWO[0], [1, "", 20, ""], [2, 1, 35, 6], [3, "", 9, 7]]
    archive = zipfile.ZipFile(io.BytesIO(ods(rows).data))
    content = archive.read("content.xml")
    content = content.replace(b'value="20"', b'value="20" table:number-columns-spanned="2"')
    head, mark, tail = content.rpartition(b'value="1"')
    content = head + mark + b' table:number-rows-spanned="2"' + tail
    parts = {name: archive.read(name) for name in archive.namelist()} | {"content.xml": content}
    line = read(zipped(*parts.items()))
    assert (line.total_time, line.arc_count) == ({"Car": 64, "Van": 33}, 2)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("轿车", "gbk"),
        ("セダン", "cp932"),
        ("Седан", "cp866"),
        ("Coupé", "cp850"),
        ("Coupé", "utf-8"),
    ],
)
def test_zip_names_in_a_local_code_page(name, encoding):
    stand_in = "x" * len(name.encode(encoding))
    data = zipped(csv(PLAIN, f"{stand_in}.csv"), csv(PLAIN, "Van.csv")).data
    file = File("plant.zip", data.replace(f"{stand_in}.".encode(), f"{name}.".encode(encoding)))
    assert list(read(file).shares) == [name, "Van"]


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#BEZUG!", "#¿NOMBRE?", "Err:502"])
@pytest.mark.parametrize("column", [0, 1, 2, 3])
def test_an_error_in_a_csv_file_is_no_value(error, column):
    rows = table("task|predecessors|time|tools", IDS, BEFORE, TIMES, "abcde")
    rows[5][column] = error
    issue = only_issue(csv(rows))
    assert (issue.row, issue.column, error in issue.message) == (6, rows[0][column], True)


@pytest.mark.parametrize(
    "rows",
    [
        [["plant", "North"], ["cycle_time", 50], ["shifts", 2]],
        [["Inputs"], ["", "Takt time", 50, "s"]],
        [["Shifts", "Takt (s)"], [2, 50]],
    ],
)
def test_a_cycle_time_on_another_sheet(rows):
    assert read(xlsx(Overview=rows, Study=PLAIN)) == twin().with_line(cycle_time=50)


def test_cycle_times_that_differ_are_not_chosen_from():
    found = reading(xlsx(Overview=[["Takt", 50], ["Cycle time", 47]], Study=PLAIN))
    assert found.instance.line.cycle_time is None
    assert "several ways" in found.understanding.notes[0]


def test_an_export_with_a_very_long_cell_reads_back(tmp_path):
    first = [Task(f"{'operation-' * 20}{n}", {"A": 1}) for n in range(700)]
    last = replace(first[0], id="#REF!", predecessors=[task.id for task in first])
    write_instance(line := Instance([*first, last], [Product("A")]), tmp_path)
    assert read_instance(tmp_path) == line
