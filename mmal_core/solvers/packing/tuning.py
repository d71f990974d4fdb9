"""The tuning values of packing. They change how fast a line or a proof is found, not its truth."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PackingTuning:
    # The beam keeps `width` partial lines at each station, and the width grows with each pass.
    growth: float = 1.6
    widest: int = 50_000  # Sorting so many lines cannot be interrupted, so it must stay short.
    threaded_from: int = 5  # A narrower beam is not worth a second thread.
    kept: int = 5  # The next stations that are kept for each line.
    most_shares: int = 12  # While lines are few, each gets up to so many times `kept` and `effort`.
    effort: int = 150  # The sets of bundles tried for one station, times width ** `effort_power`.
    effort_power: float = 0.3

    # Each pass draws the weights of a bundle's worth from these ranges. See `GroupSizes.pieces`.
    product_softness: tuple[float, float] = (0.02, 0.1)
    log_length_weight: tuple[float, float] = (-1.7, 0.0)
    log_waiting_weight: tuple[float, float] = (-2.5, -0.3)
    urgency_noise: tuple[float, float] = (0.95, 1.05)

    # Once a beam of this width has failed, the line may be the shortest, and a proof is sought.
    proving_from: int = 6
    most_bundles_to_prove: int = 400
    tree_effort: int = 20_000  # The sets tried for one station. It grows if a tree left any out.
    tree_effort_growth: int = 8
    most_tree_effort: int = 5_000_000
    most_children: int = 20_000  # The next stations that the tree keeps for each line.

    # The linear programme lists so many station loads, and more for each unit of the run's budget.
    least_loads: int = 1000
    loads_per_work: int = 50_000
    most_loads: int = 120_000
    most_listed_bundles: int = 300

    # What the operations count for under a work limit, whose unit is about a second.
    steps_per_work: float = 2.5e8
    work_per_pass: float = 1e-3
    work_per_call: float = 5e-5
    work_per_line: float = 2e-7
    work_per_load_entry: float = 4e-9
    work_per_programme_row: float = 5e-5


TUNING = PackingTuning()
