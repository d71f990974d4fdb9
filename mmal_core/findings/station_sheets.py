"""A page for each workplace, to hang at the line. The workbook, report and dashboard share it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.findings.about import place_title
from mmal_core.findings.changes import changes_by_place
from mmal_core.findings.combination import Combination, combination, has_standard_work
from mmal_core.findings.tables import Cell, Table, even_parts, usage_cell, without_blank_columns
from mmal_core.findings.value_classes import classes_in, time_by_class
from mmal_core.findings.workplaces import awaited, limit_uses, most_by_product, waiting
from mmal_core.model.decimals import to_ticks
from mmal_core.model.evaluation import Evaluation, Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.schedule import Step
from mmal_core.model.today import todays_layout
from mmal_core.wording import MISSING, listing, number, percent, with_unit

# More products would not fit a page, so they go on in another table.
_PRODUCTS_ACROSS, _PRODUCTS_BESIDE_USAGE = 8, 5
_LABELS = ["Step", "Task", "Name", "Usage", "Tools", "Wait for"]

_Columns = dict[str, list[Cell]]  # The cells under each heading.


@dataclass(frozen=True, kw_only=True)
class StationSheet:
    """All that one workplace's page says.

    Each table in `work` has a row for each of the `step_count` steps, and then rows of totals.
    Its columns from `first_time` on hold times, which `work_note` explains. `new_steps` are not
    done here today, and count from 1. `change_note` is empty without a line today. There is a
    `combination` on a line with machines, walks or positions.
    """

    number: int
    position: str
    title: str
    whereabouts: str  # Where it is on the line, and who else works on the same unit.
    facts: list[str]
    broken_rules: list[str]
    work_heading: str
    work_note: str
    work: list[Table]
    step_count: int
    first_time: int
    new_steps: set[int]
    combination: Combination | None
    change_note: str
    changes: Table | None


def station_sheets(evaluation: Evaluation, only: Place | None = None) -> Iterator[StationSheet]:
    """The sheet of each workplace in line order, or of only one."""
    instance, changes = evaluation.instance, changes_by_place(evaluation)
    today = {place for task in instance.tasks for place in instance.places_today(task)}
    times_in = f", with times in {instance.time_unit}" if instance.time_unit else ""
    groups, with_chart = product_groups(instance), has_standard_work(instance)
    reordered = _reordered(evaluation)
    for here in evaluation.workplaces:
        if only not in (None, here.place):
            continue
        steps, changed = here.steps(), changes.get(here.place)
        new_steps = {
            step_number
            for step_number, step in enumerate(steps, 1)
            if here.place in today and here.place not in instance.places_today(step.task)
        }
        labels = without_blank_columns(_labels(here, steps))
        yield StationSheet(
            number=here.number,
            position=here.position,
            title=place_title(instance, here.place),
            whereabouts=_whereabouts(evaluation, here),
            facts=list(_facts(here, steps)),
            broken_rules=[
                broken.message
                for broken in evaluation.violations
                if broken.station == here.number and broken.position in ("", here.position)
            ],
            work_heading=f"Tasks in order{times_in}",
            work_note=_work_note(instance),
            work=list(_work(here, steps, labels, groups)),
            step_count=len(steps),
            first_time=len(labels.headings),
            new_steps=new_steps,
            combination=combination(here) if with_chart else None,
            change_note=_change_note(
                here, changed, today, bool(new_steps), here.place in reordered
            ),
            changes=changed if changed and changed.rows else None,
        )


def product_groups(instance: Instance) -> list[Sequence[str]]:
    """The products of each table of work on a sheet."""
    is_plain = instance.has_one_variant_of_each and not instance.positions
    return even_parts(
        list(instance.shares), _PRODUCTS_ACROSS if is_plain else _PRODUCTS_BESIDE_USAGE
    )


def time_places(instance: Instance) -> int:
    """The decimals that the line's times need, so that a column of them lines up.

    Means over several variants get at least one.
    """
    times = {time for task in instance.tasks for time in task.times.values()}
    times.update(task.machine_time for task in instance.tasks)
    places = max(len(number(time).partition(".")[2]) for time in times)
    return max(places, 1) if _shows_means(instance) else places


def _shows_means(instance: Instance) -> bool:
    """Whether a product's times alone would not add up to the totals or the starts."""
    is_timed_on_average = bool(instance.positions) and len(instance.variants) > 1
    return is_timed_on_average or not instance.has_one_variant_of_each


