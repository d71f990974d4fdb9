"""Remarks on a result whose line lacks something that every real line has."""

from dataclasses import replace

from mmal_core.model.result import Result
from mmal_core.wording import count, listing

NO_PRECEDENCE = (
    "The line has no precedence, so its tasks were placed in any order. "
    "If they must be done as listed, say so on the Data page, or use --keep-order."
)


def with_caveats(result: Result) -> Result:
    """A copy with the remarks before its other notes."""
    tasks = sum(1 for task in result.instance.tasks if task.times)
    caveats = []
    if result.layout is not None and tasks > 1 and not result.instance.arc_count:
        caveats.append(NO_PRECEDENCE)
    if note := free_changes_note(result):
        caveats.append(note)
    return replace(result, notes=tuple(dict.fromkeys((*caveats, *result.notes))))


def free_changes_note(result: Result) -> str:
    """Name the duplicates and moves that are free only because the line has no prices, if any."""
    instance, evaluation = result.instance, result.evaluation
    is_priced = instance.has_prices or instance.assumed_equipment_cost
    if evaluation is None or is_priced or not instance.station_cost:
        return ""
    free = []
    if evaluation.duplicated:
        free.append(f"duplicates {count(len(evaluation.duplicated), 'task')}")
    moved = {
        task.id
        for here in evaluation.workplaces
        for task in here.schedule.tasks
        if here.schedule.place not in instance.places_today(task)
    }
    if moved and instance.has_current_line and not instance.move_cost:
        free.append(f"moves {count(len(moved), 'task')}")
    return f"This layout {listing(free)}, which costs nothing without prices." if free else ""
