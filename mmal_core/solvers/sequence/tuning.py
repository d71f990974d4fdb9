"""The values that steer the search for a sequence."""

from typing import NamedTuple


class Tuning(NamedTuple):
    """A named tuple, so that kernels can read it. A "part" is a part of the budget."""

    # Sharing out the budget.
    design_part: float = 0.5  # for the layout, which leaves the rest if it is proved sooner
    least_sequence_part: float = 0.02  # for the sequence, even if the design overran
    proving_part: float = 0.25  # for the bound of a sequence that is too long to branch on
    trial: float = 0.3  # the prover's work, after which it leaves unless its bound is useful
    useful_bound: float = 0.1  # as a share of the best sequence's overload
    most_spare_part: float = 0.1  # kept back for each exact evaluation at the end
    most_levelling_part: float = 0.03
    levelling_per_unit: float = 1e-3
    first_round_per_unit: float = 2e-4

    # Moves. Those that are neither reversals nor shifts are swaps.
    reversal_percent: int = 50
    shift_percent: int = 38
    longest_end: int = 12
    middle_per_kind: int = 2  # with many kinds, the unit that would fit a place is far from it
    least_reach: int = 60  # the longest middle, with few kinds
    most_reach: int = 400
    batch: int = 32  # moves in a row of one shape, which lets the processor predict its branches
    short_piece: int = 2  # the estimate of a move prices only the joints of a longer piece

    # Cooling. A rate is the share of all moves that are accepted for the worse.
    first_rate: float = 3e-3
    last_rate: float = 3e-5
    kinds_at_full_rate: int = 30  # with more, both rates fall with the square root of their number
    response: float = 0.02  # each move for the worse lowers the temperature by this share
    hottest: float = 1e9
    coldest: float = 0.1  # overloads are whole numbers, so this accepts nothing worse
    calls_per_cooling: int = 100  # of the kernel, each within the next two amounts of work
    shortest_call: float = 2e-4
    longest_call: float = 0.01

    # One cooling on two lanes.
    least_units_to_share: int = 200  # a shorter sequence gets a cooling of its own on each lane
    turns: int = 200
    shortest_turn: float = 0.005
    gap: int = 6  # the units on each side of the cut that stay as they are

    # The bound and the proof.
    most_units_to_branch: int = 64
    branching_slice: float = 0.002  # the work between two looks at the clock
    most_kinds_together: int = 64  # with more, each group of stations gets a bound of its own
    most_kinds_in_group: int = 32
    most_mb: int = 128
    stride: int = 32  # units; at most half of `most_units_to_branch`
    growth: float = 0.6  # the windows that a round adds, as a share of those that there are
    most_sharpenings: int = 9
    # A round starts at a softness, which is a share of the best overload so far for each unit. It
    # ends after as many sharpenings that did not raise its bound as its patience allows. A short
    # sequence needs the best prices for its proof, and a long one gains more from further rounds.
    short_softness: float = 0.8
    short_patience: int = 4
    long_softness: float = 0.2
    long_patience: int = 1
    settling_sweeps: int = 10  # at each softness, before the prices move
    pricing_sweeps: int = 40
    boldness: float = 0.2  # the share of a kind's lack that one change of its price aims to mend
    most_lack: float = 8.0  # the most times too rare or too frequent that a kind is taken to be

    # The work that each operation counts for. A block is 16 stations.
    work_per_call: float = 3e-5
    work_per_move: float = 4e-8
    work_per_joint: float = 1.2e-8  # for each block and operator
    work_per_unit: float = 7e-9  # for each block
    work_per_new_step: float = 1e-9  # for each station
    work_per_sweep_step: float = 2.5e-9
    work_per_chain_step: float = 1e-9
    work_per_branch: float = 6e-9
    work_per_branch_and_station: float = 1.5e-9


TUNING = Tuning()
