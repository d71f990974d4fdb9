import random
from functools import cache

import numpy as np

from mmal_core import Instance, Line, Product, Settings, Task, solve
from mmal_core.solvers.problem.bounds import bins_needed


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
