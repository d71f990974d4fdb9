"""What the solver and its child process say to each other."""

from dataclasses import dataclass
from typing import Any, Literal

from mmal_core.solvers.problem import Ints, Problem
from mmal_core.solvers.settings import Settings

# A placement; a lower bound; the optimum, or inf if there is no layout; a remark; the last word.
Kind = Literal["layout", "bound", "proof", "note", "end"]
Message = tuple[Kind, Any]


@dataclass(frozen=True, eq=False)
class Job:
    """A problem, with the best placement so far and its cost: None and inf if there is none."""

    problem: Problem
    settings: Settings
    placement: Ints | None
    cost: float
