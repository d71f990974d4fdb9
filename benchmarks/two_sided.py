"""`auto` and CP-SAT on a folder of two-sided .alb files, with the same time, one at a time.

Files are named after their graph and takt, such as P65_326.alb. The first table is for the least
cost: the operators plus 10 for each station. The second is for the shortest takt on the large
graphs. CP-SAT gets MMAL's lower bounds and its greedy layout, and the evaluator checks what it
finds. Compiling MMAL and starting Python and `ortools` are not timed.
"""

import argparse
import json
import subprocess
import sys
from collections import defaultdict
from collections.abc import Sequence
from math import ceil
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.cpsat import has_ortools
from mmal_core import Instance, Layout, Settings, evaluate, read_instance, solve
from mmal_core.export.study import markdown_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.solvers.positions.bounds import least_size
from mmal_core.solvers.positions.greedy import first_fit
from mmal_core.solvers.positions.line import build_line
from mmal_core.wording import number, percent

_WORKER = Path(__file__).with_name("two_sided_worker.py")
_SIDES = ("L", "R")
STATIONS = {"P65": (4, 6, 8), "P148": (4, 8, 12), "P205": (4, 6, 8, 10, 12, 14)}


class Outcome(NamedTuple):
    value: float  # a cost or a takt
    bound: float
    seconds: float


class Race(NamedTuple):
    auto: Outcome
    cpsat: Outcome

    @property
    def best(self) -> float:
        return min(self.auto.value, self.cpsat.value)


def by_auto(instance: Instance, seconds: float) -> Outcome:
    wants_takt = instance.max_stations is not None
    settings = Settings(time_limit=seconds, objective="cycle-time" if wants_takt else "cost")
    result = solve(instance, settings)
    value = result.instance.cycle_time if wants_takt else result.cost
    bound = result.cycle_time_bound if wants_takt else result.lower_bound
    assert value is not None and bound is not None
    return Outcome(value, bound, result.seconds)


def by_cpsat(instance: Instance, seconds: float, python: str) -> Outcome:
    wants_takt = instance.max_stations is not None
    tasks = instance.ordered_tasks
    times = [int(task.times[instance.products[0].name]) for task in tasks]
    if instance.max_stations:
        least = max(*times, ceil(sum(times) / 2 / instance.max_stations))
        instance = _at_a_greedy_takt(instance, least)
    line = build_line(instance, "non-parallel")
    greedy = first_fit(line)
    job = {
        "times": times,
        "sides": [
            [_SIDES.index(side) for side in task.allowed_positions or _SIDES] for task in tasks
        ],
        "arcs": [
            (instance.row_of[p], row) for row, task in enumerate(tasks) for p in task.predecessors
        ],
        "takt": int(instance.cycle_time),
        "stations": instance.max_stations or greedy.size(line).stations,
        "least_size": least_size(line),
        "wants_takt": wants_takt,
        "workplaces": greedy.place[:, 0].tolist(),
        "order": greedy.pieces_in_order()[:, 0].tolist(),
        "time_limit": seconds,
    }
    found = json.loads(subprocess.check_output([python, _WORKER], input=json.dumps(job), text=True))
    layout = _layout(instance, found["workplaces"], found["order"])
    evaluation = evaluate(instance.with_line(cycle_time=found["takt"]), layout)
    assert evaluation.feasible, evaluation.violations
    value = found["takt"] if wants_takt else evaluation.cost
    return Outcome(value, found["bound"], found["seconds"])


def _layout(instance: Instance, workplaces: Sequence[int], rows: Sequence[int]) -> Layout:
    stations, sides, product = {}, {}, instance.products[0].name
    order: dict[int, tuple[str, ...]] = {}
    for row in rows:
        task, (station, side) = instance.ordered_tasks[row].id, divmod(workplaces[row], 2)
        stations[task], sides[task] = station + 1, _SIDES[side]
        order[station + 1] = (*order.get(station + 1, ()), task)
    return Layout({product: stations}, positions={product: sides}, order=order)


def _at_a_greedy_takt(instance: Instance, takt: int) -> Instance:
    """The line at the first of some rising takts at which the greedy layout is short enough."""
    while True:
        slower = instance.with_line(cycle_time=takt)
        line = build_line(slower, "non-parallel")
        if first_fit(line).size(line).stations <= line.stations:
            return slower
        takt = ceil(takt * 1.02)


def race(path: Path, stations: int | None, seconds: float, python: str) -> Race:
    line = read_instance(path, positions="L;R", floor_cost=10, max_stations=stations)
    outcomes = Race(by_auto(line, seconds), by_cpsat(line, seconds, python))
    print(path.stem, stations or "", outcomes, file=sys.stderr)
    return outcomes


def least_cost(graphs: dict[str, list[Path]], seconds: float, python: str) -> Table:
    """The gap is to the better of the two layouts."""
    rows: list[list[Cell]] = []
    for graph, paths in graphs.items():
        races = [race(path, None, seconds, python) for path in paths]
        rows.append([graph, str(len(races))])
        for outcomes in ([each.auto for each in races], [each.cpsat for each in races]):
            gaps = (one.value / both.best - 1 for one, both in zip(outcomes, races, strict=True))
            proved = sum(each.bound >= each.value for each in outcomes)
            mean_seconds = fmean(each.seconds for each in outcomes)
            rows[-1] += [percent(fmean(gaps)), str(proved), f"{mean_seconds:.2f} s"]
    after_gap = ["Proved", "Mean time"]
    return Table(["Graph", "Cases", "MMAL's gap", *after_gap, "CP-SAT's gap", *after_gap], rows)


def shortest_takt(graphs: dict[str, list[Path]], seconds: float, python: str) -> Table:
    """Any file of a graph will do, since they differ only in their takt."""
    rows: list[list[Cell]] = []
    for graph, paths in graphs.items():
        for stations in STATIONS.get(graph, ()):
            auto, cpsat = race(paths[0], stations, seconds, python)
            figures = (stations, auto.value, auto.bound, cpsat.value, cpsat.bound)
            rows.append([graph, *map(number, figures)])
    return Table(["Graph", "Stations", "MMAL", "MMAL's bound", "CP-SAT", "CP-SAT's bound"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cpsat-python", default=sys.executable, help="a Python with ortools")
    parser.add_argument("--cost-seconds", type=float, default=1.0)
    parser.add_argument("--takt-seconds", type=float, default=10.0)
    parser.add_argument("--only", default="*", help="a pattern for the files' names")
    options = parser.parse_args()
    if not has_ortools(options.cpsat_python):
        parser.error("Install ortools in any environment, and give its Python as --cpsat-python.")
    paths = sorted(options.folder.glob(f"{options.only}.alb"))
    if not paths:
        parser.error(f"{options.folder} has no .alb files of that name.")
    graphs: dict[str, list[Path]] = defaultdict(list)
    for path in sorted(paths, key=lambda path: len(read_instance(path).tasks)):
        graphs[path.stem.split("_")[0]].append(path)
    solve(read_instance(paths[0], positions="L;R"), Settings(time_limit=0.1))  # It compiles.
    print(markdown_table(least_cost(graphs, options.cost_seconds, options.cpsat_python)))
    print(flush=True)
    print(markdown_table(shortest_takt(graphs, options.takt_seconds, options.cpsat_python)))


if __name__ == "__main__":
    main()
