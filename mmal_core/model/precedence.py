"""Questions about the precedence graph."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import chain

from mmal_core.model.parts import Task


def work_order(tasks: Sequence[Task]) -> tuple[Task, ...]:
    """Sort tasks so that each follows its predecessors, keeping the given order where it can."""
    index_of = {task.id: index for index, task in enumerate(tasks)}
    sorter = TopologicalSorter({task.id: task.predecessors for task in tasks})
    sorter.prepare()
    ready: list[int] = []
    ordered = []
    while sorter.is_active():
        for task_id in sorter.get_ready():
            heappush(ready, index_of[task_id])
        ordered.append(tasks[heappop(ready)])
        sorter.done(ordered[-1].id)
    return tuple(ordered)


def find_cycles(tasks: Sequence[Task]) -> Iterator[list[str]]:
    """Yield loops that share no task, each as ids from a task round to itself."""
    graph = {task.id: task.predecessors for task in tasks}
    while True:
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            cycle = error.args[1]
            yield cycle
            graph.update(dict.fromkeys(cycle, ()))
        else:
            return


def product_arcs(ordered_tasks: Sequence[Task], product: str) -> list[tuple[str, str]]:
    """The (before, after) pairs among one product's tasks, passing through those it skips."""
    is_done = [product in task.times for task in ordered_tasks]
    befores, afters = arcs_among(predecessor_rows(ordered_tasks), is_done)
    pairs = zip(befores, afters, strict=True)
    return [(ordered_tasks[before].id, ordered_tasks[after].id) for before, after in pairs]


def predecessor_rows(ordered_tasks: Sequence[Task]) -> list[list[int]]:
    """For each task, the rows of its direct predecessors."""
    row_of = {task.id: row for row, task in enumerate(ordered_tasks)}
    return [[row_of[before] for before in task.predecessors] for task in ordered_tasks]


def arcs_among(
    predecessors: Sequence[Sequence[int]], is_done: Sequence[bool]
) -> tuple[list[int], list[int]]:
    """The arcs among the tasks that are done, as a list of earlier rows and one of later rows."""
    passed_on: dict[int, list[int]] = {}  # For a skipped task, the done ones that it stands for.
    befores: list[int] = []
    afters: list[int] = []
    for row, direct in enumerate(predecessors):
        nearest = direct
        if not passed_on.keys().isdisjoint(direct):
            nearest = list(dict.fromkeys(chain(*(passed_on.get(p, (p,)) for p in direct))))
        if is_done[row]:
            befores += nearest
            afters += [row] * len(nearest)
        else:
            passed_on[row] = list(nearest)
    return befores, afters
