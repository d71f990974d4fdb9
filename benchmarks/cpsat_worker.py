"""The CP-SAT model. It imports nothing but `ortools`, so it can have an environment of its own.

A job comes in as JSON on standard input. Each layout, and then the outcome, is a line of JSON.
"""

import json
import sys
from collections import defaultdict
from itertools import pairwise
from time import monotonic
from types import SimpleNamespace
from typing import Any

from ortools.sat.python import cp_model

WORKERS = 8  # CP-SAT needs this many to run its whole portfolio, however few the cores.


class LineModel:
    """The paper's model for the parallel strategy, with the same tightening as `cbc` has."""

    def __init__(self, job: SimpleNamespace) -> None:
        self.job, self.model = job, cp_model.CpModel()
        self.opened = [self.model.new_bool_var("") for _ in range(job.stations)]
        self.equipped: list[dict[int, Any]] = [{} for _ in self.opened]
        self.placed: dict[tuple[int, int], dict[int, Any]] = defaultdict(dict)
        self.work: dict[tuple[int, int], list[Any]] = defaultdict(list)
        for task, product, station in job.possible:
            self._add_choice(task, product, station)
        self.position = {piece: self._add_position(piece) for piece in self.placed}
        for product, arcs in enumerate(job.arcs):
            for before, after in arcs:
                self.model.add(self.position[before, product] <= self.position[after, product])
        self._add_stations()
        equipment = sum(
            job.costs[task][station] * equipped
            for station, tasks in enumerate(self.equipped)
            for task, equipped in tasks.items()
        )
        stations = job.station_cost * sum(self.opened)
        self.model.minimize(equipment + stations + job.beta * self._add_load_range())

    def hint(self) -> None:
        """CP-SAT follows a hint best if it covers every variable, so let it fill in the rest."""
        fixed = self.model.clone()
        for (task, product), position in self.position.items():
            fixed.add(position == self.job.start[task][product])
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        if solver.solve(fixed) == cp_model.OPTIMAL:
            for index, value in enumerate(solver.response_proto.solution):
                self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def _add_choice(self, task: int, product: int, station: int) -> None:
        here = self.equipped[station]
        if task not in here:
            here[task] = self.model.new_bool_var("")
            self.model.add_implication(here[task], self.opened[station])
        placed = self.placed[task, product][station] = self.model.new_bool_var("")
        self.model.add_implication(placed, here[task])
        self.work[station, product].append(self.job.times[task][product] * placed)

    def _add_position(self, piece: tuple[int, int]) -> Any:
        options = self.placed[piece]
        position = self.model.new_int_var(min(options), max(options), "")
        self.model.add_exactly_one(options.values())
        for station, placed in options.items():
            self.model.add(position == station).only_enforce_if(placed)
            self.model.add(position != station).only_enforce_if(~placed)
        return position

    def _add_stations(self) -> None:
        job = self.job
        for opened, equipped in zip(self.opened, self.equipped, strict=True):
            self.model.add(sum(equipped.values()) <= job.slots * opened)
        for (station, _), times in self.work.items():
            self.model.add(sum(times) <= job.capacity * self.opened[station])
        for earlier, later in pairwise(self.opened[job.alike_from :]):
            self.model.add_implication(later, earlier)

    def _add_load_range(self) -> Any:
        job, model = self.job, self.model
        full = job.capacity * sum(job.demand)
        largest, smallest = model.new_int_var(0, full, ""), model.new_int_var(0, full, "")
        for station, opened in enumerate(self.opened):
            load = sum(units * sum(self.work[station, p]) for p, units in enumerate(job.demand))
            model.add(load <= largest)
            model.add(load >= smallest).only_enforce_if(opened)
        total = sum(units * row[p] for row in job.times for p, units in enumerate(job.demand))
        counts = {n: model.new_bool_var("") for n in range(job.fewest, job.most + 1)}
        model.add_exactly_one(counts.values())
        model.add(sum(n * chosen for n, chosen in counts.items()) == sum(self.opened))
        model.add(largest >= sum(-(-total // n) * chosen for n, chosen in counts.items()))
        model.add(smallest <= sum(total // n * chosen for n, chosen in counts.items()))
        return largest - smallest


class Printer(cp_model.CpSolverSolutionCallback):
    def __init__(self, line: LineModel, started: float) -> None:
        super().__init__()
        self.line, self.started = line, started

    def on_solution_callback(self) -> None:
        placement = [[-1] * len(row) for row in self.line.job.times]
        for (task, product), position in self.line.position.items():
            placement[task][product] = self.value(position)
        print(json.dumps({"seconds": monotonic() - self.started, "placement": placement}))


def main() -> None:
    job = SimpleNamespace(**json.load(sys.stdin))
    started = monotonic()
    line = LineModel(job)
    line.hint()
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(job.time_limit - (monotonic() - started), 0.01)
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = job.seed
    proved = solver.solve(line.model, Printer(line, started)) == cp_model.OPTIMAL
    print(json.dumps({"seconds": monotonic() - started, "proved": proved}))


if __name__ == "__main__":
    main()
