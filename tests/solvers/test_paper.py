import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import mean

import numpy as np
import pytest

from mmal_core import Annealing, InputError, Rule, Settings, evaluate, solve
from mmal_core.io.generator import generate, generate_plant
from mmal_core.solvers.paper import annealing
from mmal_core.solvers.paper.plan import new_plan, tables_of
from mmal_core.solvers.problem.arrays import build_problem
from tests.brute_force import cheapest_cost
from tests.lines import paper_example, tiny_line

ISA = Settings(solver="isa", time_limit=600)


def without_together(instance):
    return replace(instance, rules=[rule for rule in instance.rules if rule.kind == "apart"])


def test_decodes_heaviest_ready_task_first_at_the_first_station_that_fits():
    five_stations = build_problem(paper_example(), "parallel")
    problem = replace(five_stations, stations=6)
    plan = new_plan(problem)
    weights = np.array([0.64, 0.52, 0.9, 0.68, 0.27, 0.2, 0.36, 0.01, 0.48, 0.03])
    assert annealing.decode(tables_of(five_stations), new_plan(five_stations), weights) > 0
    assert annealing.decode(tables_of(problem), plan, weights) == 0
    assert (plan.at[:, 0] + 1).tolist() == [1, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    assert (plan.at[:, 1] + 1).tolist() == [1, 1, 2, 2, 3, 5, 3, 5, 6, 6]


@pytest.mark.parametrize(
    "operator", [annealing.drop_copy, annealing.relieve_most_loaded, annealing.feed_least_loaded]
)
def test_each_operator_does_its_job_and_keeps_the_rules(operator):
    changed = 0
    for seed in range(60):
        instance, rng = generate_plant(14, 3, seed=seed, heavy=True), np.random.default_rng(seed)
        instance = replace(instance, rules=[Rule("apart", "2", "3")])
        problem = build_problem(instance, "parallel")
        tables, plan = tables_of(problem), new_plan(problem)
        annealing.decode(tables, plan, rng.random(14))
        before, loads = plan.at.copy(), plan.load[plan.equipped > 0]
        all_loads, copies = plan.load.copy(), plan.equipped.sum()
        operator(tables, plan, rng)
        assert evaluate(instance, problem.to_layout(plan.at)).feasible
        moved = before != plan.at
        changed += moved.any()
        if moved.any() and operator is annealing.drop_copy:
            assert plan.equipped.sum() == copies - 1
        elif moved.any() and operator is annealing.relieve_most_loaded:
            assert all_loads[before[moved]].tolist() == [loads.max()]
        elif moved.any():
            assert all_loads[plan.at[moved]].tolist() == [loads.min()]
    assert changed >= 10


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["isa", "sa"])
@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_never_claims_a_proof_nor_beats_brute_force(solver, strategy):
    found = 0
    for seed in range(6, 30):
        instance = without_together(tiny_line(seed, rules=seed % 2))
        result = solve(instance, replace(ISA, solver=solver, strategy=strategy))
        best = cheapest_cost(instance, strategy)
        assert result.status != "optimal"
        if result.layout:
            found += 1
            assert result.cost >= best - 1e-9
            assert all(
                point.cost <= point.current + 1e-9 for point in result.trace if point.current
            )
    assert found >= 10


def test_weights_that_overflow_the_line_do_not_end_the_run():
    instance = generate(12, 2, seed=1)
    stations = len(solve(instance, ISA).evaluation.stations)
    tight = instance.with_line(max_stations=stations)
    assert all(solve(tight, replace(ISA, seed=seed)).layout for seed in range(5))


@pytest.mark.slow
def test_isa_beats_sa_on_average():
    lines = [generate(15, 3, seed=seed) for seed in range(8)]
    isa, sa = ([solve(x, replace(ISA, solver=name)).cost for x in lines] for name in ("isa", "sa"))
    assert mean(isa) < mean(sa)


def test_together_is_refused_by_name():
    instance = replace(paper_example(), rules=[Rule("together", "3", "4")])
    with pytest.raises(InputError, match="'together' rule for tasks '3' and '4'"):
        solve(instance, ISA)


@pytest.mark.parametrize(
    ("schedule", "temperatures"),
    [
        (Annealing(), 88),
        (Annealing(initial_temperature=8, final_temperature=1, cooling_rate=0.5), 4),
    ],
)
def test_the_trace_has_the_start_and_each_temperature(schedule, temperatures):
    result = solve(generate(10, 2), replace(ISA, annealing=schedule))
    assert sum(point.current is not None for point in result.trace) == 1 + temperatures
    assert result.notes == ()


def test_stop_and_the_work_limit_end_a_long_schedule():
    instance, reports = generate_plant(300, 8), []
    stopped = solve(instance, ISA, on_progress=reports.append, should_stop=lambda: len(reports) > 3)
    limited = solve(instance, replace(ISA, work_limit=0.1))
    for result in (stopped, limited):
        assert result.status == "feasible"
        assert "ended early" in result.notes[0]


def test_a_seed_gives_one_answer_on_any_thread():
    def trace(seed):
        return [point.current for point in solve(generate(15, 2), replace(ISA, seed=seed)).trace]

    with ThreadPoolExecutor(3) as pool:
        first, again, other = pool.map(trace, [1, 1, 2])
    assert first == again != other


@pytest.mark.slow
def test_the_answer_is_the_same_with_the_compiler_off():
    code = (
        "from mmal_core import *; from mmal_core.io.generator import generate;"
        "schedule = Annealing(steps_per_temperature=10);"
        "result = solve(generate(10, 3), Settings(solver='isa', work_limit=9, annealing=schedule));"
        "print(result.layout, [point.current for point in result.trace])"
    )
    compiled, plain = (
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "NUMBA_DISABLE_JIT": off}
        )
        for off in "01"
    )
    assert compiled == plain
