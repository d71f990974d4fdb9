"""How long a line of 10 products takes to load, from 100 tasks up.

    python -m benchmarks.loading [--sizes 100 1000] [--repeats 5]

Each figure is the median time of `read_instance`, from the file on disk to a validated instance.
"Plant sheet" is a workbook with a title, its own headings, an extra column and a total row.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from mmal_core import Instance
from mmal_core.io import read_instance, write_instance
from mmal_core.io.generator import generate_plant
from mmal_core.io.workbook_out import workbook_bytes

PRODUCTS = 10


def plant_sheet(line: Instance) -> bytes:
    rows: list[list[object]] = [
        ["Time study"],
        [],
        ["No.", "Operation", "Machine", "Precedence", *(f"Model {p} (s)" for p in line.shares)],
    ]
    for task in line.tasks:
        times = (task.times.get(product) for product in line.shares)
        rows.append([task.id, f"Fit part {task.id}", "M1", ", ".join(task.predecessors), *times])
    rows.append(["", "Total", "", "", *line.total_time.values()])
    return workbook_bytes({"Study": rows})


def write_forms(line: Instance, folder: Path) -> dict[str, Path]:
    forms = {"CSV folder": folder / "line", "Zip": folder / "a.zip", "Workbook": folder / "a.xlsx"}
    for path in forms.values():
        write_instance(line, path)
    (folder / "plant.xlsx").write_bytes(plant_sheet(line))
    return {**forms, "Plant sheet": folder / "plant.xlsx"}


def seconds_to_load(path: Path, line: Instance) -> float:
    start = perf_counter()
    loaded = read_instance(path)
    seconds = perf_counter() - start
    assert list(loaded.total_time.values()) == list(line.total_time.values())
    assert loaded.arc_count == line.arc_count
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 250, 500, 1000, 5000])
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    print("| Tasks | Form | Seconds | Milliseconds a task |\n|---:|---|---:|---:|")
    for size in given.sizes:
        line = generate_plant(size, PRODUCTS, seed=1)
        with tempfile.TemporaryDirectory() as folder:
            for form, path in write_forms(line, Path(folder)).items():
                seconds = median(seconds_to_load(path, line) for _ in range(given.repeats))
                print(f"| {size:,} | {form} | {seconds:.3f} | {1000 * seconds / size:.3f} |")


if __name__ == "__main__":
    main()
