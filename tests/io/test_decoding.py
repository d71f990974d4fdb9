import io
import random
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument
from odf import table as odf_table
from odf import text as odf_text

from mmal_core import InputError, Rule
from mmal_core.io import limits, read_instance
from mmal_core.io.sheets import File
from tests.io.files import (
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
    text,
    twin,
    with_demand,
    xlsx,
    zipped,
)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_separators_and_unicode_encodings(separator, encoding):
    assert read(csv(PLAIN, separator=separator, encoding=encoding)) == twin()


@pytest.mark.parametrize(
    ("encoding", "headings", "name"),
    [
        ("cp1252", "Nr|Bezeichnung|Vorgänger|Zeit", "Gehäuse öffnen"),
        ("cp1252", "task|name|predecessors|time", "Poser la façade à l'été"),
        ("cp850", "Nr|Bezeichnung|Vorgänger|Zeit", "Gehäuse öffnen"),
        ("cp1250", "Nr|Czynność|Poprzednik|Czas", "Założyć osłonę"),
        ("cp1251", "Номер|Название|Предшественники|Время", "Установить раму"),
        ("cp1251", "task|name|predecessors|time", "Установить раму на стол и закрепить"),
        ("gbk", "工序号|工序名称|紧前工序|作业时间", "安装螺栓"),
        ("shift_jis", "作業番号|作業内容|先行作業|作業時間", "ボルトを締める"),
    ],
)
def test_code_pages_are_recognised_and_reported(encoding, headings, name):
    rows = table(headings, IDS, [name, *NAMES[1:]], BEFORE, TIMES)
    found = reading(csv(rows, encoding=encoding))
    assert found.require().tasks[0].name == name
    assert found.instance.arc_count == 5
    assert "does not state its encoding" in found.understanding.notes[0]


def test_the_encoding_can_be_named():
    file = csv(
        table("task|name|predecessors|time", IDS, ["Kryč", *NAMES[1:]], BEFORE, TIMES),
        encoding="cp1250",
    )
    assert read(file, encoding="cp1250").tasks[0].name == "Kryč"
    assert only_issue(file, encoding="utf-8").field == "encoding"
    assert only_issue(file, encoding="no-such").field == "encoding"


@pytest.mark.parametrize(
    "content",
    [
        "sep=;\n" + text(PLAIN, ";"),
        text(PLAIN, ";").replace(".", ","),
        text(PLAIN).replace("30.5", '"30,5"'),
        text(PLAIN).replace("2 3", "2;3"),
        text(PLAIN).replace("\r\n", "\r"),
        text(PLAIN).replace("\r\n", ",,\n"),
        text(PLAIN).replace(",", " , ").replace("2 3", "2\xa03"),
        text(PLAIN).replace("\n4,", '\n="4",'),
        "Line 3, rev. B\n\n" + text(PLAIN, ";") + "\x1a",
        "task predecessors time\n1 - 12\n2 1 30.5\n3 1   8\n4 2,3 45\n5 4 20\n",
        "task,time,predecessors\n1,12\n2,30.5,1\n3,8,1\n4,45,2,3\n5,20,4\n",
    ],
)
def test_text_as_programs_and_people_write_it(content):
    assert read(csv(content)) == twin()


def test_shifted_cells_and_open_quotes_are_named():
    issue = only_issue(csv(text(PLAIN).replace("30.5", "30,5")))
    assert (issue.row, "4 cells" in issue.message) == (3, True)
    issue = only_issue(csv(text(PLAIN).replace("2 3", '"2 3')))
    assert (issue.row, "quotation mark" in issue.message) == (5, True)


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Line 3")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.row(r).set_cell_error(c, cell) if cell == "#REF!" else sheet.write(r, c, cell)
    book.save(out)
    return File("plant.xls", out.getvalue())


