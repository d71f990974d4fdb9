"""Every solver against the oracle, on random lines with positions.

python -m tests.solvers.positions.cross_check FIRST END
"""

import sys
from collections import Counter
from dataclasses import replace
from itertools import combinations
from math import inf, isclose
from random import Random

from mmal_core import Instance, Limit, Line, Order, Product, Rule, Settings, Task, solve
from mmal_core.model.obstacles import find_obstacles
from mmal_core.solvers import cbc
from mmal_core.solvers.positions.cbc import job_for
from mmal_core.solvers.positions.line import build_line
from mmal_core.solvers.positions.opening import open_run
from mmal_core.solvers.positions.tree import Prover
from mmal_core.solvers.run.run import Run
from tests.solvers.positions.oracle import Job, Oracle, Plant

MOST_LAYOUTS = 1500


def random_plant(random, count):
    """Each feature is on in some of the lines, so that most lines have several at once."""

    def odds(chance):
        return random.random() < chance

    def some(choices):
        return tuple(sorted(random.sample(list(choices), random.randint(1, len(choices)))))

    products = "ABC"[: random.choice([1, 2, 2, 3])]
    sides, stations = ("L", "R", "in")[: random.choice([2, 2, 3])], random.choice([1, 2, 2, 3, 3])
    numbers = range(1, stations + 1)
    has_options, has_today, has_tools, has_table = odds(0.5), odds(0.35), odds(0.3), odds(0.15)
    jobs = [
        Job(
            times={p: random.randint(1, 9) for p in (some(products) if odds(0.4) else products)},
            follows={other for other in range(task) if odds(0.35)},
            price=random.randint(0, 6),
            prices=tuple(random.randint(0, 9) for _ in numbers) if has_table else (),
            stations=some(numbers) if odds(0.12) else (),
            sides=some(sides) if odds(0.7) else (),
            today=(random.choice(numbers), random.choice(sides)) if has_today and odds(0.9) else (),
            tools=some(["gun", "hoist"]) if has_tools and odds(0.5) else (),
            option=random.choice(["X", "Y", "!X"]) if has_options and task and odds(0.5) else "",
            rack=random.randint(0, 4),
            strain=random.randint(0, 4),
        )
        for task in range(count)
    ]
    jobs[0].times = {product: random.randint(1, 9) for product in products}
    codes = [(), ("X",), ("Y",), ("X", "Y")] if has_options else [()]
    pairs = list(combinations(range(count), 2))
    most = {
        "tasks": random.randint(2, 3),
        "tools": random.randint(1, 2),
        "rack": random.randint(4, 8),
        "strain": random.randint(3, 7),
        "operators": random.randint(2, 4),
    }
    most = {name: limit for name, limit in most.items() if odds(0.15)}
    has_today = any(job.today for job in jobs)
    if has_today and odds(0.5):
        most["moves"] = random.randint(1, count + 1)
    return Plant(
        jobs=jobs,
        orders=[(p, chosen, random.randint(1, 4)) for p in products for chosen in some(codes)],
        sides=sides,
        stations=stations,
        takt=random.randint(9, 14) + 4 * (3 - stations),
        parallel=odds(0.6),
        peak=random.choice([100, 100, 120, 150]),
        mixes=[{p: random.randint(1, 5) for p in products}] if odds(0.25) else [],
        together=random.sample(pairs, min(2, len(pairs)))[: random.choice([0, 0, 0, 1, 2])],
        apart=random.sample(pairs, 1) if stations > 1 and odds(0.2) else [],
        tool_prices={"gun": random.randint(0, 8), "hoist": random.randint(0, 8)},
        most=most,
        operator_cost=random.choice([0, 5, 30, 30]),
        floor_cost=random.choice([0, 3, 20]),
        move_cost=random.randint(0, 5) if has_today else 0,
        beta=random.choice([0, 0.5, 2, 6]),
    )


def random_oracle(seed):
    """For a random line with as many tasks as the oracle can soon get through."""
    random = Random(seed)
    count = random.randint(4, 7)
    while True:
        plant = random_plant(random, count)
        plant.apart = [pair for pair in plant.apart if pair not in plant.together]
        oracle = Oracle(plant)
        if oracle.layout_count <= MOST_LAYOUTS:
            return oracle
        count = max(count - random.choice([0, 0, 1]), 3)


