"""A task as a block with a label, as the Yamazumi and the Gantt chart draw it."""

from collections.abc import Container, Iterable
from textwrap import wrap
from typing import Any, NamedTuple

from mmal_core.charts import style
from mmal_core.findings.about import place_title
from mmal_core.findings.value_classes import NAMES, classes_in
from mmal_core.model.evaluation import Shares, Workplace
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.parts import Task
from mmal_core.model.schedule import Step
from mmal_core.wording import listing, percent, shortened, with_unit

LETTER, LINE = 5.9, 14.5  # Pixels.
TEXT_IN_BLOCKS: dict[str, Any] = {
    "hoverinfo": "text",
    "textposition": "inside",
    "textangle": 0,
    "textfont": {"size": 11, "color": style.INK},
    "insidetextanchor": "middle",
}

_LONGEST_ID = 10
_FEWEST_LETTERS = 8  # A narrower block has only its task's id.
_MOST_PRODUCTS = 12
_DUPLICATED, _PLAIN = "Duplicated task", "Task"


class Block(NamedTuple):
    """One task at a workplace. Its times are for each of the operators there.

    It starts at `base`, just after the operator has `waited` so long for another.
    """

    step: Step
    place: Place
    base: float
    time: float
    waited: float = 0.0


class Scale(NamedTuple):
    """The pixels across one workplace, and up one unit of time."""

    across: float
    up: float


class Group(NamedTuple):
    """Blocks of one colour."""

    name: str
    color: str
    blocks: list[Block]

    @property
    def is_in_legend(self) -> bool:
        return self.name != _PLAIN


def stacked_blocks(here: Workplace, shares: Shares | None = None) -> list[Block]:
    """The tasks from the bottom up, timed for the plan or for the given shares."""
    return blocks_of(here, here.steps(shares))


def blocks_of(here: Workplace, steps: Iterable[Step]) -> list[Block]:
    """Those of the workplace's steps that take any time."""
    each = here.operators
    return [
        Block(step, here.place, step.start / each, step.time / each, step.waited / each)
        for step in steps
        if step.time
    ]


def by_color(
    instance: Instance, blocks: Iterable[Block], duplicated: Container[str]
) -> list[Group]:
    """A group for each value class, or one for all tasks, and then one for duplicated tasks."""
    names = classes_in(instance) or {"": _PLAIN}
    groups = {kind: Group(name, style.VALUE_COLORS[kind], []) for kind, name in names.items()}
    copies = Group(_DUPLICATED, style.DUPLICATED, [])
    for block in blocks:
        task = block.step.task
        (copies if task.id in duplicated else groups[task.value_class]).blocks.append(block)
    return [group for group in (*groups.values(), copies) if group.blocks]


def block_lines(block: Block, scale: Scale) -> list[str]:
    """The label of a block in a stack."""
    return label_lines(block.step.task, style.BAR_WIDTH * scale.across, block.time * scale.up)


def label_lines(task: Task, width: float, height: float) -> list[str]:
    """The task's id, and as much of its name as a box of so many pixels has room for."""
    letters, rows = int(width / LETTER), max(1, int(height / LINE))
    if letters < _FEWEST_LETTERS or letters * rows < min(len(task.label), len(task.id) + 12):
        return [shortened(task.id, max(letters, _LONGEST_ID))]
    lines = wrap(task.label, letters)
    lines[rows - 1 :] = [shortened(" ".join(lines[rows - 1 :]), letters)]
    return [line for line in lines if line]


def usage_note(step: Step) -> str:
    """Which units need the task, and their part of those shown. Empty if all of them do."""
    if not step.task.usage:
        return ""
    part = f" ({percent(step.share)} of units)" if round(step.share, 9) < 1 else ""
    return f"Only with {step.task.usage}{part}"


def task_hover(instance: Instance, block: Block) -> str:
    task, time_unit = block.step.task, instance.time_unit
    times = [f"{p}: {with_unit(time, time_unit)}" for p, time in block.step.times.items()]
    if len(times) > _MOST_PRODUCTS:
        times[_MOST_PRODUCTS:] = ["…"]
    lines = [
        place_title(instance, block.place),
        *times,
        shortened(usage_note(block.step), 80),
        NAMES[task.value_class] if task.value_class else "",
        f"Needs {listing(task.tools, most=4)}" if task.tools else "",
    ]
    name = "<br>".join(map(style.escape, wrap(task.label, 44, max_lines=4, placeholder="…")))
    return "<br>".join([f"<b>{name}</b>", *(style.escape(line) for line in lines if line)])


def wait_note(instance: Instance, step: Step) -> str:
    """How long the operator waits before the step, and for which task."""
    waited = with_unit(step.waited, instance.time_unit)
    cause = f" for task {step.waits_for}" if step.waits_for else ""
    return f"Waits {waited}{cause}"
