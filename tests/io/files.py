"""Small files for the reader's tests, and the clean line that they should all read as."""

import io
import zipfile
from dataclasses import replace

import openpyxl

from mmal_core import Instance, Product, Task
from mmal_core.io import ReadOptions
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File

IDS = ["1", "2", "3", "4", "5"]
NAMES = ["Place frame", "Fit motor", "Fit cable", "Close cover", "Pack box"]
BEFORE = ["", "1", "1", "2 3", "4"]
AFTER = ["2 3", "4", "4", "5", ""]
TIMES = [12, 30.5, 8, 45, 20]
VAN = [14, 33, "", 50, 21.5]


def twin(ids=IDS, names=False, **times):
    """The clean line. Keywords give each product's times; by default one product, A."""
    times = times or {"A": TIMES}
    tasks = [
        Task(
            ids[n],
            {product: column[n] or 0 for product, column in times.items()},
            [ids[int(p) - 1] for p in BEFORE[n].split()],
            name=NAMES[n] if names else "",
        )
        for n in range(5)
    ]
    return Instance(tasks, [Product(product) for product in times])


def with_demand(instance, *amounts):
    products = [Product(p.name, a) for p, a in zip(instance.products, amounts, strict=True)]
    return replace(instance, products=products)


def table(headings, *columns):
    """Rows from columns; `headings` are parted by |."""
    return [headings.split("|"), *map(list, zip(*columns, strict=True))]


def text(rows, separator=","):
    def field(cell):
        return f'"{cell}"' if separator in str(cell) or "\n" in str(cell) else str(cell)

    return "".join(separator.join(map(field, row)) + "\r\n" for row in rows)


def csv(rows, name="plant.csv", separator=",", encoding="utf-8"):
    return File(name, (rows if isinstance(rows, str) else text(rows, separator)).encode(encoding))


def xlsx(hidden=(), merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " ") if name[0].isupper() else name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for cells in merged:
            sheet.merge_cells(cells)
    out = io.BytesIO()
    book.save(out)
    return File("plant.xlsx", out.getvalue())


def zipped(*files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return File("plant.zip", out.getvalue())


def reading(*files, **options):
    return read_files(files, ReadOptions(**options))


def read(*files, **options):
    return reading(*files, **options).require()


def only_issue(*files, **options):
    [issue] = reading(*files, **options).issues
    return issue


PLAIN = table("task|predecessors|time", IDS, BEFORE, TIMES)
TWO = table("task|predecessors|time_Car|time_Van", IDS, BEFORE, TIMES, VAN)
