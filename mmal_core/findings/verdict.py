"""The comparison in one sentence, and how sure it is."""

from mmal_core.analysis.comparison import BORROWED, Comparison
from mmal_core.analysis.rebalancing.today import as_it_stands
from mmal_core.findings.about import line_size, other_size
from mmal_core.findings.status import notes, senders_word, status_line
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.wording import count, listing, number, percent, shortened, with_unit

PARALLEL_TASKS = (
    "A parallel task is one that is equipped at more than one station, so that different products "
    "can do it in different places; it does not mean work done at the same time."
)

_MOST_NAMED = 3


def verdict(comparison: Comparison) -> str:
    """The stations or operators that the line needs, then what to duplicate, to gain what."""
    parallel = comparison.parallel
    if parallel.evaluation is None:
        if parallel.status == "infeasible":
            return "This line has no layout, with or without parallel tasks."
        return "No layout was found, with or without parallel tasks."
    return f"{_size(comparison)}. {_advice(comparison)}."


def certainty(comparison: Comparison) -> str:
    """Whether the verdict is proved or an estimate, and within what bounds."""
    non_parallel, parallel = comparison.results
    if claimed := senders_word(*comparison.results):
        return claimed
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
    span = f"between {number(least)} and {number(most)}"
    return f"{sentence} The true saving from parallel tasks lies {span}."


def remarks(comparison: Comparison) -> list[str]:
    """The tasks that the verdict only counts, and the notes of both runs, each once."""
    non_parallel, parallel = comparison.results
    both = [note for note in notes(non_parallel) if note in notes(parallel)]
    if parallel.layout and parallel.layout == non_parallel.layout:
        both.insert(0, "Both strategies show the same layout, which duplicates no task.")
    if comparison.worth_it and len(named := _duplicates(parallel)) > 1:
        if len(named) > _MOST_NAMED:
            named[_MOST_NAMED:] = [f"and {len(named) - _MOST_NAMED:,} more"]
        both.insert(0, f"To duplicate: {'; '.join(named)}.")
    return both + [
        f"{result.strategy.capitalize()}: {note}"
        for result in comparison.results
        for note in notes(result)
        if note not in both and not note.endswith(BORROWED["non-parallel"])
    ]


def _size(comparison: Comparison) -> str:
    """Such as '14 stations instead of 15', or '15 stations either way (16 today)'."""
    chosen = comparison.recommended.evaluation
    without, with_ = (result.evaluation for result in comparison.results)
    assert chosen and with_
    size = line_size(chosen)
    if without and line_size(without) == line_size(with_):
        size += " either way"
    elif without and comparison.worth_it:
        size += f" instead of {other_size(without, chosen)}"
    today = as_it_stands(comparison.parallel.instance)
    return f"{size} ({other_size(today, chosen)} today)" if today else size


def _advice(comparison: Comparison) -> str:
    non_parallel, parallel = comparison.results
    named = _duplicates(parallel)
    if non_parallel.evaluation is None:
        none = "exists" if non_parallel.status == "infeasible" else "was found"
        return f"{_duplicate(named)}: without parallel tasks, no layout {none}"
    if comparison.worth_it:
        gain = _faster(comparison) if comparison.output_gain else _cheaper(comparison)
        return f"{_duplicate(named)} to {gain}"
    if comparison.output_gain or comparison.saving:
        return (
            f"Parallel tasks are not worth it: duplicating {count(len(named), 'task')} "
            f"{_slight_gain(comparison)}"
        )
    gain = "gain in speed or cost" if comparison.for_cycle_time else "saving"
    if comparison.proved:
        return f"Keep every task at one station: parallel tasks bring no {gain} on this line"
    return f"Keep every task at one station: no {gain} from parallel tasks was found"


def _duplicates(result: Result) -> list[str]:
    assert result.evaluation is not None
    instance = result.instance

    def named(task_id: str, stations: tuple[int, ...]) -> str:
        name = instance.task_by_id[task_id].name
        at = listing((shortened(instance.station_name(s), 30) for s in stations), most=4)
        task = shortened(task_id, 30) + (f" “{shortened(name, 30)}”" if name else "")
        return f"task {task} at stations {at}"

    return [named(*duplicate) for duplicate in result.evaluation.duplicated.items()]


def _duplicate(named: list[str]) -> str:
    return f"Duplicate {named[0] if len(named) == 1 else count(len(named), 'task')}"


def _slight_gain(comparison: Comparison) -> str:
    if comparison.output_gain:
        return f"builds only {percent(comparison.output_gain)} more units"
    saving, before = comparison.saving, comparison.non_parallel.cost
    assert saving and before
    return f"saves only {number(saving)} ({percent(saving / before)})"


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
    time_unit = comparison.parallel.instance.time_unit
    slow, fast = (result.instance.cycle_time for result in comparison.results)
    before, after = units_per_hour(slow, time_unit), units_per_hour(fast, time_unit)
    about, part = "" if comparison.proved else "an estimated ", percent(comparison.output_gain)
    gain = (
        f"{number(after - before)} more units per hour ({part})"
        if before and after
        else f"{part} more units in the same time"
    )
    return (
        f"build {about}{gain}: the cycle time is {with_unit(fast, time_unit)} instead of "
        f"{with_unit(slow, time_unit)}"
    )
