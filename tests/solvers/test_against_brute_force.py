"""Our own solvers on tiny random lines, against trying every layout."""

from functools import cache

import pytest

from mmal_core import Settings, solve
from tests.brute_force import cheapest_cost
from tests.lines import tiny_line

pytestmark = pytest.mark.slow

CASES = [
    (seed, seed % 2 == 1, strategy)
    for seed in range(80)
    for strategy in ("parallel", "non-parallel")
]


@cache
def optimum(seed, rules, strategy):
    return cheapest_cost(tiny_line(seed, rules), strategy)


def test_the_cases_include_lines_with_and_without_a_layout():
    without = sum(optimum(*case) is None for case in CASES)
    assert 10 < without < len(CASES) / 2


@pytest.mark.parametrize("solver", ["exact", "auto"])
def test_proves_the_optimum_or_that_there_is_no_layout(solver):
    for seed, rules, strategy in CASES:
        settings = Settings(solver=solver, strategy=strategy, work_limit=5)
        result, best = solve(tiny_line(seed, rules), settings), optimum(seed, rules, strategy)
        assert result.status == ("infeasible" if best is None else "optimal"), (seed, strategy)
        assert result.cost == result.lower_bound == pytest.approx(best), (seed, strategy)


def test_search_claims_nothing_false_and_nearly_always_finds_the_optimum():
    missed = 0
    for seed, rules, strategy in CASES:
        settings = Settings(solver="search", strategy=strategy, work_limit=0.03, threads=1)
        result, best = solve(tiny_line(seed, rules), settings), optimum(seed, rules, strategy)
        if best is None:
            assert result.status in ("infeasible", "unknown"), (seed, strategy)
        else:
            assert result.lower_bound <= best + 1e-9, (seed, strategy)
            missed += result.cost != pytest.approx(best)
    assert missed <= 0.05 * len(CASES)
