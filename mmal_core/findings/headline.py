"""The sentence that leads a page, above all the board's. It claims only what a search showed."""

from collections.abc import Collection

from mmal_core.analysis.comparison import SLIGHT
from mmal_core.analysis.rebalancing.by_hand import BY_HAND
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.sizing import fewest_operators
from mmal_core.findings.about import line_size
from mmal_core.findings.changes import rebalancing_verdict
from mmal_core.findings.status import has_unchecked_claims
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import count, listing, number, percent, points, with_unit

_WIDE_GAP = 0.05  # A smaller gap in cost is left to the line under the headline.


def prefaced(opening: str, sentence: str) -> str:
    """The sentence after an opening and a colon, such as 'Best so far: this layout…'."""
    return f"{opening}: {sentence[0].lower()}{sentence[1:]}"


def as_unfinished(sentence: str, *results: Result, is_sent: bool = False) -> str:
    """The headline of a search that is not over, or that someone else made."""
    if is_sent or any(map(has_unchecked_claims, results)):
        return prefaced("Not checked here", sentence)
    return prefaced("Search unfinished", sentence)


def board_headline(change: Rebalancing, shown: Result) -> str:
    """The sentence above the board. `shown` is the layout of `change` as a result."""
    if shown.solver == BY_HAND:
        return rebalancing_verdict(change)
    after = change.evaluation
    room = "" if shown.status == "optimal" else _room_left(shown, after)
    if shown.objective == "cycle-time":
        moves = f" and {count(len(change.moves), 'move')}" if change.is_from_today else ""
        answer = f"{pace(after)}, with {line_size(after)}{moves}."
    elif change.is_from_today:
        answer = rebalancing_verdict(change, with_cost=not room)
    else:
        answer = (
            f"{line_size(after)}, {percent(after.efficiency)} efficient, for {points(after.cost)}."
        )
    if shown.status == "optimal":
        return answer
    return prefaced("Best so far", f"{answer} {room}".strip())


def failure_headline(failed: Result, locks: int) -> str:
    """The sentence for a search that had so many locked tasks, and found no layout."""
    around = f" around {count(locks, 'locked task')}" if locks else ""
    if failed.status == "infeasible":
        return f"No layout exists{around or ' within these limits'}."
    return f"No layout has been found so far{around}. One may still exist."


def machine_headline(instance: Instance, slow: Collection[str]) -> str:
    """The sentence for a line on which the machines of these tasks cannot keep the takt."""
    names = listing((f"“{instance.task_by_id[task].label}”" for task in slow), most=3)
    who = f"The {'machine' if len(slow) == 1 else 'machines'} of {names}"
    takt = with_unit(instance.cycle_time, instance.time_unit)
    return f"{who} cannot keep a takt of {takt}, whatever the layout."


def pace(evaluation: Evaluation) -> str:
    """The layout's pace, such as 'A takt of 10 min, or 6 units per hour'."""
    takt, time_unit = evaluation.cycle_time, evaluation.instance.time_unit
    hourly = units_per_hour(takt, time_unit)
    output = f", or {number(hourly)} units per hour" if hourly else ""
    return f"A takt of {with_unit(takt, time_unit)}{output}"


def _room_left(shown: Result, evaluation: Evaluation) -> str:
    """What the bounds leave open. Empty if that is too little to matter."""
    shortest = shown.cycle_time_bound
    if shortest is not None:
        if shortest >= evaluation.cycle_time * (1 - SLIGHT):
            return ""
        return f"A takt as short as {with_unit(shortest, shown.instance.time_unit)} may do."
    if shown.gap is None:
        return ""
    # The gap in cost says how many stations could go at all, and the work how many must stay.
    station = shown.instance.station_cost
    spare = round(shown.gap * evaluation.cost / station) if station else 0
    fewest = max(evaluation.operators - spare, fewest_operators(shown.instance, shown.strategy))
    if fewest < evaluation.operators:
        is_one_each = shown.instance.line.max_operators == 1 and not shown.instance.positions
        noun = "station" if is_one_each else "operator"
        return f"As few as {count(fewest, noun)} may do."
    return f"Another may cost up to {percent(shown.gap)} less." if shown.gap > _WIDE_GAP else ""
