import subprocess
import sys
import time
from dataclasses import replace
from itertools import combinations

import psutil
import pytest

from mmal_core import Instance, Line, Product, Rule, Settings, Task, solve
from mmal_core.io.generator import generate, generate_plant
from mmal_core.solvers import cbc
from mmal_core.solvers.cbc import child
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import Run
from tests.brute_force import cheapest_cost
from tests.cbc_here import solve_in_this_process
from tests.lines import example_layout, paper_example, tiny_line, tiny_real_line

pytestmark = pytest.mark.slow

CBC = Settings(solver="cbc", time_limit=300)


def solve_here(instance, strategy="parallel", warm=True):
    run = Run(instance, replace(CBC, strategy=strategy))
    if warm and (placement := first_fit(run.problem)) is not None:
        run.offer(placement)
    solve_in_this_process(run)
    return run.result()


def with_tasks(instance, **changes):
    """`changes` maps a field to its new value for each task id."""
    tasks = [
        replace(task, **{name: new[task.id] for name, new in changes.items() if task.id in new})
        for task in instance.tasks
    ]
    return replace(instance, tasks=tasks)


def workers(parent=None):
    found = []
    for process in psutil.Process(parent).children():
        if process.status() != psutil.STATUS_ZOMBIE and child.COMMAND[-1] in process.cmdline():
            found.append(process)
    return found


@pytest.mark.parametrize(("strategy", "cost"), [("parallel", 74), ("non-parallel", 105)])
def test_proves_the_example_and_prints_nothing(strategy, cost, capfd):
    result = solve(paper_example(), replace(CBC, strategy=strategy))
    assert (result.status, result.cost, result.lower_bound) == ("optimal", cost, cost)
    assert result.notes == ()
    assert capfd.readouterr() == ("", "")


def test_proves_the_example_under_each_plant_rule():
    line = paper_example()
    table_1 = example_layout("1 1 2 2 4 3 4 3 5 5").stations_by_task()
    ruled = {
        76: replace(line, rules=[Rule("apart", "5", "7")]),
        98: replace(line, rules=[Rule("together", "3", "4")]),
        79: with_tasks(line, allowed_stations={"8": [4]}),
        62: with_tasks(line, current_stations=table_1).with_line(move_cost=2),
    }
    for cost, instance in ruled.items():
        result = solve(instance, CBC)
        assert (result.status, result.cost) == ("optimal", cost)


@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
@pytest.mark.parametrize("kind", ["plain", "rules", "real"])
@pytest.mark.parametrize("seed", range(6, 25))
def test_equals_brute_force(seed, kind, strategy):
    instance = tiny_real_line(seed) if kind == "real" else tiny_line(seed, kind == "rules")
    best = cheapest_cost(instance, strategy)
    result = solve_here(instance, strategy, warm=seed % 3 > 0)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.cost == pytest.approx(best)


@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
@pytest.mark.parametrize("seed", range(100, 112))
def test_equals_exact(seed, strategy):
    instance = tiny_line(seed, seed % 2 == 0) if seed % 4 else generate(5, 2, seed=seed)
    exact = solve(instance, Settings(solver="exact", strategy=strategy, time_limit=300))
    result = solve_here(instance, strategy)
    assert exact.status == result.status in ("optimal", "infeasible")
    assert exact.cost == pytest.approx(result.cost)


@pytest.mark.parametrize(
    ("time", "stations"), [(0.333333333, 2), (0.333333334, 3), (0.5, 3), (0.500000001, 6)]
)
def test_times_within_a_hair_of_the_cycle_time(time, stations):
    tasks = [Task(str(n), {"A": time}) for n in range(6)]
    instance = Instance(tasks, [Product("A")], Line(cycle_time=1, station_cost=1, beta=0))
    result = solve_here(instance, warm=False)
    assert (result.status, result.cost) == ("optimal", stations)


@pytest.mark.parametrize(("cycle_time", "status"), [(1, "infeasible"), (1.000000001, "optimal")])
def test_a_hair_decides_whether_there_is_a_layout(cycle_time, status):
    tasks = [Task("a", {"A": 0.4}), Task("b", {"A": 0.600000001}), Task("c", {"A": 0.7})]
    instance = Instance(tasks, [Product("A")], Line(cycle_time=cycle_time, max_stations=2))
    assert solve_here(instance).status == status


@pytest.mark.parametrize("unit", [1e-7, 1e9])
def test_any_currency_gives_the_same_optimum(unit):
    line = paper_example()
    prices = {task.id: [cost * unit for cost in task.costs_by_station] for task in line.tasks}
    scaled = with_tasks(line, costs_by_station=prices)
    result = solve_here(scaled.with_line(station_cost=10 * unit, beta=10 * unit))
    assert (result.status, result.cost) == ("optimal", pytest.approx(74 * unit))


