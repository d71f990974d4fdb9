"""How soon small files that would expand to a great deal are refused, and at what memory.

    python -m benchmarks.expanding

Each file is read in a process of its own. The time is the CPU time of `read_path`, and the memory
the process's peak. It needs Linux, and xlwt from the development tools.
"""

import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path

import xlsxwriter
import xlwt

_TEXT = "long text " * 3200
_MEASURE = """
import sys, time
from pathlib import Path
from mmal_core.io import read_path
start = time.process_time()
issue = read_path(sys.argv[1]).issues[0]
peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
print(f"{time.process_time() - start:.2f} | {peak:.0f} | {issue.message}")
"""


def zipped(parts: Mapping[str, str | bytes]) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return out.getvalue()


def xlsx(cells: Mapping[tuple[int, int], str], sheets: int = 1, merged: str = "") -> bytes:
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        for sheet in (book.add_worksheet() for _ in range(sheets)):
            for (row, column), text in cells.items():
                sheet.write_string(row, column, text)
            if merged:
                sheet.merge_range(merged, _TEXT)
    return out.getvalue()


def xls(cells: Mapping[tuple[int, int], str], sheets: int = 1) -> bytes:
    book, out = xlwt.Workbook(), io.BytesIO()
    for sheet in (book.add_sheet(f"Sheet {n}") for n in range(sheets)):
        for (row, column), text in cells.items():
            sheet.write(row, column, text)
    book.save(out)
    return out.getvalue()


def ods(*rows: tuple[int, int, str], sheets: int = 1) -> bytes:
    """Each row is its repeats, the repeats of its one cell, and that cell's text."""
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{down}">'
        f'<table:table-cell table:number-columns-repeated="{across}"'
        + (f' office:value-type="string"><text:p>{text}</text:p>' if text else ">")
        + "</table:table-cell></table:table-row>"
        for down, across, text in rows
    )
    tables = (f'<table:table table:name="S{n}">{body}</table:table>' for n in range(sheets))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content>{''.join(tables)}</office:document-content>",
        }
    )


def _repeated() -> dict[tuple[int, int], str]:
    return {(row, column): _TEXT for row in range(2000) for column in range(10)}


def _far() -> dict[tuple[int, int], str]:
    return {(0, 0): "task", (19_000, 249): "x"}


def _tasks(heading: str, cell: str) -> bytes:
    """5,000 tasks. The braces in `cell` stand for the task above."""
    rows = (f"{n + 1},5,{cell.format(n)}\n" for n in range(1, 5000))
    return f"task,time,{heading}\n1,5,\n{''.join(rows)}".encode()


def _one_task(heading: str, columns: int) -> bytes:
    headings = ",".join(map(heading.format, range(columns)))
    return f"task,{headings}\n1{',5' * columns}\n".encode()


EXPANDING: dict[str, Callable[[], bytes]] = {
    "repeated-text.xlsx": lambda: xlsx(_repeated()),
    "repeated-text.xls": lambda: xls(_repeated()),
    "repeated-text.ods": lambda: ods((2000, 10, _TEXT)),
    "repeated-spaces.ods": lambda: ods((1, 1, 'a<text:s text:c="900000000"/>b')),
    "merged-text.xlsx": lambda: xlsx({(20_000, 1): "x"}, merged="A1:A20000"),
    "far-cells.xlsx": lambda: xlsx(_far(), sheets=30),
    "far-cells.xls": lambda: xls(_far(), sheets=30),
    "far-corner.xls": lambda: xls({(0, 0): "task", (65_535, 255): "x"}),
    "far-cells.ods": lambda: ods((1, 250, "x"), (19_000, 1, ""), (1, 1, "x"), sheets=30),
    "many-sheets.ods": lambda: ods((2, 2, "x"), sheets=20_000),
    "far-cells.zip": lambda: zipped({f"{n}.xlsx": xlsx(_far()) for n in range(30)}),
    "many-rows.zip": lambda: zipped({f"{n}.csv": "1,1\n" * 2_000_000 for n in range(10)}),
    "many-cells.zip": lambda: zipped({f"{n}.csv": ("1," * 999 + "\n") * 1000 for n in range(40)}),
    "long-text.zip": lambda: zipped({f"{n}.csv": f"1,{_TEXT}\n" * 500 for n in range(6)}),
    "empty-lines.zip": lambda: zipped({f"{n}.csv": "1,1" + "\n" * 4_000_000 for n in range(9)}),
    "one-wide-row.csv": lambda: ("x," * 100_000 + "\n" + "1,2\n" * 20_000).encode(),
}

# These are refused only once their cells are being read.
MUCH_WORK: dict[str, Callable[[], bytes]] = {
    "ranges-of-links.csv": lambda: _tasks("predecessors", "1..{}"),
    "ranges-under-any-heading.csv": lambda: _tasks("Ketju", "1..{}"),
    "ranges-of-stations.csv": lambda: _tasks("allowed_stations", "1-5000"),
    "ranges-of-stations-today.csv": lambda: _tasks("current_station", "1-{}"),
    "ranges-of-pairs.zip": lambda: zipped(
        {"tasks.csv": _tasks("name", ""), "links.csv": "from,to\n1..2500,2501..5000\n"}
    ),
    "many-time-columns.csv": lambda: _one_task("time_{}", 20_000),
    "most-time-columns.csv": lambda: _one_task("time_{}", 9_999),
    "most-unknown-columns.csv": lambda: _one_task("P{}", 9_999),
}


def main() -> None:
    print("| File | kB | Seconds | MB | Answer |\n|---|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, make in (EXPANDING | MUCH_WORK).items():
            size = (path := Path(folder) / name).write_bytes(make())
            run = subprocess.run([sys.executable, "-c", _MEASURE, path], capture_output=True)
            print(f"| {name} | {size / 1000:.0f} | {run.stdout.decode().strip()} |", flush=True)


if __name__ == "__main__":
    main()
