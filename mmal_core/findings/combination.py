"""Standard work combination: an operator's work, walks, waits and machines, against takt."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from mmal_core.model.checks import machine_pace
from mmal_core.model.decimals import from_ticks, to_ticks
from mmal_core.model.evaluation import Workplace, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Task
from mmal_core.wording import listing, with_unit

Kind = Literal["Manual", "Walk", "Wait", "Machine"]
LAST_WAIT = "Wait for the next unit"  # The label of the stretch that has no task.
_MOST_LAPS = 6  # No more laps of one machine's run are drawn.


class Stretch(NamedTuple):
    """A bar in a task's row, or without a task the wait for the next unit.

    A machine's run that passes the takt goes on from 0, as a stretch with the next `lap`.
    """

    kind: Kind
    task: Task | None
    start: float
    end: float
    lap: int = 0


@dataclass(frozen=True)
class Combination:
    """One variant at one workplace. `allowed` is the time that each operator has for a unit."""

    instance: Instance
    variant: str
    operators: int
    allowed: float
    stretches: tuple[Stretch, ...]

    @property
    def tasks(self) -> list[Task]:
        """The tasks, in the order in which they are done."""
        return list({each.task.id: each.task for each in self.stretches if each.task}.values())

    def total(self, kind: Kind) -> float:
        if kind == "Machine":
            return tidy(sum(task.machine_time for task in self.tasks))
        return tidy(sum(each.end - each.start for each in self.stretches if each.kind == kind))


def has_standard_work(instance: Instance) -> bool:
    """Whether the chart would show more than a Yamazumi does: a machine, a walk or a wait."""
    in_tasks = any(task.machine_time or task.value_class == "walk" for task in instance.tasks)
    return in_tasks or bool(instance.positions)


def combination(workplace: Workplace, variant: int | None = None) -> Combination:
    """The operator's standard work on one variant, by default the one that takes longest here."""
    instance = workplace.schedule.instance
    variant = workplace.slowest_variant if variant is None else variant
    allowed, finish = tidy(instance.cycle_time * workplace.operators), 0.0
    stretches: list[Stretch] = []
    for step in (step for step in workplace.steps(variant=variant) if step.share):
        if step.waited:
            stretches.append(Stretch("Wait", step.task, step.start - step.waited, step.start))
        kind: Kind = "Walk" if step.task.value_class == "walk" else "Manual"
        stretches.append(Stretch(kind, step.task, step.start, step.end))
        stretches += _machine_run(step.task, step.end, allowed)
        finish = tidy(step.end)
    if finish < allowed:
        stretches.append(Stretch("Wait", None, finish, allowed))
    name = instance.variant_name(variant)
    return Combination(instance, name, workplace.operators, allowed, tuple(stretches))


def _machine_run(task: Task, start: float, allowed: float) -> Iterator[Stretch]:
    """The machine's unattended time, cut into laps that each end at the takt at the latest."""
    left, limit = to_ticks(task.machine_time), to_ticks(allowed)
    begin = to_ticks(start) % limit
    for lap in range(_MOST_LAPS):
        if left > 0:
            end = min(begin + left, limit)
            yield Stretch("Machine", task, from_ticks(begin), from_ticks(end), lap)
            left, begin = left - (end - begin), 0


def summary(found: Combination) -> str:
    """The totals against the takt, and any machine that is still running when it is needed."""
    instance, time_unit = found.instance, found.instance.time_unit
    kinds: dict[Kind, str] = {"Manual": "manual work", "Walk": "walking", "Wait": "waiting"}
    times = {words: found.total(kind) for kind, words in kinds.items()}
    parts = [f"{with_unit(time, time_unit)} of {words}" for words, time in times.items() if time]
    allowed = with_unit(found.allowed, time_unit)
    room = f"a takt of {allowed}"
    if found.operators > 1:
        room = f"the {allowed} that each of {found.operators} operators has"
    who = found.variant if len(instance.variants) > 1 else "A unit"
    said = [f"{who} has {listing(parts)}, in {room}."]
    if (over := tidy(sum(times.values()) - found.allowed)) > 1e-9:
        said.append(f"It runs over by {with_unit(over, time_unit)}.")
    if running := found.total("Machine"):
        said.append(f"Machines run unattended for {with_unit(running, time_unit)}.")
    for task in found.tasks:
        if machine_pace(task) > to_ticks(instance.cycle_time):
            said.append(f"The machine of task '{task.label}' cannot keep the takt.")
    return " ".join(said)
