"""The launch sequence against level sequence and CP-SAT, and as it grows.

    python -m benchmarks.sequence [--cpsat-python PYTHON] [--time-limit 5] [--only quality]

The lines are generated and have one layout, so that only the sequence is sought. Our search has two
threads and CP-SAT eight. Both start from level sequence; starting Python and building CP-SAT's
model are not timed. Each size is run in a new process, so its peak memory is its own.
"""

import argparse
import json
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Literal

import numpy as np

from benchmarks.cpsat import has_ortools
from mmal_core import (
    Instance,
    Layout,
    Line,
    Order,
    Product,
    Progress,
    Result,
    Settings,
    Task,
    sequence,
)
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.sequence.units import planned_units
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.wording import duration, number, percent

Recipe = Literal["varied", "rare heavy", "options"]
LINES: list[tuple[Recipe, int, int, int]] = [  # Units, products or options, and stations.
    ("varied", 20, 4, 8),
    ("varied", 50, 5, 12),
    ("varied", 200, 8, 25),
    ("varied", 1000, 15, 50),
    ("rare heavy", 100, 4, 10),
    ("rare heavy", 400, 6, 20),
    ("options", 120, 12, 30),
    ("options", 480, 12, 30),
]
SIZES = [200, 500, 1000, 2000]
_WORKER = Path(__file__).with_name("sequence_worker.py")


def generated(recipe: Recipe, units: int, products: int, stations: int, seed: int) -> Result:
    """C is 100 and the peak 130%. Stations are 94% to 100% full, and every tenth has two operators.

    Varied products differ by up to 30% from the mean. Otherwise they differ by 10%, but for one
    with 5% of the units that takes up to 40% longer.
    """
    rng = np.random.default_rng(seed)
    if recipe == "options":
        return _with_options(units, products, stations, rng)
    shares = rng.uniform(1, 4, products)
    if recipe == "varied":
        times = rng.uniform(0.7, 1.3, (stations, products))
    else:
        times = rng.uniform(0.9, 1.1, (stations, products))
        times[:, -1], shares[-1] = rng.uniform(1.1, 1.4, stations), shares[:-1].sum() / 19
    demand = 1 + rng.multinomial(units - products, shares / shares.sum())
    times *= (rng.uniform(94, 100, stations) / (times @ demand / units))[:, None]
    times = np.floor(np.minimum(times, 130))
    times[9::10] *= 2
    names = [f"P{product + 1}" for product in range(products)]
    rows = enumerate(times.tolist(), 1)
    tasks = tuple(Task(str(at), dict(zip(names, row, strict=True))) for at, row in rows)
    line = Line(cycle_time=100, peak_percent=130, max_operators=2)
    instance = Instance(tasks, tuple(map(Product, names, demand.tolist())), line)
    return _solved(instance, {task.id: int(task.id) for task in tasks})


def _with_options(units: int, options: int, stations: int, rng: np.random.Generator) -> Result:
    """One product. Each station fits three options, and is 98% to 100% full if the peak allows.

    An option takes 12 to 19, and is on 30% to 60% of the orders.
    """
    has = rng.random((units, options)) < rng.uniform(0.3, 0.6, options)
    orders = tuple(Order("P", tuple(f"O{code}" for code in np.flatnonzero(row))) for row in has)
    tasks, station_of = [], {}
    for station in range(1, stations + 1):
        fitted, extras = rng.choice(options, 3, replace=False), rng.integers(12, 20, 3)
        base = min(rng.uniform(98, 100) - has[:, fitted].mean(axis=0) @ extras, 130 - extras.sum())
        usages = ["", *(f"O{option}" for option in fitted)]
        for usage, time in zip(usages, [int(base), *extras.tolist()], strict=True):
            tasks.append(Task(f"{station}{usage}", {"P": time}, usage=usage))
            station_of[tasks[-1].id] = station
    line = Line(cycle_time=100, peak_percent=130)
    return _solved(Instance(tuple(tasks), (Product("P"),), line, orders=orders), station_of)


