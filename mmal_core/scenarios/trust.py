"""What a reader may believe of work that came from elsewhere.

The evaluator can check a layout, but only a solve can check a proof or a bound. So these become
notes on what the sender claims.
"""

from collections.abc import Iterator
from dataclasses import replace

from mmal_core.model.obstacles import cycle_time_floor, find_obstacles
from mmal_core.model.result import Result, Status
from mmal_core.wording import number

SENDER = "The sender's word, not checked here: "
BEST, NO_LAYOUT = "this layout is the best possible.", "no layout exists."
_TIME_BOUND, _COST_BOUND = "no takt is shorter than", "no layout costs less than"
_CLAIMS = (BEST, NO_LAYOUT, _TIME_BOUND, _COST_BOUND, "no cycle time is")  # Older notes say that.


def senders_claims(result: Result) -> list[str]:
    """The proofs and bounds among its notes, each without `SENDER`."""
    said = (note.removeprefix(SENDER) for note in result.notes if note.startswith(SENDER))
    return [text for text in said if text.startswith(_CLAIMS)]


def as_checked(result: Result) -> Result:
    """The result with only what this installation has checked, and the rest as notes."""
    for_cycle_time = result.cycle_time_bound is not None
    floor = cycle_time_floor(result.instance)
    checked = replace(result, lower_bound=None, cycle_time_bound=floor if for_cycle_time else None)
    if result.status == "infeasible":
        line = result.instance.with_line(cycle_time=None) if for_cycle_time else result.instance
        if obstacles := find_obstacles(line):
            return replace(checked, issues=tuple(obstacles), notes=())
    status: Status = "feasible" if result.layout else "unknown"
    said = (*_claims(result, floor), *map(str, result.issues), *result.notes)
    notes = dict.fromkeys(SENDER + text.removeprefix(SENDER) for text in said)
    return replace(checked, status=status, issues=(), notes=tuple(notes))


def _claims(result: Result, floor: float) -> Iterator[str]:
    if result.status == "optimal":
        yield BEST
    elif result.status == "infeasible":
        yield NO_LAYOUT
    else:
        if result.cycle_time_bound is not None and result.cycle_time_bound > floor:
            yield f"{_TIME_BOUND} {number(result.cycle_time_bound)}."
        if result.lower_bound is not None:
            yield f"{_COST_BOUND} {number(result.lower_bound)}."