def as_instance(plant):
    limits = {"rack": "once", "strain": "per unit"}
    limits = [
        Limit(name, plant.most[name], how) for name, how in limits.items() if name in plant.most
    ]
    tasks = [
        Task(
            str(number),
            job.times,
            tuple(map(str, job.follows)),
            equipment_cost=job.price,
            costs_by_station=job.prices,
            allowed_stations=job.stations,
            allowed_positions=job.sides,
            current_stations=job.today[:1],
            current_position=job.today[1] if job.today else "",
            tools=job.tools,
            usage=job.option,
            amounts={limit.name: getattr(job, limit.name) for limit in limits},
        )
        for number, job in enumerate(plant.jobs)
    ]
    line = Line(
        cycle_time=plant.takt,
        max_stations=plant.stations,
        positions=";".join(plant.sides),
        peak_percent=plant.peak,
        station_cost=plant.operator_cost,
        floor_cost=plant.floor_cost,
        move_cost=plant.move_cost,
        beta=plant.beta,
        max_tasks_per_station=plant.most.get("tasks"),
        max_tools_per_station=plant.most.get("tools"),
        max_headcount=plant.most.get("operators"),
        max_moves=plant.most.get("moves"),
    )
    ruled = {"together": plant.together, "apart": plant.apart}
    return Instance(
        tasks,
        [Product(p, mixes={str(mix): mix[p] for mix in plant.mixes}) for p in plant.jobs[0].times],
        line,
        [Rule(kind, str(a), str(b)) for kind, pairs in ruled.items() for a, b in pairs],
        tool_costs=plant.tool_prices,
        orders=[Order(*order) for order in plant.orders],
        limits=limits,
    )


def by_tree_alone(instance, settings):
    """No layout to beat, and no other bound."""
    run = Run(instance, settings)
    Prover(run, build_line(instance, settings.strategy)).prove(run.budget)
    return run.result()


def by_cbc_here(instance, settings):
    """CBC without its child process, which is slow to start."""
    run = Run(instance, settings)
    job = job_for(run, open_run(run)[0])
    if not run.over():
        job.search(lambda *message: cbc._take(run, message, job.read))()
    return run.result()


def check(seed, with_cbc=True, with_takt=True):
    """Returns whether the line has a layout."""
    oracle = random_oracle(seed)
    instance, (cost, takt) = as_instance(oracle.plant), oracle.best()
    strategy = "parallel" if oracle.plant.parallel else "non-parallel"
    settings = Settings(strategy=strategy, work_limit=20, threads=1, seed=seed)
    assert cost == inf or not find_obstacles(instance), (seed, "obstacle")
    for solver in (solve, by_tree_alone, by_cbc_here) if with_cbc else (solve, by_tree_alone):
        result = solver(instance, settings)
        found = (seed, solver.__name__, result.status, result.cost, cost, result.notes)
        assert result.status == ("optimal" if cost < inf else "infeasible"), found
        assert cost == inf or isclose(result.cost, cost, abs_tol=1e-7), found
    if with_takt:
        result = solve(instance, replace(settings, objective="cycle-time"))
        found = (seed, "takt", result.status, result.instance.line.cycle_time, float(takt))
        assert result.status == ("optimal" if takt < inf else "infeasible"), found
        if takt < inf:  # A mean is rounded up to four figures.
            assert takt * (1 - 1e-12) <= result.instance.cycle_time < takt * 1.001, found
            assert result.cycle_time_bound == result.instance.cycle_time, found
    return cost < inf


if __name__ == "__main__":
    outcomes = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            has_layout = check(seed, with_cbc=seed % 10 == 0, with_takt=seed % 10 == 5)
            outcomes["solved" if has_layout else "without a layout"] += 1
        except AssertionError as error:
            outcomes["wrong"] += 1
            print(error, flush=True)
    print(dict(outcomes))
    sys.exit("wrong" in outcomes)
