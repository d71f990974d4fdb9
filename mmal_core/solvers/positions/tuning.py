"""The values that tune the solvers for lines with positions.

Those that kernels read are compiled in, and stand at the top of moves.py, walk.py and faults.py.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A *part* is of the run's whole budget. A *sweep* is one move tried for each task.

    Temperatures and weights are multiples of a typical change in cost, and overruns are counted in
    mean task times, so that they suit any currency and any unit of time.
    """

    # The tree's budget, as a multiple of what the explorer has had.
    tree_share: float = 2.0  # under `auto`, on a small line
    long_tree_share: float = 0.05  # under `auto`, on any other
    exact_tree_share: float = 10.0  # under `exact`
    small_line: int = 60  # the most choices of a workplace that a small line's layout consists of
    longest_tree: int = 400  # With more choices than this, `auto` leaves the tree out.
    orders_to_try: int = 20_000  # steps, after which a station's order is left undecided
    most_remembered: int = 1 << 20  # partial lines, if the memory limit allows so many

    # From one round of coolings to the next.
    first_sweeps: int = 300
    most_sweeps: int = 100_000
    growth: float = 1.5  # of the length, after a round that saved no operator
    longest_part: float = 0.12
    longest_part_without_layout: float = 0.3
    polishing_part: float = 0.12  # at the end, for the best layout alone
    fresh_odds: float = 0.8  # of packing anew, and not changing the best layout
    fresh_odds_if_stations_differ: float = 0.15
    origin_odds: float = 0.4  # of going back to today's line or a warm start
    duplicates_odds: float = 0.3  # of allowing duplicates, in a start that has none
    keep_duplicates_odds: float = 0.75  # and in one that has some
    # Each size of line gets a part of the budget, in proportion to these.
    step_priority: float = 1.0  # for the nearest sizes that are leaner than the best
    leap_priority: float = 0.25  # for the leanest, and for that halfway to it
    same_priority: float = 0.7  # for the best layout's own size
    larger_priority: float = 0.3  # for the nearest larger ones

    # Packing.
    packing_share: float = 0.1  # of a round's length
    packing_share_if_exact: float = 0.6  # on a line with one variant
    fills_per_line: int = 200  # for each partial line in the beam
    first_fills: int = 250  # for the first station, which shows how many the budget allows
    most_fills: int = 200_000  # for one station
    early_turn_odds: float = 0.4  # of filling the few stations at one end before all the others
    vacancy_odds: float = 0.2  # that a fill leaves a position empty, if the line may have one
    # A placed task counts for up to so much more than its time: if it is long, if it is tied to one
    # position, and if a long chain of tasks follows it.
    most_bonuses: tuple[float, float, float] = (0.03, 0.03, 0.6)

    # Within one cooling.
    hot: float = 0.3
    cold: float = 0.02
    least_heat: float = 0.2  # Each cooling starts at a random part of `hot`, from this to 1.
    first_tail: float = 0.15  # the part of the workplaces that counts as heaviest, and as lightest
    balance_share: float = 0.05  # of a mean task's load, as a typical change in the load range
    sampled_variants: int = 8  # They stand for all variants in the mean of the waits.
    slow_variants: int = 2  # for each position: those that were slowest there of late
    full_units: int = 8  # at most, for the products with the most work
    mend_at: tuple[float, ...] = (0.75, 0.9, 0.96)  # when to mend the layout, however it stands

    # The weights of broken rules.
    first_weight: float = 10.0
    least_weight: float = 5.0  # times the temperature
    most_weight: float = 100.0  # likewise; far heavier ones would freeze the walk
    last_push: float = 200.0  # At the very end they may be so many times heavier, to mend the rest.
    weight_travel: float = 60.0  # how many times over a weight can grow e-fold in one cooling
    most_pace: float = 0.1  # the part by which a weight grows at one update
    first_broken: float = 0.2  # the part of the workplaces that may break a rule at first
    last_broken: float = 0.3  # how many of them may at last

    # CBC.
    terms_per_mb: int = 400  # the constraints on waiting that fit a megabyte of the memory limit


TUNING = Tuning()
