"""The comparison in a headline that claims only what is known, and how sure it is."""

from math import inf

from mmal_core.analysis.comparison import (
    BORROWED,
    NOT_SEARCHED,
    Comparison,
    is_proved,
    is_unsearched,
)
from mmal_core.analysis.rebalancing.today import as_it_stands
from mmal_core.findings.about import line_size, other_size
from mmal_core.findings.status import notes, senders_word
from mmal_core.model.result import Result
from mmal_core.model.time_units import units_per_hour
from mmal_core.scenarios.trust import BEST, NO_LAYOUT, senders_claims
from mmal_core.wording import count, listing, number, percent, points, shortened, with_unit

PARALLEL_TASKS = (
    "A parallel task is one that is equipped at more than one station, so that different products "
    "can do it in different places; it does not mean work done at the same time."
)

_MOST_NAMED = 3
_KEEP = "keep every task at one station"
_NOT_SEARCHED: dict[tuple[str, ...], str] = {
    ("parallel",): "Parallel tasks were not",
    ("non-parallel",): "Layouts without parallel tasks were not",
    ("non-parallel", "parallel"): "Neither strategy was",
}


def verdict(comparison: Comparison, takt_today: float | None = None) -> str:
    """The stations or operators that the line needs, then what to duplicate, to gain what.

    While a search is unfinished it says so, and gives only a gain that the bounds support.
    """
    today = _today(comparison, takt_today)
    if not all(map(_is_finished, comparison.results)):
        return _so_far(comparison, today)
    if comparison.parallel.layout is None:
        found = "This line has no layout, with or without parallel tasks"
    else:
        found = f"{_size(comparison)}{today}. {_advice(comparison)}"
    return f"{found}." if comparison.proved else f"{found} (as sent)."


def certainty(comparison: Comparison) -> str:
    """Whether the verdict is proved, or else what has been found so far."""
    without, with_ = comparison.results
    if claimed := senders_word(*comparison.results):
        return claimed
    if with_.status == "infeasible":
        return "It is proved that the rules and limits cannot all be kept."
    if comparison.proved:
        return "Neither strategy can do better, so this answer is exact."
    if with_.layout is None:
        return "There is no proof that none exists. Search longer, or loosen the takt or a limit."
    return f"With parallel tasks: {_figure(with_)}. Without: {_figure(without)}."


def remarks(comparison: Comparison) -> list[str]:
    """The tasks that the verdict only counts, and the notes of both runs, each once."""
    non_parallel, parallel = comparison.results
    both = [note for note in notes(non_parallel) if note in notes(parallel)]
    if parallel.layout and parallel.layout == non_parallel.layout:
        both.insert(0, "Both strategies show the same layout, which duplicates no task.")
    if comparison.worth_it and len(named := _duplicates(parallel)) > 1:
        if len(named) > _MOST_NAMED:
            named = [*named[:_MOST_NAMED], f"and {len(named) - _MOST_NAMED:,} more"]
        both.insert(0, f"Duplicated: {'; '.join(named)}.")
    own = [
        f"{result.strategy.capitalize()}: {note}"
        for result in comparison.results
        for note in notes(result)
        if note not in both
    ]
    said_elsewhere = NOT_SEARCHED, BORROWED["non-parallel"]
    return [note for note in (*both, *own) if not note.endswith(said_elsewhere)]


def _is_finished(result: Result) -> bool:
    """Whether the result was proved, here or by whoever sent it."""
    claims = senders_claims(result)
    return is_proved(result) or BEST in claims or NO_LAYOUT in claims


def _figure(result: Result) -> str:
    """The result's cost or takt in words, and whether that is final."""
    if is_unsearched(result):
        return "not searched"
    how_sure = ", proved" if is_proved(result) else " so far"
    if result.evaluation is None:
        return f"no layout{how_sure}"
    if result.objective == "cost":
        return f"{points(result.cost)}{how_sure}"
    return f"takt {with_unit(result.evaluation.cycle_time, result.instance.time_unit)}{how_sure}"


def _size(comparison: Comparison) -> str:
    """The line's size, such as '14 stations instead of 15', or '15 stations either way'."""
    chosen = comparison.recommended.evaluation
    without, with_ = (result.evaluation for result in comparison.results)
    assert chosen and with_
    if without and line_size(without) == line_size(with_):
        return f"{line_size(chosen)} either way"
    if without and comparison.worth_it:
        return f"{line_size(chosen)} instead of {other_size(without, chosen)}"
    return line_size(chosen)


def _today(comparison: Comparison, takt_today: float | None) -> str:
    today = as_it_stands(comparison.parallel.instance, takt_today)
    chosen = comparison.recommended.evaluation
    return f" ({other_size(today, chosen)} today)" if today and chosen else ""


# While a search is unfinished


