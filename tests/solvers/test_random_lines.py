"""Lines too large for brute force, with every rule and parameter drawn at random."""

from dataclasses import replace

import pytest

from mmal_core import Instance, Line, Product, Settings, Task, solve
from tests.cross_check import cross_check
from tests.lines import random_option_line


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_no_solver_raises_or_contradicts_another(seed):
    assert len(cross_check(seed, work=0.02)) >= 6


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_nor_with_options_limits_and_a_headcount(seed):
    assert len(cross_check(seed, work=0.02, draw=random_option_line)) >= 6


@pytest.mark.slow
def test_nor_on_more_lines_most_of_which_have_a_layout():
    found = [any(r.layout for r in cross_check(seed, work=0.02)) for seed in range(12, 36)]
    assert sum(found) > len(found) / 2


@pytest.mark.parametrize("solver", ["auto", "search"])
def test_allowed_stations_may_reach_the_last_station(solver):
    tasks = [Task(str(n), {"A": 3 + n % 4, "B": 6 - n % 3}, [str(n - 1)][:n]) for n in range(12)]
    tasks[-1] = replace(tasks[-1], allowed_stations=range(3, 10))
    line = Instance(tasks, [Product("A"), Product("B")], Line(cycle_time=11, max_stations=9))
    assert solve(line, Settings(solver=solver, work_limit=0.1)).evaluation.feasible