# Above the tasks


def _whereabouts(evaluation: Evaluation, here: Workplace) -> str:
    instance, numbers = evaluation.instance, list(evaluation.operators_by_station)
    index = numbers.index(here.number)
    parts = [f"{index + 1} of {len(numbers)} on the line"]
    for word, neighbour in (("after", index - 1), ("before", index + 1)):
        if 0 <= neighbour < len(numbers):
            parts.append(f"{word} {place_title(instance, Place(numbers[neighbour]))}")
    if not instance.positions:
        return ", ".join(parts)
    others = [
        instance.place_name(other.place)
        for other in evaluation.workplaces
        if other.number == here.number and other is not here
    ]
    company = f"On the same unit as {listing(others)}" if others else "Alone at this station"
    return f"Station {', '.join(parts)}. {company}."


def _facts(here: Workplace, steps: Sequence[Step]) -> Iterator[str]:
    instance = here.schedule.instance
    yield _pace(here, steps)
    if heaviest := _heaviest(here):
        yield heaviest
    if classes := classes_in(instance):
        totals = time_by_class(steps)
        parts = (
            f"{label.lower()} {with_unit(totals[kind], instance.time_unit)}"
            for kind, label in classes.items()
            if totals[kind]
        )
        yield f"Of the work: {', '.join(parts) or 'none is needed by any order'}."
    if uses := limit_uses(here):
        parts = (f"{use.name} {number(use.used)} of {number(use.limit)}" for use in uses)
        yield f"Limits: {', '.join(parts)}."
    if here.tools:
        whose = " for each operator" if here.operators > 1 else ""
        yield f"Tools{whose}: {', '.join(here.tools)}."


def _pace(here: Workplace, steps: Sequence[Step]) -> str:
    instance = here.schedule.instance
    time_unit, staff = instance.time_unit, "One operator"
    if here.operators > 1:
        each = with_unit(tidy(instance.cycle_time * here.operators), time_unit)
        staff = f"{here.operators} operators take units in turn, so each has {each} for one"
    said = (
        f"Takt {with_unit(instance.cycle_time, time_unit)}. {staff}. "
        f"{'An average' if len(instance.variants) > 1 else 'A'} unit takes "
        f"{with_unit(here.work, time_unit)}, which is "
        f"{percent(here.load / instance.cycle_time)} of the time."
    )
    if waited := waiting(steps):
        said += f" Waiting for others adds {with_unit(waited, time_unit)}."
    return said


def _heaviest(here: Workplace) -> str:
    """The slowest order on a line with options, and the units that lighter ones must follow."""
    instance, finish = here.schedule.instance, here.schedule.finish
    allowed = tidy(instance.cycle_time * here.operators)
    can_catch_up = here.load <= instance.cycle_time and instance.line.peak_percent > 100
    slowest = most_by_product(instance, finish)
    heavy = [product for product, time in slowest.items() if time > allowed and can_catch_up]
    if instance.has_one_variant_of_each:
        follow = f"After {listing(heavy, most=8)}, lighter units must follow, to catch up."
        return follow if heavy else ""
    time = with_unit(max(slowest.values()), instance.time_unit)
    options = instance.orders[instance.variants.first_order[here.slowest_variant]].options
    said = (
        f"The heaviest unit here takes {time}: {here.slowest_product}, with "
        f"{listing(options, most=8) or 'no options'}."
    )
    if heavy:
        late = instance.variants.shares(instance.shares)[finish > to_ticks(allowed)].sum()
        said += f" {percent(late)} of the units run over, and lighter ones must follow them."
    return said


# The tasks


