"""`auto`: packing, then the dynamic programme and annealing, with most time for whichever leads."""

from math import inf

from mmal_core.solvers import exact
from mmal_core.solvers.exact.polisher import Polisher
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.presolve.presolve import Presolve
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.search.anneal import cooling_length
from mmal_core.solvers.search.explorer import Explorer
from mmal_core.solvers.search.strategies import Annealer

# The products' options for a station multiply. Past this many each, the beam is too slow to help.
_MOST_OPTIONS = 120
_LEAST_BUDGET_FOR_LOADS = 2
_CLEARLY = 0.97  # A method that gets the cost down to this part of the other's clearly leads.


def warm_up() -> None:
    exact.warm_up()


def solve(run: Run) -> None:
    budget = run.budget
    presolve = Presolve(run)
    if presolve.only_stations_count:
        presolve.pack(0.8 * budget)
    else:
        presolve.pack(0.03 * budget, patience=3)
    if not run.over():  # A fair layout at once, for anyone who is watching or will soon stop.
        Explorer(presolve).explore(min(0.02 * budget, cooling_length(presolve.bundles, 1500)))
    if budget >= _LEAST_BUDGET_FOR_LOADS:
        presolve.price_loads(0.03 * budget)
    if run.over():
        return
    most_options = _MOST_OPTIONS if len(presolve.bundles.first) > 2 else inf
    prover = Prover(presolve, 0.45 * (budget - run.used), most_options)
    if prover.has_cost_to_go:
        _contest(presolve, prover)
    else:
        presolve.pack(0.1 * budget, patience=10)
        if not run.over():
            _anneal_and_polish(presolve, Polisher(presolve, most_options))


def _contest(presolve: Presolve, prover: Prover) -> None:
    """Give each method a trial. Annealing goes on only if it beat the dynamic programme."""
    run, annealed = presolve.run, presolve.run.cost
    prover.prove(0.2 * run.budget, use_up=False)
    if run.over():
        return
    explorer, cost = Explorer(presolve), run.cost
    explorer.explore((0.02 if cost < _CLEARLY * annealed < inf else 0.08) * run.budget)
    if run.cost < cost or run.placement is None:
        explorer.explore(0.6 * (run.budget - run.used))
    prover.prove(run.budget)
    explorer.explore(run.budget - run.used)


def _anneal_and_polish(presolve: Presolve, polisher: Polisher) -> None:
    """Give each method a trial. Polishing goes on only if it beat annealing."""
    run, explorer = presolve.run, Annealer(presolve)
    if polisher.applies:
        explorer.explore(0.12 * run.budget)
        cost = run.cost
        polisher.polish(0.12 * run.budget)
        if run.cost < cost:
            polisher.polish(0.8 * (run.budget - run.used))
    explorer.explore((0.93 if polisher.applies else 1) * (run.budget - run.used))
    polisher.polish(run.budget)
    explorer.explore(run.budget - run.used)
