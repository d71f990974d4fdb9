"""The CP-SAT model of a launch sequence. Like `cpsat_worker`, it imports nothing but `ortools`.

A job comes in as JSON on standard input, and the outcome goes out as JSON.
"""

import json
import sys
from types import SimpleNamespace
from typing import Any

from ortools.sat.python import cp_model

WORKERS = 8  # CP-SAT needs this many to run its whole portfolio, however few the cores.


def add_station(model: Any, job: SimpleNamespace, station: int, chosen: list[list[Any]]) -> Any:
    """The station's overload. The start is hinted in full, so that it is CP-SAT's first order."""
    team, excess = job.operators[station], [row[station] for row in job.excess]
    late: list[Any] = [0] * team
    hinted, overloads = [0] * team, []
    for unit, choices in enumerate(chosen):
        leeway = job.leeway[station] if unit + team < len(chosen) else 0
        late.append(model.new_int_var(0, leeway, ""))
        overloads.append(model.new_int_var(0, job.leeway[station] + max(excess), ""))
        work = cp_model.LinearExpr.weighted_sum(choices, excess)
        model.add(late[-1] + overloads[-1] >= late[unit] + work)
        over = max(hinted[unit] + excess[job.start[unit]], 0)
        hinted.append(min(over, leeway))
        model.add_hint(late[-1], hinted[-1])
        model.add_hint(overloads[-1], over - hinted[-1])
    return sum(overloads)


def main() -> None:
    job, model = SimpleNamespace(**json.load(sys.stdin)), cp_model.CpModel()
    chosen = [[model.new_bool_var("") for _ in job.counts] for _ in job.start]
    for choices, start in zip(chosen, job.start, strict=True):
        model.add_exactly_one(choices)
        for kind, choice in enumerate(choices):
            model.add_hint(choice, kind == start)
    for kind, count in enumerate(job.counts):
        model.add(sum(choices[kind] for choices in chosen) == count)
    model.minimize(sum(add_station(model, job, at, chosen) for at in range(len(job.leeway))))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = job.time_limit
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, job.seed
    order = job.start
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        order = [list(map(solver.value, choices)).index(1) for choices in chosen]
    json.dump({"order": order, "bound": round(solver.best_objective_bound)}, sys.stdout)


if __name__ == "__main__":
    main()
