"""What the solver and its child process say to each other."""

from dataclasses import dataclass
from typing import Any, Literal

from mmal_core.model.settings import Settings
from mmal_core.solvers.problem.arrays import Ints, Problem

Kind = Literal[
    "searching",  # The model is built.
    "layout",  # A placement.
    "bound",  # No layout costs less.
    "proof",  # The optimum, or inf if there is no layout.
    "note",  # A remark for the user.
    "end",
]
Message = tuple[Kind, Any]


@dataclass(frozen=True, eq=False)
class Job:
    """A problem, with the best placement so far and its cost: None and inf if there is none."""

    problem: Problem
    settings: Settings
    placement: Ints | None
    cost: float
