"""The bound on the cost of tools and moves, against trying everything."""

from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np
import pytest

from mmal_core import Instance, Line, Product, Settings, Task, solve
from mmal_core.solvers.covering import Covering, covering_bound
from mmal_core.solvers.covering.pricing import Best, Items, Offer, new_path, search_seeds
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import build_bundles
from mmal_core.solvers.run.bits import packed
from mmal_core.solvers.run.run import Run
from tests.brute_force import cheapest_cost
from tests.lines import tiny_budget_line, tiny_option_line, tiny_real_line


def alternating_chain():
    """Six tasks fill three stations. In a chain, each station needs both tools."""
    tasks = [Task(str(n), {"A": 5}, [str(n - 1)] * (n > 0), tools=["xy"[n % 2]]) for n in range(6)]
    line = Line(cycle_time=10, station_cost=100, beta=0)
    return Instance(tasks, [Product("A")], line, tool_costs={"x": 10, "y": 20})


def bound_of(line, unknown_features=(), budget=inf):
    run = Run(line, Settings(work_limit=5))
    run.problem = replace(run.problem, features=run.problem.features | set(unknown_features))
    return covering_bound(run, build_bundles(run.problem), 3, budget)


def test_the_bound_counts_the_copies_of_tools_that_precedence_forces():
    assert 388 < bound_of(alternating_chain()) <= 390


def test_without_a_budget_the_bound_counts_each_tool_at_most_once():
    assert 299 < bound_of(alternating_chain(), budget=0) <= 330


def test_the_bound_is_left_out_on_a_line_with_a_feature_that_it_does_not_know():
    assert bound_of(alternating_chain(), {"new_feature"}) == 0


def test_the_bound_counts_the_moves_that_closing_a_station_takes():
    """Four stations cost 400 as they stand. Two cost 200, and 30 for each of two moves."""
    tasks = [Task(str(n), {"A": 5}, current_stations={n}) for n in range(1, 5)]
    line = Line(cycle_time=10, station_cost=100, beta=0, move_cost=30)
    result = solve(Instance(tasks, [Product("A")], line), Settings(solver="search", work_limit=0.1))
    assert result.cost == 260
    assert 259 < result.lower_bound <= 260


def check_against_the_oracle(line, strategy):
    """Returns whether the bound is sharper than the quick one."""
    run = Run(line, Settings(strategy=strategy, work_limit=5))
    bundles, best = build_bundles(run.problem), cheapest_cost(line, strategy)
    fewest, bound = fewest_operators(run.problem, bundles), 0
    if fewest == inf:
        return False
    for group in np.flatnonzero(np.diff(bundles.first)):
        covering = Covering(run.problem, bundles, group, fewest)
        covering.raise_bound(run, 1)
        bound = max(bound, covering.bound)
    assert best is None or bound <= best
    return best is not None and bound > least_cost(run.problem, fewest)


@pytest.mark.slow
@pytest.mark.parametrize("draw", [tiny_real_line, tiny_budget_line, tiny_option_line])
def test_no_layout_costs_less_than_the_bound(draw):
    strategies = ("parallel", "non-parallel")
    sharper = [
        check_against_the_oracle(draw(seed), way) for seed in range(12) for way in strategies
    ]
    assert sum(sharper) >= 2


@pytest.mark.parametrize("effort", [3, 10**6])
def test_no_station_gains_more_than_the_search_says_even_if_it_is_cut_short(effort):
    for seed in range(20):
        rng, count = np.random.default_rng(seed), 8
        precedes = np.triu(rng.random((count, count)) < 0.2, 1)
        for middle in range(count):
            precedes |= precedes[:, [middle]] & precedes[middle]
        sizes, needs = rng.integers(1, 6, (count, 2)), rng.random((count, 5)) < 0.25
        gain, tool_cost = rng.uniform(-3, 9, count), rng.uniform(0, 5, 5)
        sets = map(packed, (precedes.T, precedes, np.zeros_like(precedes), needs))
        items = Items(sizes, *sets, 3)
        offer = Offer(np.array([11, 14]), -4.0, gain, tool_cost, np.flatnonzero(gain > 0))
        best = Best(np.zeros_like(items.before), np.zeros(count), np.zeros(count))
        search_seeds(items, offer, 0, effort, best, new_path(items, 5))

        truth = np.zeros(count)
        for members in (list(s) for n in range(1, 9) for s in combinations(range(count), n)):
            between = precedes[members].any(axis=0) & precedes[:, members].any(axis=1)
            tools, seeds = needs[members].any(axis=0), [m for m in members if gain[m] > 0]
            fits = (sizes[members].sum(axis=0) <= offer.room).all() and tools.sum() <= 3
            if fits and seeds and set(np.flatnonzero(between)) <= set(members):
                total = offer.base + gain[members].sum() - tool_cost[tools].sum()
                truth[seeds[0]] = max(truth[seeds[0]], total)
        assert (best.most >= truth - 1e-9).all(), seed
        if effort > 3:
            assert best.most.max() == best.gain.max() == pytest.approx(truth.max()), seed
