"""A sequence of units beside the usual ones, and what the peak that calls for it saves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from mmal_core.analysis.comparison import best_of, is_proved
from mmal_core.analysis.respacing import respaced
from mmal_core.analysis.sizing import fewest_operators
from mmal_core.analysis.spacing import Driver, SpacingRule, find_drivers, spacing_rules
from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.model.evaluation import TOLERANCE, Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.result import OnProgress, Result, ShouldStop
from mmal_core.model.sequence.overload import Overload, Paces
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.sequence.units import Lineup, batch_order, levelled, lineup_of_rows
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve
from mmal_core.solvers.sequence import sequence as find_sequence

SequenceKind = Literal["found", "own", "listed", "level", "batches"]


class Unit(NamedTuple):
    """One unit at one workplace: its operator from 1, how late they leave it, and its overload."""

    name: str
    operator: int
    late: float
    overload: float


@dataclass(frozen=True)
class Launch:
    """Sequences of the same units on the layout of `design`. None leaves less than `lower_bound`.

    `units` has the units of each item, by its name. `without_peak` is the same line designed
    with a peak of 100%, if that was tried. The layout `is_rushed` if it was designed for this
    search, and that step was stopped.
    """

    design: Result
    paces: Paces
    units: Mapping[str, int]
    sequences: Mapping[SequenceKind, Overload]
    lower_bound: float | None
    without_peak: Result | None
    is_rushed: bool = False

    @property
    def evaluation(self) -> Evaluation:
        assert self.design.evaluation is not None
        return self.design.evaluation

    @property
    def best_kind(self) -> SequenceKind:
        return min(self.sequences, key=lambda kind: self.sequences[kind].steps)

    @property
    def best(self) -> Overload:
        return self.sequences[self.best_kind]

    @property
    def is_of_listed_orders(self) -> bool:
        """Whether the units are the user's own orders, and not a plan or drawn ones."""
        return "listed" in self.sequences

    @property
    def proved(self) -> bool:
        return (self.lower_bound or 0) >= self.best.total * (1 - TOLERANCE)

    @property
    def is_unfinished(self) -> bool:
        """Whether a search was begun, and more of it could change the sequence or the saving."""
        if self.is_rushed:
            return True
        if "found" not in self.sequences or not self.late_places:
            return False
        return not (self.proved and self.without_peak and is_size_known(self.without_peak))

    @cached_property
    def late_places(self) -> list[Place]:
        """The workplaces where some unit passes the takt. With none, any sequence works."""
        return [at for at, pace in self.paces.workplaces.items() if pace.can_run_late(self.units)]

    @cached_property
    def drivers(self) -> list[Driver]:
        return find_drivers(self.evaluation, self.paces, self.best.order)

    @cached_property
    def spacing_rules(self) -> list[SpacingRule]:
        """The spacing rules that the best sequence keeps."""
        return spacing_rules(self.drivers, self.paces.items, self.best.order)

    @property
    def operators_saved(self) -> int | None:
        """How many operators the peak saves. None without a layout to compare with."""
        other = self.without_peak.evaluation if self.without_peak else None
        return other.operators - self.evaluation.operators if other else None

    @property
    def peak_is_futile(self) -> bool:
        """Whether the peak needs more relief work than the operators that it saves could do."""
        relief, saved = self.minutes_per_hour(self.best.total), self.operators_saved
        return saved is not None and relief > 60 * max(saved, 0)

    def minutes_per_hour(self, overload: float) -> float:
        """Relief work for each hour that the line runs, whatever the unit of time."""
        return 60 * overload / (sum(self.units.values()) * self.evaluation.cycle_time)

    def follow(self, kind: SequenceKind, at: Place) -> list[Unit]:
        """Each unit of that sequence, as it leaves this workplace."""
        pace, time = self.paces.workplaces[at], self.paces.time
        sequence = self.sequences[kind].order
        return [
            Unit(sequence[slot], slot % pace.operators + 1, time(late), time(undone))
            for slot, (late, undone) in enumerate(pace.follow(sequence))
        ]


