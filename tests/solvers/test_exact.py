"""The dynamic programme's parts, on lines too large for brute force."""

from math import inf

import pytest

from mmal_core import Settings, generate, solve
from mmal_core.solvers.exact.beam import Beam, End
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.data import build_data
from mmal_core.solvers.exact.polisher import Polisher
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.run.run import Run
from tests.conftest import FalseBound
from tests.lines import tiny_line


def presolved(instance, strategy="parallel"):
    return Presolve(Run(instance, Settings(strategy=strategy, work_limit=60)))


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_the_cost_to_go_changes_no_optimum(strategy):
    lines = [generate(8, 2, seed=seed) for seed in range(6)]
    lines += [tiny_line(seed, rules=True) for seed in range(100, 140)]
    for line in lines:
        presolve = presolved(line, strategy)
        if not presolve.run.proved:
            prover = Prover(presolve, 1, most_picks=0)
            assert not prover.has_cost_to_go
            prover.prove(60)
        plain, guided = (
            presolve.run.result(),
            solve(line, Settings(strategy=strategy, work_limit=9)),
        )
        assert (plain.status, plain.cost) == (guided.status, pytest.approx(guided.cost))


@pytest.mark.parametrize("seed", range(4))
def test_a_narrow_beam_gives_a_valid_bound(seed):
    line = generate(12, 3, seed=seed)
    best = solve(line, Settings(solver="exact", work_limit=30))
    assert best.status == "optimal"
    for width in (2, 16, 128):
        presolve = presolved(line)
        data = build_data(presolve.problem, presolve.bundles)
        end = End(data, build_cost_to_go(data, presolve.run, 5, inf))
        bound = Beam(presolve.run, end, len(best.evaluation.stations), width).search(inf)
        assert -inf < min(bound, presolve.run.cost) <= best.cost + 1e-9


def plant_a_false_bound(presolve, monkeypatch):
    """Claim too much for the number of operators that the best layout has, and no other."""
    run, true_bound = presolve.run, presolve.bounds.exactly
    presolve.pack(0.01, patience=1)
    count, false_bound = run.operators, 1.5 * run.cost
    monkeypatch.setattr(
        presolve.bounds, "exactly", lambda n: false_bound if n == count else true_bound(n)
    )


def test_a_false_bound_on_the_best_layouts_operators_is_noticed(monkeypatch):
    presolve = presolved(generate(8, 2, seed=0))
    plant_a_false_bound(presolve, monkeypatch)
    with pytest.raises(FalseBound):
        Prover(presolve, 1).prove(5)


def test_a_false_bound_on_the_fewest_operators_gives_no_proof(false_bounds_raise):
    false_bounds_raise()
    presolve = presolved(generate(8, 2, seed=0))
    presolve.pack(0.01, patience=1)
    presolve.fewest_operators = presolve.run.operators + 1
    Prover(presolve, 1).prove(5)
    result = presolve.run.result()
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_polishing_improves_a_packed_line_and_claims_no_proof():
    presolve = presolved(generate(30, 3, seed=1, order_strength=0.1))
    presolve.pack(0.05, patience=2)
    cost, bound = presolve.run.cost, presolve.run.lower_bound
    Polisher(presolve, inf).polish(0.3)
    assert presolve.run.cost < 0.9 * cost
    assert presolve.run.lower_bound == bound