def ods(rows):
    book, sheet, out = (
        opendocument.OpenDocumentSpreadsheet(),
        odf_table.Table(name="L"),
        io.BytesIO(),
    )
    for row in rows:
        sheet.addElement(line := odf_table.TableRow())
        for value in row:
            kind = (
                {"valuetype": "string"}
                if isinstance(value, str)
                else {"valuetype": "float", "value": value}
            )
            line.addElement(cell := odf_table.TableCell(**kind))
            cell.addElement(odf_text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.write(out)
    return File("plant.ods", out.getvalue())


@pytest.mark.parametrize("save", [lambda rows: xlsx(Line=rows), xls, ods])
def test_workbooks_whatever_they_are_called(save):
    file = save(PLAIN)
    assert read(file) == read(file._replace(name="plant.csv")) == read(zipped(file)) == twin()


@pytest.mark.parametrize("cell", ["#REF!", "=B2*2"])
def test_an_error_or_an_uncalculated_formula_is_not_a_skipped_task(cell):
    issue = only_issue(
        xlsx(Line=table("task|predecessors|Car|Van", IDS, BEFORE, TIMES, [1, 2, cell, 4, 5]))
    )
    assert (issue.file, issue.row, issue.column) == ("plant.xlsx, sheet 'Line'", 4, "Van")


def test_zip_from_a_mac_and_folder_with_other_files(tmp_path):
    tasks, demand = csv(TWO, "tasks.csv"), csv("product,demand\nCar,3\nVan,1", "Products.CSV")
    clutter = [File("._tasks.csv", b"\0\5"), File("~$x.xlsx", b"\0"), File("photo.png", b"\x89")]
    expected = with_demand(twin(Car=TIMES, Van=VAN), 3, 1)
    assert read(zipped(*(File(f"line/{n}", d) for n, d in [tasks, demand, *clutter]))) == expected
    for name, data in [tasks, demand, *clutter]:
        (tmp_path / name).write_bytes(data)
    assert read_instance(tmp_path) == expected


ALB = """<number of tasks>\n5\n\n<cycle time>\n60\n\n<order strength>\n0,9\n\n<task times>
1 12\n2 30,5\n3 8\n4 45\n5 20\n\n<precedence relations>\n1,2\n1,3\n2,4\n3,4\n4,5\n\n<end>"""
IN2 = "5\n12\n30.5\n8\n45\n20\n1,2\n1,3\n2,4\n3,4\n4,5\n"
COUNTS_STATIONS = twin().with_line(station_cost=1, beta=0)


@pytest.mark.parametrize("name", ["n5.alb", "n5.txt"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_alb(name, ending):
    assert read(csv(ALB.replace("\n", ending), name)) == COUNTS_STATIONS.with_line(cycle_time=60)


def test_alb_rules_are_kept():
    extended = ALB.replace("<end>", "<incompatible tasks>\n2,3\n<end>")
    assert read(csv(extended, "n5.alb")).rules == (Rule("apart", "2", "3"),)


@pytest.mark.parametrize("name", ["N5.IN2", "n5.txt"])
@pytest.mark.parametrize("ending", ["", "-1,-1\n", "-1,-1\nFrom a textbook.\n"])
def test_in2(name, ending):
    assert read(csv(IN2 + ending, name)) == COUNTS_STATIONS


@pytest.mark.parametrize(
    ("file", "row", "words"),
    [
        (csv(ALB.replace("3 8\n", ""), "n.alb"), 2, "announces 5 tasks"),
        (csv(ALB.replace("4,5", "4,6"), "n.alb"), 22, "'6' is unknown"),
        (csv(IN2.replace("8\n", ""), "n.in2"), 1, "announces 5 tasks"),
        (csv(IN2 + ",", "n.in2"), 12, "not two values"),
        (csv("4" + IN2[1:], "n.in2"), 6, "not two values"),
    ],
)
def test_faulty_benchmark_files(file, row, words):
    issue = only_issue(file)
    assert (issue.row, words in issue.message) == (row, True)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (File("a.csv", b""), "empty"),
        (File("a.pdf", b"%PDF-1.7\n"), "neither"),
        (File("a.xls", b"<html><table>"), "HTML"),
        (File("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600)), "damaged"),
        (File("a.xlsx", xlsx(Line=PLAIN).data[:900]), "damaged"),
        (zipped(File("photo.png", b"")), "no table"),
        (File("a.csv", bytes(limits.MAX_FILE_BYTES + 1)), "limit is 20 MB"),
        (zipped(*(File(f"{n}.csv", b"") for n in range(201))), "limit is 200"),
        (csv("task,time\n" + "".join(f"{n},1\n" for n in range(5001))), "limit is 5,000"),
        (csv("task,time\n" + "".join(f"{n},1\n" for n in range(20_000))), "limit is 5,000"),
        (csv([["task", *(f"time_{n}" for n in range(101))], [1] * 102]), "limit is 100"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_in_words(file, words):
    assert words in only_issue(file).message


@pytest.mark.parametrize(
    "file", [zipped(csv(PLAIN)), xlsx(Line=PLAIN), ods(PLAIN)], ids=lambda f: f.name
)
def test_the_unpacked_size_is_limited(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 50)
    assert "Unpacked" in only_issue(file).message


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_laid_out():
    book, out = openpyxl.load_workbook(io.BytesIO(xlsx(Line=PLAIN).data)), io.BytesIO()
    book.active["ZZ20000"] = "x"
    book.save(out)
    assert "20,000 rows" in only_issue(File("a.xlsx", out.getvalue())).message


def test_a_missing_path(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        read_instance(tmp_path / "nothing.csv")
    with pytest.raises(InputError, match="no table"):
        read_instance(tmp_path)


@pytest.mark.slow
def test_mangled_files_give_a_line_or_issues_and_never_an_exception():
    pieces = [
        "",
        ",",
        ";",
        "\n",
        '"',
        "-",
        "0",
        "1e999",
        "time",
        "task",
        "Total",
        ":",
        "é",
        "%",
        "->",
        "\t",
        "3-5",
        "[",
        "²",
    ]
    others = [
        "product,demand\nCar,3\nVan,1",
        "parameter,value\ncycle_time,60\nbeta,1",
        "from,to\n1,2",
        "rule,task_a,task_b\napart,1,2",
        "task,1,2\n1,3,4",
    ]
    names = [
        "tasks.csv",
        "products.csv",
        "line.csv",
        "precedence.csv",
        "rules.csv",
        "equipment_costs.csv",
    ]
    for seed in range(600):
        rng = random.Random(seed)
        files = dict(zip(names, [text(TWO), *others], strict=True))
        files = rng.choice([files, files, {"a.csv": text(PLAIN)}, {"a.alb": ALB}, {"a.in2": IN2}])
        name = rng.choice(list(files))
        for _ in range(rng.randint(1, 5)):
            at = rng.randint(0, len(files[name]))
            files[name] = (
                files[name][:at]
                + rng.choice(pieces)
                + files[name][at + rng.choice([0, 1, 5, 25]) :]
            )
        found = reading(*(csv(content, name) for name, content in files.items()))
        assert bool(found.instance) != bool(found.issues), seed


def test_utf8_with_a_stray_byte():
    rows = table("task|name|time", IDS, ["Gehäuse öffnen", "Düse prüfen", "X", "a", "b"], TIMES)
    line = read(File("a.csv", csv(rows).data.replace(b"X", b"Caf\xe9")))
    assert [task.name for task in line.tasks[:3]] == ["Gehäuse öffnen", "Düse prüfen", "Café"]


def edited_ods(old, new):
    archive = zipfile.ZipFile(io.BytesIO(ods(PLAIN).data))
    return zipped(*((name, archive.read(name).replace(old, new)) for name in archive.namelist()))


def test_error_cells_and_huge_sheets_in_ods_and_xls():
    error = b'xmlns:c="c" c:value-type="error" office:string-value=""'
    issue = only_issue(edited_ods(b'office:value="8"', error))
    assert (issue.row, issue.column, "#ERROR" in issue.message) == (4, "time", True)
    repeated = b'<table:table-row table:number-rows-repeated="400000">'
    assert "5,000,000 cells" in only_issue(edited_ods(b"<table:table-row>", repeated)).message

    issue = only_issue(xls([*PLAIN[:3], [3, 1, "#REF!"], *PLAIN[4:]]))
    assert (issue.row, issue.column, "#REF!" in issue.message) == (4, "time", True)
