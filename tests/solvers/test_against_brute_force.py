"""Our own solvers on tiny random lines, against trying every layout."""

from functools import cache
from math import inf

import pytest

from mmal_core import Settings, solve
from mmal_core.solvers.exact.beam import Beam
from mmal_core.solvers.exact.cost_to_go import build_cost_to_go
from mmal_core.solvers.exact.ends import End, has_far_end, mirrored
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.run.run import Run
from tests.brute_force import cheapest_cost
from tests.lines import tiny_budget_line, tiny_line, tiny_option_line, tiny_real_line

LINES = [tiny_line(seed, seed % 2 == 1) for seed in range(40)]
LINES += [tiny_real_line(seed) for seed in range(100)]
LINES += [tiny_budget_line(seed) for seed in range(25)]
LINES += [tiny_option_line(seed) for seed in range(50)]
CASES = [
    (seed, strategy) for seed in range(len(LINES)) for strategy in ("parallel", "non-parallel")
]


@cache
def optimum(seed, strategy):
    return cheapest_cost(LINES[seed], strategy)


@pytest.mark.slow
def test_some_best_layouts_have_several_operators_or_use_the_peak():
    best = [
        solve(line, Settings(solver="exact", work_limit=5)).evaluation for line in LINES[40:165]
    ]
    stations = [(s, e.cycle_time) for e in filter(None, best) for s in e.stations]
    assert sum(s.operators > 1 for s, _ in stations) > 10
    assert sum(max(s.times.values()) > s.operators * takt for s, takt in stations) > 10


@pytest.mark.slow
def test_the_cases_include_lines_with_and_without_a_layout():
    without = sum(optimum(*case) is None for case in CASES)
    assert 10 < without < len(CASES) / 2


@pytest.mark.parametrize(
    ("solver", "cases"),
    [
        pytest.param("auto", CASES[::13], id="auto, some"),
        pytest.param("auto", CASES[::3], marks=pytest.mark.slow, id="auto, a third"),
        pytest.param("exact", CASES, marks=pytest.mark.slow, id="exact, all"),
    ],
)
def test_proves_the_optimum_or_that_there_is_no_layout(solver, cases):
    for seed, strategy in cases:
        settings = Settings(solver=solver, strategy=strategy, work_limit=5)
        result, best = solve(LINES[seed], settings), optimum(seed, strategy)
        assert result.status == ("infeasible" if best is None else "optimal"), (seed, strategy)
        assert result.cost == result.lower_bound == pytest.approx(best), (seed, strategy)


@pytest.mark.slow
def test_search_claims_nothing_false_and_nearly_always_finds_the_optimum():
    missed, cases = 0, CASES[1::3]
    for seed, strategy in cases:
        settings = Settings(solver="search", strategy=strategy, work_limit=0.03, threads=1)
        result, best = solve(LINES[seed], settings), optimum(seed, strategy)
        if best is None:
            assert result.status in ("infeasible", "unknown"), (seed, strategy)
        else:
            assert result.lower_bound <= best + 1e-9, (seed, strategy)
            missed += result.cost != pytest.approx(best)
    assert missed <= 0.08 * len(cases)


@pytest.mark.slow
def test_the_dynamic_programme_is_as_exact_from_the_far_end():
    mirrors = 0
    for seed, strategy in CASES:
        presolve = Presolve(run := Run(LINES[seed], Settings(strategy=strategy, work_limit=5)))
        if presolve.fewest_operators < inf and has_far_end(run.problem):
            data, mirrors = mirrored(run.problem, presolve.bundles), mirrors + 1
            far = End(data, build_cost_to_go(data, run, 1, inf), backward=True)
            for operators in range(1, run.problem.workplaces + 1):
                assert Beam(run, far, operators, 10_000).search(inf) == inf or run.proved
            assert run.result().cost == pytest.approx(optimum(seed, strategy)), (seed, strategy)
    assert mirrors > len(CASES) / 3
