"""A page for each station, to hang at the line. The workbook and the report print the same one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mmal_core.findings.about import station_title
from mmal_core.findings.changes import changes_by_station, stations_today
from mmal_core.findings.tables import Cell, Table, even_parts, without_blank_columns
from mmal_core.model.evaluation import Evaluation, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.schedule import Step
from mmal_core.wording import MISSING, listing, number, percent, with_unit

_PRODUCTS_ACROSS = 8  # More would not fit a page, so they go on in another table.


@dataclass(frozen=True, kw_only=True)
class StationSheet:
    """Each table in `work` has a row for each step, and then one of totals.

    Its columns from `first_time` on hold times. `new_steps` are not done here today, and count
    from 1. `change_note` is empty without a line today.
    """

    number: int
    title: str
    place: str
    facts: list[str]
    broken_rules: list[str]
    work_heading: str
    work: list[Table]
    first_time: int
    new_steps: set[int]
    change_note: str
    changes: Table | None


def station_sheets(evaluation: Evaluation) -> Iterator[StationSheet]:
    instance = evaluation.instance
    changes, today = changes_by_station(evaluation), stations_today(instance)
    times_in = f", with times in {instance.time_unit}" if instance.time_unit else ""
    groups = even_parts(list(instance.shares), _PRODUCTS_ACROSS)
    for index, station in enumerate(evaluation.workplaces):
        steps, here = station.steps(), changes.get(station.number)
        new_steps = {
            order
            for order, step in enumerate(steps, 1)
            if station.number in today and station.number not in step.task.current_stations
        }
        work = [_work(station, steps, products) for products in groups]
        yield StationSheet(
            number=station.number,
            title=station_title(instance, station.number),
            place=_place(instance, evaluation.workplaces, index),
            facts=list(_facts(instance, station)),
            broken_rules=[v.message for v in evaluation.violations if v.station == station.number],
            work_heading=f"Tasks in order{times_in}",
            work=work,
            first_time=len(work[0].headings) - len(groups[0]),
            new_steps=new_steps,
            change_note=_change_note(here, station.number in today, bool(new_steps)),
            changes=here if here and here.rows else None,
        )


def time_places(instance: Instance) -> int:
    """The decimals that the line's times need, so that a column of them lines up."""
    times = {time for task in instance.tasks for time in task.times.values()}
    return max(len(number(time).partition(".")[2]) for time in times)


def _place(instance: Instance, stations: Sequence[Workplace], index: int) -> str:
    parts = [f"{index + 1} of {len(stations)} on the line"]
    for word, neighbour in (("after", index - 1), ("before", index + 1)):
        if 0 <= neighbour < len(stations):
            parts.append(f"{word} {station_title(instance, stations[neighbour].number)}")
    return ", ".join(parts)


def _facts(instance: Instance, station: Workplace) -> Iterator[str]:
    time_unit, allowed = instance.time_unit, tidy(instance.cycle_time * station.operators)
    staff = "One operator"
    if station.operators > 1:
        each = with_unit(allowed, time_unit)
        staff = f"{station.operators} operators take units in turn, so each has {each} for one"
    yield (
        f"Takt {with_unit(instance.cycle_time, time_unit)}. {staff}. "
        f"{'An average' if len(instance.products) > 1 else 'A'} unit takes "
        f"{with_unit(station.work, time_unit)}, which is "
        f"{percent(station.load / instance.cycle_time)} of the time."
    )
    heavy = [product for product, time in station.times.items() if time > allowed]
    if heavy and station.load <= instance.cycle_time and instance.line.peak_percent > 100:
        yield f"After {listing(heavy, most=8)}, lighter units must follow, to catch up."
    if station.tools:
        whose = " for each operator" if station.operators > 1 else ""
        yield f"Tools{whose}: {', '.join(station.tools)}."


def _work(station: Workplace, steps: Sequence[Step], products: Sequence[str]) -> Table:
    def cells(times: Mapping[str, float]) -> Iterator[Cell]:
        return (times.get(product) or MISSING for product in products)

    rows: list[list[Cell]] = [
        [order, step.task.id, step.task.name, ", ".join(step.task.tools), *cells(step.times)]
        for order, step in enumerate(steps, 1)
    ]
    rows.append(["", "Total", "", "", *cells(station.times)])
    headings = products if len(station.times) > 1 else ["Time"]
    return without_blank_columns(Table(["Step", "Task", "Name", "Tools", *headings], rows))


def _change_note(changes: Table | None, is_open_today: bool, has_new_steps: bool) -> str:
    if changes is None:
        return ""
    if not is_open_today:
        return "This station is new."
    if not changes.rows:
        return "Nothing changes here."
    return "Steps in bold are new here." if has_new_steps else "No step is new here."
