"""Bounds are true where they apply, and are left out where they do not."""

import random
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
import pytest

from mmal_core import Instance, Line, Product, Settings, Task, solve
from mmal_core.solvers import packing
from mmal_core.solvers.exact.ends import has_far_end
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.packing.sizes import GroupSizes
from mmal_core.solvers.packing.tree import jacksons_rule
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.problem.bounds import bins_needed, least_cost
from mmal_core.solvers.run.run import Run


def fewest_stations(times, before, capacity):
    """By trying every order of the tasks, each filled into stations from the first."""

    @cache
    def rest(done, free):
        ready = [t for t in range(len(times)) if t not in done and before[t] <= done]
        return min(
            (
                rest(done | {t}, free - times[t])
                if times[t] <= free
                else 1 + rest(done | {t}, capacity - times[t])
                for t in ready
            ),
            default=0,
        )

    return rest(frozenset(), 0)


def test_the_bin_bound_is_never_too_high_and_usually_exact():
    rng, exact = random.Random(1), 0
    for _ in range(200):
        capacity = rng.choice([6, 10, 12, 30])
        times = [rng.randint(1, capacity) for _ in range(rng.randint(1, 7))]
        fewest = fewest_stations(times, [frozenset()] * len(times), capacity)
        bound = bins_needed(np.array(times), capacity)
        assert bound <= fewest
        exact += bound == fewest
    assert exact > 190


def test_packing_proves_the_fewest_stations_for_one_product():
    rng = random.Random(2)
    for _ in range(60):
        times = [rng.randint(2, 9) for _ in range(10)]
        before = [frozenset(b for b in range(t) if rng.random() < 0.25) for t in range(10)]
        tasks = [Task(str(t), {"A": times[t]}, list(map(str, before[t]))) for t in range(10)]
        instance = Instance(tasks, [Product("A")], Line(cycle_time=12, station_cost=1, beta=0))
        result = solve(instance, Settings(solver="search", work_limit=5))
        assert (result.status, result.cost) == ("optimal", fewest_stations(times, before, 12))


@pytest.mark.parametrize("capacity", [100, 7520, 1_000_003])
def test_packing_finds_a_way_to_fill_every_station_to_the_brim(capacity):
    """At the longest takt, the table of the loads that can be reached rounds the times."""
    rng = random.Random(capacity)
    for _ in range(8):
        cuts = [[0, *sorted(rng.sample(range(1, capacity), 3)), capacity] for _ in range(4)]
        times = np.diff(cuts).ravel().tolist()
        before = [[str(b) for b in range(t) if rng.random() < 0.15] for t in range(16)]
        tasks = [Task(str(t), {"A": times[t]}, before[t]) for t in range(16)]
        line = Line(cycle_time=capacity + rng.choice([0, 0, 10]), station_cost=1, beta=0)
        run = Run(Instance(tasks, [Product("A")], line), Settings(work_limit=1, threads=1))
        Presolve(run).pack(1)
        assert run.cost == 4


def presolved(unknown_features=(), beta=1):
    """A chain needs three stations, though the time fills two. Two other tasks could swap."""
    times = {"a": 4, "b": 8, "c": 4, "d": 1, "e": 2}
    before = {"b": ["a"], "c": ["b"]}
    tasks = [Task(task, {"A": time}, before.get(task, [])) for task, time in times.items()]
    line = Line(cycle_time=10, station_cost=10, beta=beta)
    run = Run(Instance(tasks, [Product("A")], line), Settings(work_limit=1, threads=1))
    run.problem = replace(run.problem, features=run.problem.features | set(unknown_features))
    presolve = Presolve(run)
    presolve.pack(0.02, patience=8)
    presolve.price_loads(inf)
    return presolve


def swaps_by_jacksons_rule(presolve):
    sizes = GroupSizes(presolve.problem, presolve.bundles, 0)
    pieces = sizes.pieces(False, np.random.default_rng(0))
    return len(jacksons_rule(pieces, sizes.precedes(False), presolve.problem.features).better.items)


def proves_by_passes(presolve):
    Prover(presolve, 0.1).prove(0.5)
    return presolve.run.proved


ARGUMENTS = {
    "packing": lambda p: p.fewest_operators == 3,
    "load range": lambda p: p.bounds.exactly(3) > least_cost(p.problem, 3),
    "most operators": lambda p: p.most_operators < p.problem.workplaces,
    "only stations count": lambda p: p.only_stations_count,
    "Jackson's rule": swaps_by_jacksons_rule,
    "cost to go": lambda p: Prover(p, 0.1).has_cost_to_go,
    "far end": lambda p: has_far_end(p.problem),
    "passes": proves_by_passes,
}


@pytest.mark.parametrize("name", ARGUMENTS)
def test_an_argument_is_left_out_on_a_line_with_a_feature_that_it_does_not_know(name):
    is_used, beta = ARGUMENTS[name], 0 if name == "only stations count" else 1
    assert is_used(presolved(beta=beta))
    assert not is_used(presolved({"new_feature"}, beta))


def test_teaching_a_feature_to_packing_does_not_teach_it_to_the_linear_programme(monkeypatch):
    monkeypatch.setattr(packing, "PROOFS_HONOUR", packing.PROOFS_HONOUR | {"new_feature"})
    for features, is_priced in [((), True), ({"new_feature"}, False)]:
        presolve = presolved(features)
        packer = packing.Packer(presolve.run, presolve.problem, presolve.bundles)
        packer.price_loads(inf)
        assert (packer.loads is not None) == is_priced
