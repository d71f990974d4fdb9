"""The paper's mixed-integer model, solved by CBC in a child process.

`child` starts and ends the process, `worker` runs in it, `tightening` narrows the model, `model`
states it, and `callbacks` listens to CBC. Only the child ever loads `mip`.
"""

from math import inf

import numpy as np

from mmal_core.solvers.cbc.child import Child
from mmal_core.solvers.cbc.messages import Job, Message
from mmal_core.solvers.cbc.tightening import simple_bound
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import RejectedLayout, Run

_ROUNDING = 1e-7  # The part of a cost by which CBC's arithmetic may be out.


def warm_up() -> None:
    """Nothing is compiled."""


def solve(run: Run) -> None:
    if (placement := first_fit(run.problem)) is not None:
        run.offer(placement)
    run.raise_bound(simple_bound(run.problem))
    if run.over():
        return
    searched = False
    try:
        with Child(Job(run.problem, run.settings, run.placement, run.cost)) as child:
            for message in child.messages(until=run.over):
                _take(run, message)
                searched |= message[0] == "searching"
    except (OSError, RejectedLayout) as error:
        run.notes.append(f"CBC failed, so this is the best that was found until then. {error}")
    if not (run.notes or run.proved or searched):
        run.notes.append("CBC had not begun to search when it was ended. Give it more time.")


def _take(run: Run, message: Message) -> None:
    """A bound on the way proves nothing by itself. The last one does, if it meets the best cost."""
    match message:
        case ["layout", placement]:
            run.offer(np.array(placement, dtype=np.int64))
        case ["bound", bound]:
            run.raise_bound(min(bound, run.cost) * (1 - _ROUNDING))
        case ["proof", cost] if cost == run.cost or abs(run.cost - cost) <= _ROUNDING * cost < inf:
            _accept_proof(run)
        case ["proof", _]:
            run.notes.append("CBC's proof does not agree with the checked cost, and is not used.")
        case ["note", text]:
            run.notes.append(text)


def _accept_proof(run: Run) -> None:
    """Unless some price is so small a part of the cost that CBC may not have told it from 0."""
    problem = run.problem
    by_task = problem.beta * problem.loads.sum(axis=(0, 1)) / len(problem.times)
    prices = np.r_[problem.station_cost, problem.costs.flat, problem.operator_costs.flat, by_task]
    if run.cost == inf or prices[prices > 0].min(initial=inf) >= _ROUNDING * run.cost:
        run.raise_bound(run.cost)
    else:
        run.raise_bound(run.cost * (1 - _ROUNDING))
        run.notes.append(
            "The prices differ too widely for CBC to prove the last digits of the cost."
        )
