"""`auto` and CP-SAT on a folder of two-sided .alb files, with the same time, one at a time.

The cost is the operators plus 10 for each station. With --stations, the aim is instead the shortest
takt for each of those numbers of stations. CP-SAT gets MMAL's lower bounds and its greedy layout,
and the evaluator checks what it finds. Starting Python and `ortools` is not timed.
"""

import argparse
import json
import subprocess
import sys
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
from mmal_core.wording import number

_WORKER = Path(__file__).with_name("two_sided_worker.py")
_SIDES = ("L", "R")


class Outcome(NamedTuple):
    value: float  # a cost or a takt
    bound: float
    seconds: float


def by_auto(instance: Instance, seconds: float) -> Outcome:
    wants_takt = instance.max_stations is not None
    settings = Settings(time_limit=seconds, objective="cycle-time" if wants_takt else "cost")
    result = solve(instance, settings)
    value = result.instance.cycle_time if wants_takt else result.cost
    bound = result.cycle_time_bound if wants_takt else result.lower_bound
    return Outcome(value or 0, bound or 0, result.seconds)


def by_cpsat(instance: Instance, seconds: float, python: str) -> Outcome:
    wants_takt, product = instance.max_stations is not None, instance.products[0].name
    tasks = instance.ordered_tasks
    times = [int(task.times[product]) for task in tasks]
    if instance.max_stations:
        instance = _at_a_greedy_takt(
            instance, max(*times, ceil(sum(times) / 2 / instance.max_stations))
        )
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
        "stations": instance.max_stations or greedy.size(line)[1],
        "least_size": least_size(line),
        "wants_takt": wants_takt,
        "workplaces": greedy.place[:, 0].tolist(),
        "order": greedy.pieces_in_order()[:, 0].tolist(),
        "time_limit": seconds,
    }
    found = json.loads(subprocess.check_output([python, _WORKER], input=json.dumps(job), text=True))
    stations, sides = {}, {}
    order: dict[int, tuple[str, ...]] = {}
    for row in found["order"]:
        station, side = divmod(found["workplaces"][row], 2)
        stations[tasks[row].id], sides[tasks[row].id] = station + 1, _SIDES[side]
        order[station + 1] = (*order.get(station + 1, ()), tasks[row].id)
    layout = Layout({product: stations}, positions={product: sides}, order=order)
    evaluation = evaluate(instance.with_line(cycle_time=found["takt"]), layout)
    assert evaluation.feasible, evaluation.violations
    return Outcome(
        found["takt"] if wants_takt else evaluation.cost, found["bound"], found["seconds"]
    )


def _at_a_greedy_takt(instance: Instance, takt: int) -> Instance:
    """The line at the first of some rising takts at which the greedy layout is short enough."""
    while True:
        slower = instance.with_line(cycle_time=takt)
        line = build_line(slower, "non-parallel")
        if first_fit(line).size(line)[1] <= line.stations:
            return slower
        takt = ceil(takt * 1.02)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cpsat-python", default=sys.executable, help="a Python with ortools")
    parser.add_argument("--seconds", type=float, default=1.0)
    parser.add_argument("--stations", type=int, nargs="+", default=[None])
    parser.add_argument("--only", default="*", help="a pattern for the files' names")
    options = parser.parse_args()
    if not has_ortools(options.cpsat_python):
        sys.exit("Give --cpsat-python a Python that has ortools.")
    rows: list[list[Cell]] = []
    races = []
    for path in sorted(options.folder.glob(f"{options.only}.alb")):
        for stations in options.stations:
            line = read_instance(path, positions="L;R", floor_cost=10, max_stations=stations)
            ours = by_auto(line, options.seconds)
            theirs = by_cpsat(line, options.seconds, options.cpsat_python)
            races.append((ours, theirs))
            rows.append(
                [path.stem, stations or "", *(number(round(x, 2)) for x in (*ours, *theirs))]
            )
            print(*rows[-1], file=sys.stderr)
    headings = ["Line", "Stations", "auto", "Bound", "Seconds", "CP-SAT", "Bound", "Seconds"]
    print(markdown_table(Table(headings, rows)))
    best = [min(each.value for each in race) for race in races]
    for name, outcomes in zip(("auto", "CP-SAT"), zip(*races, strict=True), strict=True):
        gap = fmean(each.value / least - 1 for each, least in zip(outcomes, best, strict=True))
        proved = sum(each.bound >= each.value for each in outcomes)
        seconds = fmean(each.seconds for each in outcomes)
        print(f"{name}: mean gap {gap:.2%}, {proved} of {len(races)} proved, mean {seconds:.2f} s")


if __name__ == "__main__":
    main()
