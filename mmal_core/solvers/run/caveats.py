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
    if result.layout is None or result.evaluation is None:
        return ""
    instance, assumed = result.instance, result.instance.with_assumed_prices()
    free = []
    duplicated = len(result.evaluation.duplicated)
    if duplicated and assumed.assumed_equipment_cost and not instance.assumed_equipment_cost:
        free.append(f"duplicates {count(duplicated, 'task')}")
    moved = sum(
        not set(stations) <= set(instance.task_by_id[task].current_stations)
        for task, stations in result.layout.stations_by_task().items()
    )
    is_priced = instance.move_cost or instance.has_prices or instance.assumed_equipment_cost
    if moved and assumed.move_cost and not is_priced:
        free.append(f"moves {count(moved, 'task')}")
    return f"This layout {listing(free)}, which costs nothing without prices." if free else ""
