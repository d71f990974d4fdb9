"""Add and remove precedence links, and find those that cost a station."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from math import ceil
from time import monotonic

import networkx as nx

from mmal_core.errors import refusal
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.settings import Settings, scaled
from mmal_core.solvers.dispatch import solve

Link = tuple[str, str]  # The task that comes first, and the task that waits for it.

_TRIAL = 0.05  # The part of the budget that one trial without some links may take.
_ALL_TRIALS = 2  # Together they may take this many times the time limit.


def with_link(line: Instance, before: str, after: str) -> Instance:
    """The line with `after` waiting for `before`.

    Raises `InputError` if the link is there already, or would close a loop.
    """
    graph = _graph(line)
    if before not in graph or after not in graph:
        raise refusal("That task is no longer in the line.", "Choose another.")
    if before == after:
        raise refusal("A task cannot wait for itself.", "Choose another task.")
    if graph.has_edge(before, after):
        raise refusal(f"{after} waits for {before} already.", "Choose another task.")
    if nx.has_path(graph, after, before):
        chain = nx.shortest_path(graph, after, before)
        shown = chain if len(chain) <= 8 else [*chain[:4], "…", *chain[-3:]]
        raise refusal(
            f"{before} cannot come before {after}, because it has to wait for {after}: "
            f"{' → '.join(shown)}.",
            "Remove one of those links first.",
        )
    tasks = (
        replace(task, predecessors=(*task.predecessors, before)) if task.id == after else task
        for task in line.tasks
    )
    return replace(line, tasks=tuple(tasks))


def without_links(line: Instance, links: Collection[Link]) -> Instance:
    gone = set(links)
    tasks = (
        replace(task, predecessors=tuple(p for p in task.predecessors if (p, task.id) not in gone))
        for task in line.tasks
    )
    return replace(line, tasks=tuple(tasks))


@dataclass(frozen=True)
class CostlyLink:
    """Without this link alone, a layout with so many operators was found."""

    before: str
    after: str
    operators: int


@dataclass(frozen=True)
class LinkSearch:
    """`fewest` operators were found with every link, and fewer than `needed` cannot do.

    Without a layout, `fewest` is None. It was proved of each link that is not `costly`, nor among
    the `undecided`, that its removal alone leaves no layout with less than `fewest`.
    """

    fewest: int | None
    needed: int
    costly: tuple[CostlyLink, ...] = ()
    undecided: int = 0

    @property
    def is_finished(self) -> bool:
        return self.fewest == self.needed and not self.undecided


def find_costly_links(
    line: Instance,
    settings: Settings,
    *,
    warm_starts: Iterable[Layout] = (),
    on_step: Callable[[str, float], None] = lambda step, fraction: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop = lambda: False,
) -> LinkSearch:
    """The links whose removal alone lets the line run with fewer operators, whatever the prices.

    Links are tried in groups. If the line is no shorter without a whole group, none of its links
    matters. Any other group is halved, and those that gave a shorter line are followed up first.
    """
    line = _counting_operators(line)
    settings = replace(settings, solver="auto", objective="cost")
    on_step("Finding the shortest line with every link", 0.0)
    first = solve(
        line, settings, warm_starts=warm_starts, on_progress=on_progress, should_stop=should_stop
    )
    links = sorted(nx.transitive_reduction(_graph(line)).edges, key=lambda k: line.row_of[k[1]])
    if first.layout is None or first.evaluation is None:
        return LinkSearch(None, _needed(first), undecided=len(links))
    best, fewest = first.layout, first.evaluation.operators
    groups: deque[list[Link]] = deque([links] if links else [])
    costly: list[CostlyLink] = []
    brief = scaled(settings, _TRIAL)
    undecided, started, allowed = len(links), monotonic(), settings.time_limit * _ALL_TRIALS
    while groups and not should_stop() and (spent := monotonic() - started) < allowed:
        on_step(f"Trying the links: {undecided:,} to go", spent / allowed)
        group = groups.popleft()
        trial = solve(
            without_links(line, group), brief, warm_starts=[best], should_stop=should_stop
        )
        operators = trial.evaluation.operators if trial.evaluation else fewest
        halves = [group[: len(group) // 2], group[len(group) // 2 :]] if len(group) > 1 else []
        if _needed(trial) >= fewest:
            undecided -= len(group)
        elif trial.layout is None or operators >= fewest:
            groups.extend(halves)
        elif evaluate(line, trial.layout, settings.strategy).feasible:
            # It keeps every link, so the first search fell short, and its verdicts must be redone.
            best, fewest = trial.layout, operators
            groups, costly, undecided = deque([links]), [], len(links)
        elif halves:
            groups.extendleft(halves)
        else:
            costly.append(CostlyLink(*group[0], operators))
            undecided -= 1
        if len(group) == len(links) and _needed(trial) > _needed(first):
            first = trial  # A bound that holds without the links also holds with them.
    costly.sort(key=lambda link: (link.operators, line.row_of[link.after]))
    return LinkSearch(fewest, _needed(first), tuple(costly), undecided)


def _graph(line: Instance) -> nx.DiGraph:
    return nx.DiGraph({task.id: task.predecessors for task in line.tasks}).reverse()


def _needed(result: Result) -> int:
    """The fewest operators that the bound allows, on a line from `_counting_operators`."""
    return ceil((result.lower_bound or 0) - 1e-6)


def _counting_operators(line: Instance) -> Instance:
    """The line, built anew and priced so that a layout costs its number of operators."""
    tasks = (
        replace(task, equipment_cost=0.0, costs_by_station=(), current_stations=())
        for task in line.tasks
    )
    parameters = replace(
        line.line,
        max_stations=line.max_stations,
        max_moves=None,
        station_cost=1.0,
        beta=0.0,
        move_cost=0.0,
        assumed_equipment_percent=0.0,
        assumed_move_percent=0.0,
    )
    return replace(line, tasks=tuple(tasks), line=parameters, tool_costs={})
