"""The values that steer `cbc`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # CBC computes in floating point, with absolute tolerances.
    rounding: float = 1e-7  # the part of a cost by which its arithmetic may be out
    cost_digits: int = 7  # the objective is scaled to so many digits
    finest_grid: int = 10_000  # it cannot tell finer parts of the cycle time apart
    first_variants: int = 6  # of each product get a row at once, and others when they overrun
    # The size of the model.
    choices_per_mb: int = 75  # the placement variables that fit a megabyte of the memory limit
    most_stepwise_terms: int = 200_000  # above this, precedence takes its compact, weaker form
    cut_passes: int = 5
    # Counting work. A node of the search costs as much as the model has entries.
    entries_per_work: int = 300_000
    fewest_entries: int = 1000
    root_nodes: int = 100  # the work before the first branch, in nodes


TUNING = Tuning()
