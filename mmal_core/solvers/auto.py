"""`auto`: packing, then the dynamic programme and annealing, with most time for whichever leads."""

from dataclasses import dataclass
from math import inf

from mmal_core.solvers import exact
from mmal_core.solvers.exact.polisher import Polisher
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.presolve import Opening, Presolve
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.cooling import cooling_length
from mmal_core.solvers.search.explorer import Annealer, Explorer


@dataclass(frozen=True)
class Tuning:
    """A *part* is of the run's whole budget, and a *share* is of what is left of it."""

    # On every line.
    first_layout_sweeps: int = 1500  # moves for each bundle
    first_layout_part: float = 0.02  # at most
    least_budget_for_sharper_bounds: float = 2
    table_share: float = 0.45  # at most, to build the cost-to-go table
    # The products' picks for a station multiply. Past this many each, the beam is too slow.
    most_picks: int = 120

    # With a cost-to-go table.
    proving_trial_part: float = 0.2
    annealing_trial_part: float = 0.08
    clear_lead: float = 0.97  # If the dynamic programme cut the cost to this fraction,
    short_annealing_trial_part: float = 0.02  # annealing's trial is shorter.
    annealing_share: float = 0.6  # if annealing won its trial

    # Without one.
    more_packing_part: float = 0.1
    more_packing_patience: int = 10
    polishing_trial_part: float = 0.12  # for annealing, and again for polishing
    polishing_share: float = 0.8  # if polishing won its trial
    share_before_last_polish: float = 0.93  # for annealing


TUNING = Tuning()
OPENING = Opening(packing_part=0.03, packing_patience=3)


def warm_up() -> None:
    exact.warm_up()


def solve(run: Run) -> None:
    presolve = Presolve(run)
    presolve.open(OPENING)
    if not run.over():  # A fair layout at once, for anyone who is watching or will soon stop.
        length = cooling_length(presolve.bundles, TUNING.first_layout_sweeps)
        Explorer(presolve).explore(min(TUNING.first_layout_part * run.budget, length))
    if run.budget >= TUNING.least_budget_for_sharper_bounds:
        presolve.sharpen_bounds(OPENING)
    if run.over():
        return
    most_picks = TUNING.most_picks if presolve.bundles.group_count > 1 else inf
    prover = Prover(presolve, TUNING.table_share * _left(run), most_picks)
    if prover.has_cost_to_go:
        _prove_and_anneal(presolve, prover)
        return
    presolve.pack(TUNING.more_packing_part * run.budget, TUNING.more_packing_patience)
    if not run.over():
        _anneal_and_polish(presolve, Polisher(presolve, most_picks))


def _prove_and_anneal(presolve: Presolve, prover: Prover) -> None:
    """Give each method a trial. Annealing goes on only if it beat the dynamic programme."""
    run, annealed = presolve.run, presolve.run.cost
    prover.prove(TUNING.proving_trial_part * run.budget, use_up=False)
    if run.over():
        return
    explorer, to_beat = Explorer(presolve), run.cost
    leads_clearly = to_beat < TUNING.clear_lead * annealed < inf
    part = TUNING.short_annealing_trial_part if leads_clearly else TUNING.annealing_trial_part
    explorer.explore(part * run.budget)
    if run.cost < to_beat or run.placement is None:
        explorer.explore(TUNING.annealing_share * _left(run))
    prover.prove(run.budget)
    explorer.explore(_left(run))


def _anneal_and_polish(presolve: Presolve, polisher: Polisher) -> None:
    """Give each method a trial. Polishing goes on only if it beat annealing."""
    run, annealer = presolve.run, Annealer(presolve)
    if polisher.applies:
        annealer.explore(TUNING.polishing_trial_part * run.budget)
        to_beat = run.cost
        polisher.polish(TUNING.polishing_trial_part * run.budget)
        if run.cost < to_beat:
            polisher.polish(TUNING.polishing_share * _left(run))
    if polisher.applies:  # Its trial may have shown that it does not.
        annealer.explore(TUNING.share_before_last_polish * _left(run))
        polisher.polish(run.budget)
    annealer.explore(_left(run))


def _left(run: Run) -> float:
    return run.budget - run.used
