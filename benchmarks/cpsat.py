"""CP-SAT as a peer. It has a process of its own, since `ortools` and `mip` cannot share one."""

import json
import subprocess
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from mmal_core import Instance, Result, Settings
from mmal_core.model.result import TracePoint
from mmal_core.solvers.cbc.tightening import extent_within, station_windows
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import Run

_WORKER = Path(__file__).with_name("cpsat_worker.py")


def has_ortools(python: str) -> bool:
    try:
        return not subprocess.run([python, "-c", "import ortools"], capture_output=True).returncode
    except OSError:
        return False


def solve_with_cpsat(instance: Instance, settings: Settings, python: str) -> Result:
    """For generated lines under the parallel strategy. It starts from the layout that `cbc` does.

    Every layout goes through the evaluator. Starting Python and `ortools` is not timed.
    """
    run = Run(instance, settings)
    start = first_fit(run.problem)
    assert start is not None
    run.offer(start)
    trace = [TracePoint(run.seconds, run.cost)]
    output = subprocess.check_output([python, _WORKER], input=json.dumps(_job(run)), text=True)
    *layouts, outcome = map(json.loads, output.splitlines())
    for found in layouts:
        if run.offer(np.array(found["placement"])):
            trace.append(TracePoint(trace[0].seconds + found["seconds"], run.cost))
    if outcome["proved"]:
        run.raise_bound(run.cost)
    return replace(run.result(), solver="CP-SAT", seconds=outcome["seconds"], trace=tuple(trace))


def _job(run: Run) -> dict[str, Any]:
    problem, instance = run.problem, run.instance
    assert run.placement is not None
    extent = extent_within(problem, run.cost)
    demand = [int(product.demand) for product in instance.products]
    time_unit = sum(instance.total_time.values()) / int(problem.times.sum())
    return {
        **asdict(extent),
        "possible": np.argwhere(station_windows(problem, extent.stations, run.cost)).tolist(),
        "alike_from": problem.costs.shape[1] - 1,
        "times": problem.times.tolist(),
        "capacity": problem.capacity,
        "slots": problem.slots,
        "arcs": [arcs.tolist() for arcs in problem.arcs],
        "costs": problem.cost_table(extent.stations).tolist(),
        "station_cost": problem.station_cost,
        "demand": demand,
        "beta": problem.beta * time_unit / sum(demand),
        "start": run.placement.tolist(),
        "time_limit": run.settings.time_limit,
        "seed": run.settings.seed,
    }
