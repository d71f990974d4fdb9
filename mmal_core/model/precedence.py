"""Questions about the precedence graph."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush

from mmal_core.model.parts import Task


def work_order(tasks: Sequence[Task]) -> tuple[Task, ...]:
    """Sort tasks so that each follows its predecessors, keeping the given order where it can."""
    position = {task.id: index for index, task in enumerate(tasks)}
    sorter = TopologicalSorter({task.id: task.predecessors for task in tasks})
    sorter.prepare()
    ready: list[int] = []
    ordered = []
    while sorter.is_active():
        for task_id in sorter.get_ready():
            heappush(ready, position[task_id])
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
    stands_for: dict[str, list[str]] = {}
    arcs: list[tuple[str, str]] = []
    for task in ordered_tasks:
        before: list[str] = []
        for predecessor in task.predecessors:
            before += stands_for[predecessor]
        if len(task.predecessors) > 1:
            before = list(dict.fromkeys(before))
        if product in task.times:
            for earlier in before:
                arcs.append((earlier, task.id))
            stands_for[task.id] = [task.id]
        else:
            stands_for[task.id] = before
    return arcs
