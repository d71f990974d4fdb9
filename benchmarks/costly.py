"""What the costliest inputs within MMAL's limits take, in time and memory.

    python -m benchmarks.costly

Each case runs in a new process, so that its peak memory is its own. Only the named step is timed.
"""

import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from time import perf_counter

from mmal_core import Settings, solve
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.generator import generate_plant
from mmal_core.io.reader import read_files
from mmal_core.io.sheets import File
from mmal_core.model.limits import MAX_PRODUCTS, MAX_TASKS
from mmal_core.wording import count, duration

Step = Callable[[], str]  # It says how it ended.
TIME_LIMIT = 5
TIME_COLUMNS = 20_000


def reading(rows: list[str]) -> Step:
    def step() -> str:
        read = read_files([File("line.csv", "\n".join(rows).encode())])
        if read.instance is None:
            return f"Refused: {read.issues[0].message}"
        return f"Read, {count(len(read.instance.tasks), 'task')}"

    return step


def all_earlier_tasks() -> Step:
    rows = (f"{task},10,1..{task - 1}" for task in range(3, MAX_TASKS + 1))
    return reading(["task,time,predecessors", "1,10,", "2,10,1", *rows])


def all_stations() -> Step:
    rows = (f"{task},10,1-{MAX_TASKS}" for task in range(1, MAX_TASKS + 1))
    return reading(["task,time,allowed_stations", *rows])


def many_time_columns() -> Step:
    headings = ",".join(f"time_P{number}" for number in range(TIME_COLUMNS))
    return reading([f"task,{headings}", "1" + ",10" * TIME_COLUMNS])


def largest_solve(threads: int) -> Step:
    solve(generate_plant(30, 3, seed=1), Settings(time_limit=0.5))  # It loads the compiled code.
    line = generate_plant(MAX_TASKS, MAX_PRODUCTS, seed=1)

    def step() -> str:
        return solve(line, Settings(time_limit=TIME_LIMIT, threads=threads)).status.capitalize()

    return step


LARGEST = f"{MAX_TASKS:,} tasks of {MAX_PRODUCTS} products"
CASES: dict[str, Callable[[], Step]] = {
    f"Read {MAX_TASKS:,} tasks that each follow all earlier ones": all_earlier_tasks,
    f"Read {MAX_TASKS:,} tasks that each allow {MAX_TASKS:,} stations": all_stations,
    f"Read a task with {TIME_COLUMNS:,} time columns": many_time_columns,
    f"Solve {LARGEST} in {TIME_LIMIT} s": partial(largest_solve, threads=2),
    "The same on one thread": partial(largest_solve, threads=1),
}


def measure(name: str) -> list[Cell]:
    step = CASES[name]()
    start = perf_counter()
    outcome = step()
    seconds = perf_counter() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024  # Linux counts kB.
    return [name, duration(seconds), str(megabytes), outcome]


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [pool.submit(measure, name).result() for name in CASES]
    print(markdown_table(Table(["Case", "Time", "Peak MB", "Outcome"], rows)))


if __name__ == "__main__":
    main()
