"""What differs between two versions of a line, and how the earlier one was read."""

from collections.abc import Iterator

from mmal_core.analysis.differences import ABSENT, further_changes, parameter_text, task_inputs
from mmal_core.io import ReadOptions
from mmal_core.io.options import ROLES
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.parts import Task
from mmal_core.wording import listing, number, shortened, with_unit

# What each field of `ReadOptions` does: a sentence with a place for its value, or one for each.
_READINGS: dict[str, str | dict[str, str]] = {
    "allowance": "An allowance of {}% is added to every time.",
    "rating_column": "Each time is multiplied by the rating in {}.",
    "combine_times": {
        "sum": "The time columns are added up.",
        "mean": "The time columns are averaged.",
        "sides": "The time columns are the sides of the line.",
        "stations": "The time columns are today's stations.",
    },
    "times_are": {
        "running": "The times are those of a running clock.",
        "durations": "The times are the tasks' own, though they keep rising.",
    },
    "repeated_rows": {
        "readings": "Rows that name one task are readings of it.",
        "tasks": "Rows with one name are separate tasks.",
    },
    "typed_cells": "Cells that still hold the same are read as you typed them: {}.",
    "roles": "Columns are read as you marked them: {}.",
    "first_row": "The tasks begin in row {}.",
    "last_row": "The tasks end in row {}.",
    "skip_rows": "These rows are no tasks: {}.",
    "blocks": "The sheet's blocks are {}.",
    "line": "The line has {}.",
    "keep_order": "Each task follows the one above it.",
    "sheets": "The tasks are read from {}.",
    "header_row": "The headings are in row {}.",
    "id_column": "Task ids come from {}.",
    "name_column": "Task names come from {}.",
    "predecessor_columns": "Predecessors come from {}.",
    "successor_columns": "Successors come from {}.",
    "time_columns": "Times come from {}.",
    "product_column": "Each row's product comes from {}.",
    "cost_column": "Equipment costs come from {}.",
    "allowed_column": "Allowed stations come from {}.",
    "current_column": "Today's line comes from {}.",
    "tool_columns": "Tools come from {}.",
    "ranges": {"range": "3-5 means tasks 3, 4 and 5.", "pair": "3-5 means only tasks 3 and 5."},
    "decimal": "The decimal mark is a {}.",
    "clock": {"mm:ss": "1:30 means 90 seconds.", "h:mm": "1:30 means 90 minutes."},
    "time_unit": "Plain times are in {}.",
    "encoding": "The text is read as {}.",
    "merge_by_id": "Rows with one id are one task.",
    "sections": "The sheets are sections of one line.",
    "tasks_across": "Each column is a task.",
    "tasks_down": "Each row is a task.",
    "split_at_spaces": "Spaces part the cells.",
    "unused_codes": "No order has these option codes: {}.",
    "keep_sums": "Rows that are sums are tasks too.",
    "below_total": {
        "tasks": "The rows below the total are tasks.",
        "skip": "The rows below the total are left out.",
    },
    "successor_sheets": "Each task's successors are listed in {}.",
    "predecessor_sheets": "Each task's predecessors are listed in {}.",
    "skip_sheets": "Nothing is read from {}.",
}


def reading_in_words(options: ReadOptions) -> Iterator[str]:
    """A sentence for each correction to the reading. Those that change the times come first."""
    usual = ReadOptions()
    for name, words in _READINGS.items():
        value = getattr(options, name)
        if value == getattr(usual, name):
            continue
        if isinstance(words, dict):
            yield words[value]
        elif (name, value) == ("header_row", 0):
            yield "There are no headings."
        elif name == "roles":
            marked = (f"“{column}” ({ROLES[role].label.lower()})" for column, role in value.items())
            yield words.format(listing(marked, 6))
        elif name == "typed_cells":
            yield words.format(listing((cell.address for cell in value), 6))
        elif name == "line":
            yield words.format(listing(f"{key} {given}" for key, given in value.items()))
        elif name in ("skip_rows", "unused_codes"):
            yield words.format(listing(value, 6))
        elif "column" in name or "sheets" in name:
            names = [value] if isinstance(value, str) else value
            yield words.format(listing((f"“{each}”" for each in names if each), 6) or "no column")
        else:
            yield words.format(number(value) if name == "allowance" else value)


def changes(old: Instance, new: Instance) -> list[str]:
    """A sentence for each parameter, product, option, limit and task that differs."""
    found = [
        f"{PARAMETERS[name].label}: {_value(name, first)} → {_value(name, value)}."
        for name, value in vars(new.line).items()
        if value != (first := getattr(old.line, name))
    ]
    for noun, before, after in (
        ("Products", old.shares, new.shares),
        ("Tasks", old.task_by_id, new.task_by_id),
    ):
        for verb, these, those in (("added", after, before), ("removed", before, after)):
            if names := [name for name in these if name not in those]:
                found.append(f"{noun} {verb}: {listing(names, 8)}.")
    earlier = {product.name: product for product in old.products}
    for product in new.products:
        if (was := earlier.get(product.name, product)).demand != product.demand:
            found.append(f"Demand for {was.name}: {number(was.demand)} → {number(product.demand)}.")
        elif was.mixes != product.mixes:
            found.append(f"The further mixes of {was.name} changed.")
    found += (f"{each.what}: {each.before} → {each.after}." for each in further_changes(old, new))
    for task in new.tasks:
        earlier_task = old.task_by_id.get(task.id)
        if earlier_task and (differences := list(_of_task(earlier_task, task, old, new))):
            found.append(f"{shortened(task.label, 50)}: {'; '.join(differences)}.")
    if old.rules != new.rules:
        found.append("The rules changed.")
    if old.tool_costs != new.tool_costs:
        found.append("The tools' prices changed.")
    return found


def _value(name: str, value: float | str | None) -> str:
    return number(value) if isinstance(value, int | float) else parameter_text(name, value)


def _of_task(was: Task, task: Task, old: Instance, new: Instance) -> Iterator[str]:
    for product in new.shares:
        before, after = was.times.get(product, 0), task.times.get(product, 0)
        if product in old.shares and before != after:
            whose = f" for {product}" if len(new.products) > 1 else ""
            yield f"time{whose} {number(before)} → {with_unit(after, new.time_unit)}"
    earlier, later = task_inputs(old, was), task_inputs(new, task)
    for what in {**earlier, **later}:
        if earlier.get(what) != later.get(what):
            yield f"{what} {earlier.get(what, ABSENT)} → {later.get(what, ABSENT)}"
