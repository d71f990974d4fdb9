"""The tuning values of `exact`. They change how soon a proof is found, never its truth."""

from dataclasses import dataclass

from mmal_core.solvers.presolve import Opening


@dataclass(frozen=True)
class ExactTuning:
    # The parts of the run's budget that `exact` gives to its stages. The passes get the rest.
    table: float = 0.4
    annealing: float = 0.25  # Only without a cost-to-go table.

    # The cost-to-go table.
    table_overrun: float = 1.3  # A busy machine may take this much longer than was expected.
    table_picks: int = 1 << 13  # A set with more picks than this leaves the line without one.
    table_picks_per_row: int = 20  # Assumed before the sets have been listed.
    table_sample: int = 100  # The rows whose picks are counted, to foresee the work.
    table_listing_steps: float = 2e8  # Listing the sets cannot be interrupted, so it must be short.
    table_steps_per_call: int = 40_000_000  # Stop takes effect between calls.

    # The widths of the passes, for each number of operators.
    first_width: int = 8
    growth: int = 4
    least_growth: float = 1.2  # A pass that is not so much wider than the last is not run.
    caution: float = 0.85  # The part of the remaining budget that a pass is planned to take.
    overrun: float = 0.25  # An unfinished pass yields nothing, so it may overrun by this part.
    forecast_from: int = 500  # From this width on, the width that a proof needs is forecast.
    counts_in_play: int = 30  # So many numbers of operators, nearest the best one, get passes.
    narrowing: int = 3  # Each of those gets a beam so many times narrower than the one before.

    # The search from the far end of the line.
    both_ends_from: int = 2000  # The first pass so wide is run from both ends.
    far_end_budget: float = 2.0  # The run must have so much left,
    far_end_tables: int = 10  # and also so many times what the first table took.
    far_table: float = 0.25  # The part of what is left that the second table may take.
    far_table_memory: float = 1 / 6  # The part of the memory that it may take.

    # Within a pass: the steps for one state and station, and the picks of one group.
    least_effort: int = 200_000
    effort_per_width: int = 2_000
    most_effort: int = 20_000_000
    least_picks: int = 512
    picks_per_width: int = 8
    threaded_from: int = 64  # Fewer states than this are not worth a second thread.
    labels_per_call: int = 1 << 18  # Stop takes effect between calls.

    # Polishing. A task's *reach* is the number of stations that it may move by.
    polish_most_tasks: int = 150
    polish_first_reach: float = 5.0
    polish_least_reach: float = 1.5
    polish_reach_growth: float = 1.1  # After a round that had a cost-to-go table.
    polish_reach_shrink: float = 0.8  # After one that had none.
    polish_slack: tuple[float, float] = (0.2, 0.8)  # Each task draws its part of the reach.
    polish_first_width: float = 64
    polish_growth: float = 1.25  # Of the width, after a round that found nothing.
    polish_widest: float = 20_000
    polish_table_per_width: float = 2.5e-4  # So the table takes about as long as the passes.

    # What the operations count for under a work limit, whose unit is about a second.
    steps_per_work: float = 2.2e8
    table_steps_per_work: float = 8e8
    work_per_layer: float = 3e-4
    work_per_polish: float = 2e-3


TUNING = ExactTuning()
OPENING = Opening(packing_part=0.05, packing_patience=6, packing_part_if_only_stations_count=0.6)