def _so_far(comparison: Comparison, today: str) -> str:
    chosen = comparison.recommended.evaluation
    size = f"{line_size(chosen)} so far{today}." if chosen else "No layout so far."
    if comparison.unsearched and not comparison.settled:
        what = _NOT_SEARCHED[comparison.unsearched]
        return f"{size} {what} searched, so it is still open whether duplicating a task pays."
    if chosen is None:
        if comparison.non_parallel.status == "infeasible":
            return f"{size} None exists without parallel tasks; the search with them is unfinished."
        return f"{size} The search is unfinished, with and without parallel tasks."
    return f"{size} The search is unfinished{_what_is_known(comparison)}."


def _what_is_known(comparison: Comparison) -> str:
    duplicate = f"duplicate {_which(_duplicates(comparison.parallel))}"
    if comparison.non_parallel.status == "infeasible":
        return f", but no layout exists without parallel tasks: {duplicate}"
    if comparison.non_parallel.layout is None:
        return f": without parallel tasks, no layout has been found yet. So far, {duplicate}"
    gain = _gain_within_bounds(comparison)
    if comparison.settled:
        return f", but parallel tasks {gain}: {duplicate if comparison.worth_it else _KEEP}"
    known = f": parallel tasks {gain}" if gain else ""
    if comparison.worth_it:
        return f"{known}. So far, it is best to {duplicate}"
    return f"{known}. So far, it is best to {_KEEP}"


def _gain_within_bounds(comparison: Comparison) -> str:
    """The gain, such as 'save between 16 and 35 points'. Empty if the bounds say nothing."""
    saving = comparison.saving_range
    least, most = saving or comparison.output_gain_range or (0, inf)
    verb, worded = ("save", points) if saving else ("raise output by", percent)
    if most == inf:
        return f"{verb} at least {worded(least)}" if least else ""
    if most == 0:
        return "bring nothing on this line"
    top = worded(most)
    if saving and (cost := comparison.non_parallel.cost):
        top += f" ({percent(most / cost)})"
    if least == most:
        return f"{verb} {top}"
    if comparison.settled and not comparison.worth_it:
        return f"{verb} at most {top}"
    return f"{verb} between {number(least) if saving else percent(least)} and {top}"


# When both are finished


def _advice(comparison: Comparison) -> str:
    named = _duplicates(comparison.parallel)
    if comparison.non_parallel.layout is None:
        return f"Duplicate {_which(named)}: without parallel tasks, no layout exists"
    if comparison.worth_it:
        gain = _faster(comparison) if comparison.output_gain else _cheaper(comparison)
        return f"Duplicate {_which(named)} to {gain}"
    if comparison.output_gain or comparison.saving:
        return (
            f"Parallel tasks are not worth it: duplicating {count(len(named), 'task')} "
            f"{_slight_gain(comparison)}"
        )
    gain = "gain in speed or cost" if comparison.for_cycle_time else "saving"
    return f"{_KEEP.capitalize()}: parallel tasks bring no {gain} on this line"


def _duplicates(result: Result) -> list[str]:
    """Each duplicated task in words, with its stations."""
    assert result.evaluation is not None
    instance, places = result.instance, result.evaluation.layout.places_by_task()

    def named(task_id: str) -> str:
        name = instance.task_by_id[task_id].name
        at = listing((shortened(instance.place_name(p), 30) for p in places[task_id]), most=4)
        task = shortened(task_id, 30) + (f" “{shortened(name, 30)}”" if name else "")
        return f"task {task} at stations {at}"

    return list(map(named, result.evaluation.duplicated))


def _which(named: list[str]) -> str:
    return named[0] if len(named) == 1 else count(len(named), "task")


def _slight_gain(comparison: Comparison) -> str:
    if comparison.output_gain:
        return f"builds only {percent(comparison.output_gain)} more units"
    saving, before = comparison.saving, comparison.non_parallel.cost
    assert saving and before
    return f"saves only {points(saving)} ({percent(saving / before)})"


def _cheaper(comparison: Comparison) -> str:
    saving, before = comparison.saving, comparison.non_parallel.cost
    assert saving and before
    pace = "at the same takt, " if comparison.for_cycle_time else ""
    return (
        f"save {points(saving)} ({percent(saving / before)}): {pace}the line costs "
        f"{number(comparison.parallel.cost)} instead of {number(before)}"
    )


def _faster(comparison: Comparison) -> str:
    time_unit = comparison.parallel.instance.time_unit
    slow, fast = (result.instance.cycle_time for result in comparison.results)
    before, after = units_per_hour(slow, time_unit), units_per_hour(fast, time_unit)
    part = percent(comparison.output_gain)
    gain = (
        f"{number(after - before)} more units per hour ({part})"
        if before and after
        else f"{part} more units in the same time"
    )
    return (
        f"build {gain}: the takt is {with_unit(fast, time_unit)} instead of "
        f"{with_unit(slow, time_unit)}"
    )