@pytest.mark.parametrize("station_cost", [1e6, 1e9, 1e12])
def test_it_claims_no_more_than_its_tolerances_support(station_cost):
    line = generate(7, 2, seed=1).with_line(station_cost=station_cost, beta=1)
    best, result = solve(line, Settings(solver="exact", work_limit=30)), solve_here(line)
    assert best.status == "optimal"
    assert result.lower_bound <= best.cost * (1 + 1e-9)
    assert result.status == "optimal" or station_cost > 1e6
    if station_cost <= 1e9:  # Here a billionth of the cost would hide a layout that is 6 too dear.
        assert result.lower_bound <= best.cost + 0.01


@pytest.mark.parametrize(("short", "operators"), [(0.499999999, 2), (0.500000001, 3)])
def test_a_hair_decides_how_many_operators_a_station_has(short, operators):
    tasks = [Task("long", {"A": 2.5, "B": 0.1}), Task("short", {"A": 2 * short, "B": 0.1})]
    line = Line(cycle_time=1, max_stations=3, max_operators=3, peak_percent=175, beta=1)
    result = solve_here(Instance(tasks, [Product("A"), Product("B")], line), warm=False)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cheapest_cost(result.instance, "parallel"))
    assert sum(station.operators for station in result.evaluation.stations) == operators


def test_a_start_at_a_prohibitive_price_does_not_blur_the_optimum():
    instance = with_tasks(paper_example(), costs_by_station={"4": [2, 1e12, 1, 2, 2]})
    result = solve_here(instance)
    assert result.trace[0].cost > 1e12
    assert (result.status, result.cost) == ("optimal", 74)


@pytest.mark.parametrize("apart", [False, True])
def test_a_line_with_no_start_and_no_station_limit(apart):
    tasks = [Task(name, {"A": 1, "B": 1}) for name in "abcd"]
    rules = [Rule("apart", *pair) for pair in combinations("abcd", 2) if apart]
    line = Line(cycle_time=9, station_cost=1, beta=0)
    result = solve_here(Instance(tasks, [Product("A"), Product("B")], line, rules), warm=False)
    assert (result.status, result.cost) == ("optimal", 4 if apart else 1)


def test_stop_keeps_what_cbc_found_and_ends_the_process():
    reports = []

    def improved_and_bounded():
        costs = {report.cost for report in reports if report.cost}
        return len(costs) > 1 and reports[-1].lower_bound > 0

    result = solve(
        generate(15, 3), CBC, on_progress=reports.append, should_stop=improved_and_bounded
    )
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.cost < result.trace[0].cost
    assert not workers()


def test_a_work_limit_is_reproducible():
    settings = replace(CBC, work_limit=0.2, seed=5)
    first, second = (solve(generate(8, 2), settings) for _ in range(2))
    assert (first.layout, first.lower_bound) == (second.layout, second.lower_bound)


@pytest.mark.parametrize(
    ("command", "time_limit", "note"),
    [
        ((sys.executable, "-c", "raise SystemExit(7)"), 300, "CBC failed"),
        (("no-such-python",), 300, "CBC failed"),
        ((sys.executable, "-c", "import time; time.sleep(3600)"), 0.5, "had not begun"),
    ],
)
def test_a_crash_or_a_hang_leaves_the_start_and_a_note(monkeypatch, command, time_limit, note):
    monkeypatch.setattr(child, "COMMAND", command)
    result = solve(paper_example(), replace(CBC, time_limit=time_limit))
    assert result.status == "feasible"
    assert note in result.notes[0]


def test_an_oversized_line_gets_a_layout_a_bound_and_a_note():
    result = solve(generate_plant(300, 8), replace(CBC, memory_limit_mb=16))
    assert result.status == "feasible"
    assert 0 < result.lower_bound < result.cost
    assert "too large" in result.notes[0]


def test_a_proof_of_less_than_the_checked_cost_is_not_used():
    run = Run(paper_example(), CBC)
    run.offer(first_fit(run.problem))
    cbc._take(run, ("proof", 1.0))
    assert run.result().status == "feasible"


def test_the_process_ends_when_a_script_without_a_main_guard_is_killed(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from mmal_core import Settings, solve\n"
        "from mmal_core.io.generator import generate\n"
        "costs = set()\n"
        "report = lambda p: costs.add(p.cost) or len(costs) > 1 and print('better', flush=True)\n"
        "solve(generate(15, 3), Settings(solver='cbc', time_limit=600), on_progress=report)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        (worker,) = workers(parent.pid)
        parent.kill()
    deadline = time.monotonic() + 60
    with pytest.raises(psutil.NoSuchProcess):
        while time.monotonic() < deadline:
            if worker.status() == psutil.STATUS_ZOMBIE:
                raise psutil.ZombieProcess(worker.pid)
            time.sleep(0.05)