def _solved(instance: Instance, station_of: dict[str, int]) -> Result:
    layout = Layout(dict.fromkeys(instance.shares, station_of))
    return Result(
        instance=instance, strategy="parallel", solver="given", status="feasible", layout=layout
    )


def with_cpsat(run: SequenceRun, python: str) -> None:
    """Its sequence goes through the evaluator."""
    times = run.problem.scaled(2**20, understate=True)
    job = {
        "excess": (times.excess // times.grain).tolist(),
        "leeway": (times.leeway // times.grain).tolist(),
        "operators": times.operators.tolist(),
        "counts": times.counts.tolist(),
        "start": run.problem.to_kinds(run.best.order).tolist(),
        "time_limit": run.settings.time_limit,
        "seed": run.settings.seed,
    }
    found = json.loads(subprocess.check_output([python, _WORKER], input=json.dumps(job), text=True))
    run.offer_if_planned(run.problem.to_sequence(np.array(found["order"])))
    run.raise_bound(run.paces.time(found["bound"] * times.grain * times.scale))


def quality(settings: Settings, python: str) -> Table:
    rows: list[list[Cell]] = []
    for recipe, units, products, stations in LINES:
        size = (units, products, stations)
        design = generated(recipe, *size, settings.seed)
        ours = sequence(design, settings)
        peer = SequenceRun(design, planned_units(design.instance), settings)
        level = peer.best.total
        with_cpsat(peer, python)
        assert ours.overload is not None and ours.lower_bound is not None
        if max(ours.lower_bound, peer.lower_bound) > min(ours.overload, peer.best.total):
            sys.exit(f"A bound is above a sequence's overload on {recipe} {size}.")
        figures = (level, ours.overload, ours.lower_bound, peer.best.total, peer.lower_bound)
        rows.append([recipe, *map(number, (*size, *figures))])
    sizes = ["Line", "Units", "Products or options", "Stations"]
    overloads = ["Level sequence", "MMAL", "MMAL's bound", "CP-SAT", "CP-SAT's bound"]
    return Table([*sizes, *overloads], rows)


def at_size(units: int, settings: Settings) -> list[Cell]:
    reports: list[Progress] = []
    result = sequence(generated("varied", units, 10, 40, 0), settings, on_progress=reports.append)
    trace = [(report.seconds, report.cost or 0.0) for report in reports if report.cost]
    level, final = trace[0][1], result.overload or 0.0
    near = (seconds for seconds, overload in trace if level - overload >= 0.9 * (level - final))
    return [
        f"{units:,}",
        percent(1 - final / level),
        duration(next(near, result.seconds)),
        percent(1 - (result.lower_bound or 0.0) / final),
        str(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024),  # Linux counts kB.
    ]


def scaling(settings: Settings) -> Table:
    """On varied lines of 10 products and 40 stations."""
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = [pool.submit(at_size, units, settings).result() for units in SIZES]
    gain = ["Below level sequence", "90% of the gain after"]
    return Table(["Units", *gain, "Gap to the bound", "Peak MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5.0, help="seconds for each run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cpsat-python", default=sys.executable, help="a Python with ortools")
    parser.add_argument("--only", choices=["quality", "scaling"])
    options = parser.parse_args()
    settings = Settings(time_limit=options.time_limit, seed=options.seed)
    if options.only in (None, "quality") and not has_ortools(options.cpsat_python):
        parser.error("Install ortools in any environment, and give its Python as --cpsat-python.")
    if options.only in (None, "scaling"):  # First, since a new process inherits our peak memory.
        print(markdown_table(scaling(settings)), end="\n\n", flush=True)
    if options.only in (None, "quality"):
        print(markdown_table(quality(settings, options.cpsat_python)))


if __name__ == "__main__":
    main()