def launch_of(
    design: Result,
    units: Mapping[str, int],
    found: Sequence[str] = (),
    lower_bound: float | None = None,
    own: Sequence[str] = (),
    without_peak: Result | None = None,
) -> Launch:
    """Evaluate each sequence afresh. What is for other units or another line is left out."""
    assert design.layout is not None
    paces = Paces(design.instance, design.layout)
    units = {name: units[name] for name in paces.items if units.get(name)}
    listed, products = batch_order(units), list(design.instance.shares)
    has_list = design.instance.orders and not design.instance.orders_are_drawn
    given: dict[SequenceKind, Sequence[str]] = {
        "found": found,
        "own": own,
        "listed": listed if has_list else (),
        "level": levelled(units, paces.items),
        "batches": sorted(listed, key=lambda name: products.index(paces.items[name].product)),
    }
    sequences = {
        kind: paces.evaluate(sequence)
        for kind, sequence in given.items()
        if sorted(sequence) == sorted(listed)
    }
    least = min(overload.total for overload in sequences.values())
    if without_peak and not without_peak.answers(_line_without_peak(design), "cost"):
        without_peak = None
    holds = "found" in sequences and (lower_bound or 0) <= least
    return Launch(design, paces, units, sequences, lower_bound if holds else None, without_peak)


def lineup_in(result: SequenceResult) -> Lineup:
    """The sequence that was found, with each unit under the name of its item."""
    return lineup_of_rows(result.design.instance, result.order_rows or result.sequence)


class Search(NamedTuple):
    """What `search_sequence` found. A part is None if its step was not reached."""

    design: Result
    found: SequenceResult | None = None
    without_peak: Result | None = None
    is_rushed: bool = False


def search_sequence(
    design: Result,
    settings: Settings,
    units: int | None = None,
    *,
    earlier: Launch | None = None,
    warm_starts: Iterable[Sequence[str]] = (),
    on_step: Callable[[str], None] = lambda step: None,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Search:
    """Sequence the units, then design the line without its peak. Each step has the whole budget.

    `earlier` must be for the same units. Its bound stays, and its line without a peak is improved.
    """
    on_step("Sequencing the units")
    found = find_sequence(
        design,
        settings,
        units=units,
        warm_starts=warm_starts,
        on_progress=on_progress,
        should_stop=should_stop,
    )
    if design.instance.orders:
        on_step("Spacing out the options")
        found = _with_simple_rules(found, should_stop)
    is_same_line = earlier and earlier.design.instance == design.instance
    if earlier and earlier.lower_bound and is_same_line and earlier.design.layout == design.layout:
        found = replace(found, lower_bound=max(earlier.lower_bound, found.lower_bound or 0))
    other = earlier.without_peak if earlier else None
    if other and not other.answers(_line_without_peak(design), "cost"):
        other = None
    if not (other and is_size_known(other)) and not (should_stop and should_stop()):
        on_step("Designing the line without a peak, to compare")
        other = solve_without_peak(design, settings, on_progress, should_stop, other)
    return Search(design, found, other)


def _with_simple_rules(found: SequenceResult, should_stop: ShouldStop | None) -> SequenceResult:
    """The result with its orders swapped about, so that a planner's rules describe it."""
    evaluation, sequence = found.design.evaluation, lineup_in(found)
    if evaluation is None or not sequence:
        return found
    paces = Paces(evaluation.instance, evaluation.layout)
    spaced = paces.evaluate(
        respaced(paces, find_drivers(evaluation, paces, sequence), sequence, should_stop)
    )
    items = [paces.items[name] for name in spaced.order]
    return replace(
        found,
        sequence=tuple(item.product for item in items),
        order_rows=tuple(item.row for item in items if item.row),
        overload=spaced.total,
        overload_by_station=spaced.by_station,
    )


def is_size_known(result: Result) -> bool:
    """Whether the result is proved, or at least that no layout has fewer operators."""
    fewest = fewest_operators(result.instance, result.strategy)
    return is_proved(result) or bool(result.evaluation and result.evaluation.operators <= fewest)


def solve_without_peak(
    design: Result,
    settings: Settings,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
    earlier: Result | None = None,
) -> Result:
    """Design the line with a peak of 100%, at the same takt, prices and strategy."""
    line = _line_without_peak(design)
    settings = replace(settings, strategy=design.strategy, objective="cost")
    starts = [each.layout for each in (design, earlier) if each and each.layout]
    found = solve(
        line, settings, warm_starts=starts, on_progress=on_progress, should_stop=should_stop
    )
    return best_of(earlier, found) if earlier else found


def _line_without_peak(design: Result) -> Instance:
    return with_prices_pinned(design.instance).with_line(peak_percent=100.0)
