"""How the time and memory of `auto` grow with the line.

    python -m benchmarks.scaling [--sizes 100 300 1000] [--time-limit 30]

Each line has 10 products, and is solved in a new process so that its peak memory is its own.
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from mmal_core import Settings, solve
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.generator import generate_plant
from mmal_core.wording import duration, percent

HEADINGS = ["Tasks", "First layout", "Within 1% of final", "Ran for", "Stations", "Gap", "Peak MB"]


def measure(tasks: int, time_limit: float) -> list[Cell]:
    result = solve(generate_plant(tasks, 10, seed=1), Settings(time_limit=time_limit))
    assert result.evaluation and result.cost
    near = next(point for point in result.trace if point.cost <= 1.01 * result.cost)
    return [
        f"{tasks:,}",
        *map(duration, (result.trace[0].seconds, near.seconds, result.seconds)),
        str(len(result.evaluation.stations)),
        percent(result.gap),
        str(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024),  # Linux counts kB.
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 300, 1000])
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [pool.submit(measure, size, options.time_limit).result() for size in options.sizes]
    print(markdown_table(Table(HEADINGS, rows)))


if __name__ == "__main__":
    main()
