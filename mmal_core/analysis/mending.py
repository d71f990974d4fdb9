"""The fewest moves after which a layout that breaks a rule keeps them all."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from mmal_core.analysis.rebalancing.by_hand import Locks
from mmal_core.analysis.rebalancing.placing import placed
from mmal_core.analysis.rebalancing.today import as_todays_line, moves, moves_from
from mmal_core.analysis.sizing import fewest_operators
from mmal_core.model import checks
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.evaluator import evaluate
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Layout
from mmal_core.model.reordering import in_familiar_order
from mmal_core.model.result import Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.objectives.probing import Budget, LimitSearch, without_prices

# The most that a step may take of the budget. Narrowing down the moves gets what they leave.
_FIRST_TRY_PART, _ANY_LAYOUT_PART, _CHEAPEST_PART = 0.3, 0.2, 0.1


@dataclass(frozen=True)
class Mending:
    """What a search for the fewest moves found. Without a `layout`, it found none.

    The rest is proved: no layout with as few operators takes fewer moves than `fewest_possible`,
    the line `needs_more_operators` than it has, or it `is_impossible` with any number. A
    mending that `is_sent` came by a link or a file, and has lost its proofs.
    """

    layout: Layout | None
    fewest_possible: int = 0
    needs_more_operators: bool = False
    is_impossible: bool = False
    is_sent: bool = False


def mend(
    broken: Evaluation,
    operators: int,
    settings: Settings,
    *,
    locked: Collection[str] = (),
    earlier: Mending | None = None,
    on_step: Callable[[str], None] = lambda step: None,
    should_stop: ShouldStop | None = None,
) -> Mending:
    """Search for the fewest moves from the broken layout, which has so many `operators` now.

    One move to a new operator is no bargain. So operators are added only if no layout is found
    without them, and then no more than a search for the cheapest layout takes.
    """
    budget, earlier = Budget(settings, should_stop), earlier or Mending(None)
    standing = as_todays_line(broken.instance, broken.layout).with_line(max_moves=None)
    locks = Locks(standing, broken.layout, locked)
    line, start = locks.instance, locks.inward(broken.layout)
    in_hand = [locks.inward(earlier.layout)] if earlier.layout else []
    least = moves_needed(broken)

    def cheapest(line: Instance, part: float, starts: Sequence[Layout]) -> Result:
        allowed = budget.grant(part * budget.total)
        return solve(line, allowed, warm_starts=starts, should_stop=should_stop)

    on_step("Looking for the fewest moves")
    allowed = min(operators, line.line.max_headcount or operators)
    search = _fewest_moves(line, allowed, least, in_hand)
    needs_more = earlier.needs_more_operators or fewest_operators(line, settings.strategy) > allowed
    if not needs_more:
        _find_a_first_layout(search, budget, start)
        needs_more = search.impossible
    if search.layout is None and not budget.stopped():
        on_step("Looking for any layout that builds these orders")
        free = cheapest(line, _ANY_LAYOUT_PART, [*in_hand, start])
        if free.status == "infeasible":
            return Mending(None, is_impossible=True)
        if free.evaluation is None:
            return Mending(None, needs_more_operators=needs_more)
        allowed = max(allowed, free.evaluation.operators)
        search = _fewest_moves(line, allowed, least, [*in_hand, free.evaluation.layout])
        on_step("Looking for the fewest moves")
    search.run(budget, 1 - _CHEAPEST_PART)
    if search.layout is None:
        return earlier
    limited = line.with_line(max_headcount=allowed, max_moves=search.value)
    best = locks.outward(cheapest(limited, _CHEAPEST_PART, [search.layout]).layout or search.layout)
    # A task's copies at two positions cannot both be stated as today's. The search then counted
    # one as a move, so its bound is no use.
    bound = least if moves(line, start) else search.bound
    return Mending(_in_old_order(broken, best), bound, needs_more)


def moves_needed(broken: Evaluation) -> int:
    """A lower bound on the moves: one for each workplace that must give up a task.

    A workplace must if it holds too much, even when nobody waits. That takes a move of its own,
    unless a copy of one of its tasks stands elsewhere, or a task that comes could bring another
    operator.
    """
    if broken.instance.line.max_operators > 1:
        return 0
    alone = (replace(here.schedule, shared=None) for here in broken.workplaces)
    return sum(
        1
        for here in alone
        if broken.duplicated.keys().isdisjoint(here.row_of)
        and (any(checks.cycle_time(here)) or any(checks.within_budgets(here)))
    )


def _fewest_moves(
    line: Instance, operators: int, least: int, in_hand: Sequence[Layout]
) -> LimitSearch:
    """A search for the least limit on moves at which so many operators have a layout."""
    bare = without_prices(line.with_line(max_headcount=operators, max_moves=0))
    search = LimitSearch(
        line_at=lambda most: bare.with_line(max_moves=most),
        need=lambda layout: len(moves(line, layout)),
        bound=least,
        ceiling=sum(len(task.times) for task in line.tasks),
    )
    for layout in in_hand:
        if evaluate(line, layout).operators <= operators:
            search.offer(layout)
    return search


def _find_a_first_layout(search: LimitSearch, budget: Budget, start: Layout) -> None:
    """Try the fewest moves that might do, and then any number.

    A bisection would spread the time so thinly that a large line got no layout at all.
    """
    for most in (search.bound, search.ceiling):
        if search.layout or budget.stopped():
            return
        tried = budget.probe(search.line_at(most), _FIRST_TRY_PART * budget.total, near=start)
        if tried.layout:
            search.offer(tried.layout)
        elif tried.status == "infeasible":
            search.bound = most + 1


def _in_old_order(broken: Evaluation, mended: Layout) -> Layout:
    """The mended layout, with each station's tasks in their old order wherever that will do."""
    line, moved = broken.instance, broken.layout
    for move in moves_from(broken.layout.places_by_task(), line, mended):
        moved = placed(line, moved, move.task, move.place, move.products)
    return in_familiar_order(line, mended, moved)
