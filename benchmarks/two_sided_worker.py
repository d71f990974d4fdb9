"""CP-SAT's model of a two-sided line. It imports nothing but `ortools`.

A job comes in as JSON on standard input, and the best layout goes out as JSON. All stations lie on
one axis of time, a takt apart. So precedence is one inequality, and each side is one machine.
"""

import json
import sys
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

from ortools.sat.python import cp_model

WORKERS = 8  # CP-SAT needs this many to run its whole portfolio, however few the cores.


class TwoSidedModel:
    def __init__(self, job: SimpleNamespace) -> None:
        self.job, self.model = job, cp_model.CpModel()
        self.takt = self.model.new_int_var(1 if job.wants_takt else job.takt, job.takt, "")
        self.starts = [self.model.new_int_var(0, job.stations * job.takt, "") for _ in job.times]
        self.placed = [  # [task][workplace]
            {at: self.model.new_bool_var("") for at in range(2 * job.stations) if at % 2 in sides}
            for sides in job.sides
        ]
        self._add_tasks()
        self._add_sides()
        self._add_workplaces()
        self._add_hint()

    def _add_tasks(self) -> None:
        job, stations = self.job, []
        for time, start, options in zip(job.times, self.starts, self.placed, strict=True):
            self.model.add_exactly_one(options.values())
            station = self.model.new_int_var(0, job.stations - 1, "")
            self.model.add(station == sum(at // 2 * placed for at, placed in options.items()))
            self.model.add(start >= station * job.takt)
            self.model.add(start + time <= station * job.takt + self.takt)
            stations.append(station)
        for before, after in job.arcs:
            self.model.add(self.starts[before] + job.times[before] <= self.starts[after])
            self.model.add(stations[before] <= stations[after])

    def _add_sides(self) -> None:
        for side in range(2):
            intervals = []
            for time, start, options in zip(self.job.times, self.starts, self.placed, strict=True):
                is_here = self.model.new_bool_var("")
                self.model.add(is_here == sum(v for at, v in options.items() if at % 2 == side))
                intervals.append(
                    self.model.new_optional_fixed_size_interval_var(start, time, is_here, "")
                )
            self.model.add_no_overlap(intervals)

    def _add_workplaces(self) -> None:
        job, model = self.job, self.model
        staffed = [model.new_bool_var("") for _ in range(2 * job.stations)]
        opened = [model.new_bool_var("") for _ in range(job.stations)]
        for at, is_staffed in enumerate(staffed):
            here = zip(job.times, self.placed, strict=True)
            work = sum(time * options[at] for time, options in here if at in options)
            model.add(work <= (self.takt if job.wants_takt else job.takt * is_staffed))
            model.add_implication(is_staffed, opened[at // 2])
        for earlier, later in pairwise(opened):
            model.add_implication(later, earlier)
        model.add(sum(staffed) >= job.least_size[0])
        model.add(sum(opened) >= job.least_size[1])
        model.add(len(staffed) * self.takt >= sum(job.times))
        model.minimize(self.takt if job.wants_takt else sum(staffed) + 10 * sum(opened))

    def _add_hint(self) -> None:
        for options, workplace in zip(self.placed, self.job.workplaces, strict=True):
            for at, placed in options.items():
                self.model.add_hint(placed, at == workplace)

    def solve(self) -> dict[str, Any]:
        """The greedy layout stands if CP-SAT finds none."""
        job, solver = self.job, cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = job.time_limit
        solver.parameters.num_workers = WORKERS
        found = {"takt": job.takt, "workplaces": job.workplaces, "order": job.order}
        if solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            places = [max(each, key=lambda at: solver.value(each[at])) for each in self.placed]
            order = sorted(job.order, key=lambda task: solver.value(self.starts[task]))
            found = {"takt": solver.value(self.takt), "workplaces": places, "order": order}
        return {**found, "bound": solver.best_objective_bound, "seconds": solver.wall_time}


if __name__ == "__main__":
    print(json.dumps(TwoSidedModel(SimpleNamespace(**json.load(sys.stdin))).solve()))
