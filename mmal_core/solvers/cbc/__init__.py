"""The paper's mixed-integer model, solved by CBC in a child process.

`child` starts and ends the process, and `worker` runs in it. There `tightening` narrows the model,
`model` states it, and `rounds` runs CBC on it. Only the child ever loads `mip`.
"""

from collections.abc import Callable
from math import inf, isclose

import numpy as np

from mmal_core.model.layout import Layout
from mmal_core.solvers.cbc.child import Child, Job, Message
from mmal_core.solvers.cbc.tightening import simple_bound
from mmal_core.solvers.cbc.tuning import TUNING
from mmal_core.solvers.problem.arrays import Ints, Problem
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import RejectedLayout, Run


def warm_up() -> None:
    """Nothing is compiled."""


def solve(run: Run) -> None:
    if (placement := first_fit(run.problem)) is not None:
        run.offer(placement)
    run.raise_bound(simple_bound(run.problem))
    if not run.over():
        consult(run, Job(run.problem, run.settings, run.placement, run.cost))


def consult(run: Run, job: Job) -> None:
    """Run the job in a child until the run is over, and pass on all that the child says."""
    searched = False
    try:
        with Child(job) as child:
            for message in child.messages(until=run.over):
                _take(run, message, job.read)
                searched |= message[0] == "searching"
    except (OSError, RejectedLayout) as error:
        cause = getattr(error, "strerror", None) or error  # Without any file's path.
        run.notes.append(f"CBC failed, so this is the best that was found until then. {cause}")
    if not (run.notes or run.proved or searched):
        run.notes.append("CBC had not begun to search when it was ended. Give it more time.")


def _take(run: Run, message: Message, read: Callable[[Ints], Ints | Layout] = np.copy) -> None:
    """Pass a message on to the run. A bound on the way is lowered by what CBC may be out."""
    match message:
        case ["layout", placement]:
            run.offer(read(np.array(placement, dtype=np.int64)))
        case ["bound", bound]:
            run.raise_bound(bound * (1 - TUNING.rounding))
        case ["proof", cost]:
            _take_proof(run, cost)
        case ["note", text]:
            run.notes.append(text)


def _take_proof(run: Run, cost: float) -> None:
    """CBC says that the optimum has this cost. The evaluator must have found the same."""
    if not isclose(cost, run.cost, rel_tol=TUNING.rounding):
        run.notes.append("CBC's proof does not agree with the checked cost, and is not used.")
        if cost > run.cost:
            run.raise_bound(cost)  # The run logs it as false, and drops CBC's earlier bounds too.
    elif cost < inf and _least_price(run.problem) < TUNING.rounding * cost:
        run.raise_bound(run.cost * (1 - TUNING.rounding))
        run.notes.append(
            "The prices differ too widely for CBC to prove the last digits of the cost."
        )
    else:
        run.raise_bound(run.cost)


def _least_price(problem: Problem) -> float:
    """The smallest price above 0. CBC may take it for 0 if it is a tiny part of the cost."""
    by_task = problem.beta * problem.loads.sum(axis=(0, 1)) / len(problem.times)
    of_stations = [problem.station_cost, problem.floor_cost]
    prices = np.r_[of_stations, problem.costs.flat, problem.operator_costs.flat, by_task]
    return prices[prices > 0].min(initial=inf)
