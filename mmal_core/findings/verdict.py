"""The comparison in one sentence, and how sure it is."""

from mmal_core.analysis.comparison import Comparison
from mmal_core.findings.status import status_line
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import count, listing, number, percent, shortened, with_unit

PARALLEL_TASKS = (
    "A parallel task is one that is equipped at more than one station, so that different products "
    "can do it in different places; it does not mean work done at the same time."
)

_MOST_NAMED = 3


def verdict(comparison: Comparison) -> str:
    """Which tasks to duplicate, at which stations, to gain what."""
    non_parallel, parallel = comparison.results
    if parallel.evaluation is None:
        if parallel.status == "infeasible":
            return "This line has no layout, with or without parallel tasks."
        return "No layout was found, with or without parallel tasks, though one may exist."
    if non_parallel.evaluation is None:
        none = "exists" if non_parallel.status == "infeasible" else "was found"
        return f"{_advice(parallel)}: without parallel tasks, no layout {none}."
    if comparison.output_gain:
        return f"{_advice(parallel)} to {_faster(comparison)}."
    if comparison.saving:
        return f"{_advice(parallel)} to {_cheaper(comparison)}."
    gain = "gain in speed or cost" if comparison.for_cycle_time else "saving"
    if comparison.proved:
        return f"Keep every task at one station: parallel tasks bring no {gain} on this line."
    return f"No {gain} from parallel tasks was found, though a longer run may find one."


def certainty(comparison: Comparison) -> str:
    """Whether the verdict is proved or an estimate, and within what bounds."""
    non_parallel, parallel = comparison.results
    if parallel.status == "infeasible":
        return "It is proved that the rules and limits cannot all be kept."
    if parallel.status == "unknown":
        return status_line(parallel)
    if comparison.proved:
        return "Neither strategy can do better, so this answer is exact."
    unproved = [r.strategy for r in comparison.results if r.status in ("feasible", "unknown")]
    which = "neither result is" if len(unproved) == 2 else f"the {unproved[0]} result is not"
    sentence = f"{which.capitalize()} proved best, so this is an estimate."
    if comparison.for_cycle_time or non_parallel.cost is None or parallel.cost is None:
        return sentence
    if non_parallel.lower_bound is None or parallel.lower_bound is None:
        return sentence
    least = max(non_parallel.lower_bound - parallel.cost, 0)
    most = non_parallel.cost - parallel.lower_bound
    return f"{sentence} The true saving lies between {number(least)} and {number(most)}."


def remarks(comparison: Comparison) -> list[str]:
    """The notes of both runs, each once."""
    non_parallel, parallel = comparison.results
    both = [note for note in non_parallel.notes if note in parallel.notes]
    if parallel.layout and parallel.layout == non_parallel.layout:
        both.insert(0, "Both strategies show the same layout, which duplicates no task.")
    return both + [
        f"{result.strategy.capitalize()}: {note}"
        for result in comparison.results
        for note in result.notes
        if note not in both
    ]


def _advice(parallel: Result) -> str:
    assert parallel.evaluation is not None
    duplicated = parallel.evaluation.duplicated

    def named(task_id: str) -> str:
        name = parallel.instance.task_by_id[task_id].name
        stations = listing(duplicated[task_id], most=4)
        task = shortened(task_id, 30) + (f" “{shortened(name, 30)}”" if name else "")
        return f"task {task} at stations {stations}"

    if len(duplicated) == 1:
        return f"Duplicate {named(*duplicated)}"
    if len(duplicated) <= _MOST_NAMED:
        return f"Duplicate {count(len(duplicated), 'task')} ({'; '.join(map(named, duplicated))})"
    first = "; ".join(map(named, list(duplicated)[:2]))
    return f"Duplicate {count(len(duplicated), 'task')} ({first}; and {len(duplicated) - 2:,} more)"


def _cheaper(comparison: Comparison) -> str:
    saving, before = comparison.saving, comparison.non_parallel.cost
    assert saving and before
    about = "" if comparison.proved else "an estimated "
    pace = "at the same cycle time, " if comparison.for_cycle_time else ""
    return (
        f"save {about}{number(saving)} ({percent(saving / before)}): {pace}the line costs "
        f"{number(comparison.parallel.cost)} instead of {number(before)}"
    )


def _faster(comparison: Comparison) -> str:
    unit = comparison.parallel.instance.time_unit
    slow, fast = (result.instance.cycle_time for result in comparison.results)
    before, after = units_per_hour(slow, unit), units_per_hour(fast, unit)
    about, part = "" if comparison.proved else "an estimated ", percent(comparison.output_gain)
    gain = (
        f"{number(after - before)} more units per hour ({part})"
        if before and after
        else f"{part} more units in the same time"
    )
    return (
        f"build {about}{gain}: the cycle time is {with_unit(fast, unit)} instead of "
        f"{with_unit(slow, unit)}"
    )
