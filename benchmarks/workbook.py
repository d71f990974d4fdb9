"""How long the exports of the largest line take, and at what memory.

    python -m benchmarks.workbook [TASKS PRODUCTS TASKS_AT_A_STATION]

By default the line has 5,000 tasks and 100 products, each of which does every task. Its layout has
8 tasks at each station, and a tenth of its tasks stand elsewhere today. Each export is made in a
process of its own. The time is the export's CPU time, and the memory the process's peak, with the
line in it. It needs Linux.
"""

import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random

from mmal_core import Instance, Layout, Line, Product, Result, Task, evaluate
from mmal_core.export.report import layout_report
from mmal_core.export.results import assignment_csv, result_workbook

_EXPORTS: dict[str, Callable[[Result], bytes | str]] = {
    "Workbook": result_workbook,
    "Station sheets": layout_report,
    "CSV": assignment_csv,
}
_LONGEST_TIME = 15


def large_result(task_count: int, product_count: int, at_station: int) -> Result:
    random = Random(0)
    products = [f"Model {number}" for number in range(1, product_count + 1)]
    stations = {f"T{row}": 1 + row // at_station for row in range(task_count)}
    tasks = [
        Task(
            task,
            {product: round(random.uniform(2, _LONGEST_TIME), 1) for product in products},
            (f"T{random.randrange(row)}",) if row else (),
            name=f"Fit and tighten part {row}",
            current_stations=(station + 1 if row % 10 == 0 else station,),
        )
        for row, (task, station) in enumerate(stations.items())
    ]
    takt = at_station * _LONGEST_TIME
    line = Instance(tuple(tasks), tuple(map(Product, products)), Line(cycle_time=takt))
    layout = Layout(dict.fromkeys(products, stations))
    return Result(
        instance=line,
        strategy="parallel",
        solver="auto",
        status="feasible",
        layout=layout,
        evaluation=evaluate(line, layout),
    )


def measure(name: str, size: list[int]) -> str:
    result = large_result(*size)
    started = time.process_time()
    length = len(_EXPORTS[name](result))
    seconds = time.process_time() - started
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    return f"| {name} | {seconds:.1f} | {peak:.0f} | {length / 1e6:.1f} |"


def main() -> None:
    size = list(map(int, sys.argv[1:])) or [5000, 100, 8]
    print("| Export | Seconds | Memory (MB) | File (MB) |\n|---|---:|---:|---:|")
    for name in _EXPORTS:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, name, size).result(), flush=True)


if __name__ == "__main__":
    main()
