"""The values that tune `search`. The odds of each kind of move are compiled in: see moves.py."""

from dataclasses import dataclass

from mmal_core.solvers.presolve import Opening


@dataclass(frozen=True)
class Tuning:
    """A *part* is of the run's whole budget, unless it says otherwise.

    A *sweep* is one move tried for each bundle. Temperatures and weights are multiples of a typical
    change in cost, so that they suit any unit of time and any currency.
    """

    # With duplicates or without.
    trial_part: float = 0.05  # for each of the two
    clear_lead: float = 0.003  # the part of the cost by which duplicates must win their trial
    duplicates_part: float = 0.12  # of what is left, to add them at the end if they lost

    # From one cooling to the next.
    first_sweeps: int = 1000
    first_cooling_part: float = 0.04  # at most
    growth: float = 2.5  # of the length, once every contender has had a cooling of the last one
    last_cooling: float = 3  # A cooling takes all that is left, if that is under so many lengths.
    large_gain: float = 0.002  # of the cost
    # A number of operators that cannot save `little_hope` of the cost waits, until coolings are
    # `lately` times as long as the one that reached it.
    little_hope: float = 0.003
    lately: float = 10
    steps_up: int = 10  # Until there is a layout, add one operator for every so many.
    strides_to_bound: int = 8  # A stride down is at most one of so many to the fewest operators,
    strides_to_loser: int = 3  # and of so many to a number of operators that has lost.
    invalid_distance: float = 1.5  # An invalid start counts as so many operators further away.
    closing_part: float = 0.25  # of what is left, at most, to try closing other stations
    trade_odds: float = 0.2  # of trading a station for a second operator, and of the reverse

    # Within one cooling.
    hot: float = 0.3
    cold: float = 0.03
    sweeps_for_full_heat: int = 10_000
    stages: int = 12  # Where stations differ, the open ones are placed anew so many times.
    first_tail: float = 0.15  # the part of the stations that counts as heaviest, and as lightest
    balance_share: float = 0.05  # of a mean task's load, as a typical change in the load range
    tool_share: float = 0.7  # of the price of a mean task's tools, as a typical change in theirs

    # The weights of broken rules.
    first_weight: float = 10.0
    least_weight: float = 5.0  # times the temperature
    most_weight: float = 1e4
    weight_travel: float = 60.0  # how many times over a weight can grow e-fold in one cooling
    least_pace: float = 1e-3  # the part by which a weight grows at one update
    most_pace: float = 0.1
    haste: float = 4.0  # how much faster weights move if half a cooling has given no valid layout
    first_broken: float = 0.05  # the part of all rules that may be broken at first; at last, one


TUNING = Tuning()
OPENING = Opening(packing_part=0.15, packing_patience=12)