def _work_note(instance: Instance) -> str:
    said = []
    if not instance.has_one_variant_of_each:
        said.append("Do a task with a usage only on the units that it names.")
    if instance.positions:
        said.append("Start counts from the unit's arrival.")
    if _shows_means(instance):
        columns = "Start and Mean are" if instance.positions else "Mean is"
        said.append(f"{columns} for an average unit.")
    return " ".join(said)


def _labels(here: Workplace, steps: Sequence[Step]) -> Table:
    """The columns of a table of work that come before the times."""
    instance, waits = here.schedule.instance, awaited(here)

    def wait_for(step: Step) -> str:
        return "; ".join(
            f"{', '.join(tasks)} at {instance.place_name(Place(here.number, position))}"
            for position, tasks in waits[step.task.id].items()
        )

    rows: list[list[Cell]] = [
        [
            step_number,
            step.task.id,
            step.task.name,
            usage_cell(step),
            ", ".join(step.task.tools),
            wait_for(step),
        ]
        for step_number, step in enumerate(steps, 1)
    ]
    return Table(_LABELS, rows)


def _work(
    here: Workplace, steps: Sequence[Step], labels: Table, groups: Sequence[Sequence[str]]
) -> Iterator[Table]:
    """A table for each group of products. Each repeats the columns that are of no one product."""
    instance, totals = here.schedule.instance, _totals(here)
    before, after = _columns_round_products(here, steps, len(totals))
    padding = [""] * (len(labels.headings) - 2)
    total_labels: list[list[Cell]] = [["", name, *padding] for name in totals]
    label_rows = [*labels.rows, *total_labels]
    times = [*(step.times for step in steps), *totals.values()]
    for products in groups:
        rows = [
            [
                *label_cells,
                *(cells[row] for cells in before.values()),
                *(by_product.get(product) or MISSING for product in products),
                *(cells[row] for cells in after.values()),
            ]
            for row, (label_cells, by_product) in enumerate(zip(label_rows, times, strict=True))
        ]
        named = products if len(instance.products) > 1 else ["Time"]
        yield Table([*labels.headings, *before, *named, *after], rows)


def _columns_round_products(
    here: Workplace, steps: Sequence[Step], total_rows: int
) -> tuple[_Columns, _Columns]:
    """The columns of times that come before those of the products, and those that come after."""
    instance = here.schedule.instance
    before: _Columns = {}
    after: _Columns = {}
    blanks: list[Cell] = [""] * total_rows
    if instance.positions:
        before["Start"] = [*(tidy(step.start) for step in steps), *blanks]
    if _shows_means(instance):
        after["Mean"] = [*(step.time for step in steps), here.work, *blanks[1:]]
    if any(step.task.machine_time for step in steps):
        after["Machine"] = [*(step.task.machine_time or "" for step in steps), *blanks]
    return before, after


def _totals(here: Workplace) -> dict[str, Mapping[str, float]]:
    """The rows under the tasks, each with a time for every product."""
    instance, schedule = here.schedule.instance, here.schedule
    most_work = most_by_product(instance, schedule.work)
    latest = most_by_product(instance, schedule.finish)
    totals = {"Total": here.times}
    if not instance.has_one_variant_of_each:
        totals = {"Mean": here.times, "Heaviest": most_work}
    if latest != most_work:
        totals["With waits"] = latest
    return totals


# The changes from today


def _reordered(evaluation: Evaluation) -> list[Place]:
    """The workplaces at which the tasks that stay are done in another order than today."""
    line = evaluation.instance
    if not (line.positions and line.has_current_line):
        return []
    today = todays_layout(line)
    return Rebalancing(line, today, evaluation.layout, takt_today=line.cycle_time).reordered


def _change_note(
    here: Workplace,
    changes: Table | None,
    today: set[Place],
    has_new_steps: bool,
    is_reordered: bool,
) -> str:
    if changes is None:
        return ""
    if here.place not in today:
        return "No one works at this position today." if here.position else "This station is new."
    said = []
    if changes.rows:
        said.append("Steps in bold are new here." if has_new_steps else "No step is new here.")
    if is_reordered:
        said.append("The tasks that stay are done in another order than today.")
    return " ".join(said) or "Nothing changes here."
