"""The bounds and dominance rules behind a proof, against trying everything."""

import random
from functools import cache
from itertools import combinations
from math import inf

import numpy as np
import pytest

from mmal_core import Instance, Layout, Line, Product, Rule, Settings, Task, evaluate
from mmal_core.solvers.packing import Packer
from mmal_core.solvers.packing.sizes import GroupSizes
from mmal_core.solvers.packing.tree import Tree, jacksons_rule
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import build_bundles
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.run.run import Run
from tests.brute_force import cheapest_cost
from tests.lines import tiny_line, tiny_real_line

pytestmark = pytest.mark.slow


def crowded_line(seed):
    """Eight tasks that every product does, with rules, tools, a peak and long tasks by chance."""
    rng = random.Random(seed)
    products, ids = "ABC"[: rng.randint(1, 3)], list("abcdefgh")
    long, tools, density = seed % 4 == 0, rng.random() < 0.3, rng.choice([0.1, 0.25, 0.5])
    tasks = [
        Task(
            task,
            {p: rng.randint(1, 8) + 9 * (long and rng.random() < 0.15) for p in products},
            [earlier for earlier in ids[:n] if rng.random() < density],
            tools=rng.sample("xyz", rng.randint(0, 1) * tools),
        )
        for n, task in enumerate(ids)
    ]
    line = Line(
        cycle_time=rng.randint(9, 14),
        max_tasks_per_station=rng.choice([None, None, 3]),
        max_tools_per_station=1,
        max_operators=1 + long,
        peak_percent=rng.choice([100, 100, 130]),
    )
    kinds = rng.choices(["together", "apart", "apart"], k=rng.choice([0, 0, 1, 3]))
    rules = [Rule(kind, *rng.sample(ids, 2)) for kind in kinds]
    return Instance(tasks, [Product(p, rng.randint(1, 4)) for p in products], line, rules)


def fewest_by_subsets(instance):
    """The fewest operators without duplicates, by trying every set of tasks as the next station."""
    ids = frozenset(instance.task_by_id)
    bound = [{rule.task_a, rule.task_b} for rule in instance.rules if rule.kind == "together"]

    @cache
    def operators(tasks):
        alone = evaluate(instance, Layout({p: dict.fromkeys(tasks, 1) for p in instance.shares}))
        broken = any(violation.station == 1 for violation in alone.violations)
        split = any(len(pair & tasks) == 1 for pair in bound)
        return inf if broken or split else alone.stations[0].operators

    @cache
    def rest(done):
        left = sorted(ids - done)
        stations = (frozenset(s) for size in range(1, 9) for s in combinations(left, size))
        return min(
            (
                operators(tasks) + rest(done | tasks)
                for tasks in stations
                if all(set(instance.task_by_id[t].predecessors) <= done | tasks for t in tasks)
            ),
            default=0,
        )

    return rest(frozenset())


def test_the_tree_with_jacksons_rule_and_prices_finds_the_shortest_line():
    searched = sharper = 0
    for seed in range(160):
        line = crowded_line(seed)
        run = Run(line, Settings(strategy="non-parallel", work_limit=5))
        bundles, fewest = build_bundles(run.problem), fewest_by_subsets(line)
        quick = fewest_operators(run.problem, bundles)
        assert quick <= fewest, seed
        if quick == inf:
            continue
        packer = Packer(run, run.problem, bundles)
        packer.start()
        packer.price_loads(inf)
        for _ in range(8):
            packer.improve(1)
        assert packer.least <= fewest, seed
        if run.problem.max_operators > 1 and len(bundles.room) > 1:
            continue  # Packing proves nothing here.
        sizes = GroupSizes(run.problem, bundles, 0)
        _, by_prices = sizes.price_loads(10_000)
        sharper += by_prices + sizes.extra_operators > quick
        for backward in (False, True):
            pieces = sizes.pieces(backward, np.random.default_rng(seed))
            swaps = jacksons_rule(pieces, sizes.precedes(backward), run.problem.features)
            tree = Tree(pieces, swaps, 10**6, 1 << 30)
            length = sizes.count + 1
            while (found := tree.search(length - 1, Stint(run, 5))) is not None:
                length = found.max() + 1
            assert tree.exhausted and tree.complete
            assert length + sizes.extra_operators == fewest, (seed, backward)
            searched += 1
    assert searched > 180 and sharper > 10


def test_no_layout_costs_less_than_the_bound_for_its_operators():
    lines = [tiny_line(seed, seed % 3 == 0) for seed in range(200, 280)]
    lines += [tiny_real_line(seed) for seed in range(200, 250)]
    raised = 0
    for seed, line in enumerate(lines):
        for strategy in ("parallel", "non-parallel"):
            presolve = Presolve(Run(line, Settings(strategy=strategy, work_limit=5)))
            presolve.price_loads(inf)
            for count in range(1, line.max_stations + 1):
                bound = presolve.bounds.exactly(count)
                if bound > least_cost(presolve.problem, count):
                    best = cheapest_cost(line, strategy, count)
                    assert best is None or bound <= best, (seed, strategy, count)
                    raised += best is not None
    assert raised > 30
