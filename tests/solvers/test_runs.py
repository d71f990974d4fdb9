"""What every solve promises: repeatable runs, warm starts, progress, Stop and limits."""

from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Line, Product, Rule, Settings, Task, evaluate, solve
from mmal_core.io.generator import generate, generate_plant
from tests.lines import example_layout, paper_example

OURS = ["auto", "exact", "search"]
TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")


def with_task(instance, task_id, **changes):
    tasks = [replace(t, **changes) if t.id == task_id else t for t in instance.tasks]
    return replace(instance, tasks=tasks)


def as_today(instance, layout):
    today = layout.stations_by_task()
    tasks = [replace(task, current_stations=today.get(task.id, ())) for task in instance.tasks]
    return replace(instance, tasks=tasks)


@pytest.mark.parametrize("solver", OURS)
@pytest.mark.parametrize(
    ("instance", "strategy", "cost"),
    [
        (paper_example(), "parallel", 74),
        (paper_example(), "non-parallel", 105),
        (replace(paper_example(), rules=[Rule("apart", "5", "7")]), "parallel", 76),
        (replace(paper_example(), rules=[Rule("together", "3", "4")]), "parallel", 98),
        (with_task(paper_example(), "8", allowed_stations=[4]), "parallel", 79),
        (as_today(paper_example(), TABLE_1).with_line(move_cost=2), "parallel", 62),
    ],
)
def test_the_paper_example(solver, instance, strategy, cost):
    result = solve(instance, Settings(solver=solver, strategy=strategy, work_limit=0.2))
    assert result.cost == cost
    assert result.status == "optimal" or solver == "search"


@pytest.mark.parametrize("solver", OURS)
@pytest.mark.parametrize("instance", [generate(20, 3, seed=4), generate_plant(60, 3, seed=4)])
@pytest.mark.slow
def test_a_work_limit_gives_the_same_layout_on_any_number_of_threads(solver, instance):
    one, two = (
        solve(instance, Settings(solver=solver, work_limit=0.3, seed=7, threads=threads))
        for threads in (1, 2)
    )
    assert one.layout is not None
    assert (one.layout, one.lower_bound) == (two.layout, two.lower_bound)


def test_units_of_time_and_money_do_not_change_the_layout():
    instance = generate_plant(40, 3, seed=1)
    tasks = [
        replace(
            task,
            times={product: time * 64 for product, time in task.times.items()},
            equipment_cost=task.equipment_cost / 1024,
        )
        for task in instance.tasks
    ]
    scaled = replace(instance, tasks=tasks).with_line(
        cycle_time=instance.cycle_time * 64,
        station_cost=instance.station_cost / 1024,
        beta=instance.beta / 64 / 1024,
    )
    settings = Settings(solver="search", work_limit=0.3)
    assert solve(scaled, settings).layout == solve(instance, settings).layout


@pytest.mark.parametrize("solver", OURS)
def test_stop_keeps_the_best_layout_so_far(solver):
    line, reports = generate_plant(150, 4, seed=2), []
    result = solve(
        line,
        Settings(solver=solver, time_limit=3600),
        on_progress=reports.append,
        should_stop=lambda: any(report.cost for report in reports),
    )
    assert result.status == "feasible"
    assert result.cost == min(report.cost for report in reports if report.cost)
    # The run never shows a bound above its own layout, so it is held against a better one.
    better = solve(line, Settings(solver="search", work_limit=0.05), warm_starts=[result.layout])
    assert 0 < result.lower_bound <= better.cost < result.cost
    assert result.trace[-1].cost == result.cost


def test_a_valid_warm_start_is_kept_beside_an_invalid_one():
    crowded = example_layout("1 1 1 1 1 1 1 1 1 1")
    result = solve(paper_example(), warm_starts=[crowded, TABLE_1], should_stop=lambda: True)
    assert result.cost <= evaluate(paper_example(), TABLE_1).cost
    assert result.evaluation.feasible


def test_a_station_is_left_closed_where_that_pays():
    tasks = [
        Task("a", {"A": 5}, costs_by_station=(1, 9, 9)),
        Task("b", {"A": 5}, ["a"], costs_by_station=(9, 9, 1)),
    ]
    result = solve(Instance(tasks, [Product("A")], Line(cycle_time=5, station_cost=10)))
    assert (result.status, result.layout.assignment) == ("optimal", {"A": {"a": 1, "b": 3}})


def test_exact_proves_a_line_of_more_than_64_tasks_and_many_products():
    products = [Product(f"P{number}") for number in range(9)]
    times = {product.name: 4 for product in products}
    tasks = [Task(str(n), times, [str(n - 1)] * (n > 0), equipment_cost=1) for n in range(71)]
    line = Line(cycle_time=9, station_cost=10, beta=0.1)
    result = solve(Instance(tasks, products, line), Settings(solver="exact", work_limit=20))
    # 36 stations of two tasks, but one has a single task: the range is 4, and no duplicate pays.
    assert (result.status, result.cost) == ("optimal", 71 + 360 + 0.4)


@pytest.mark.slow
def test_exact_returns_what_it_has_at_the_memory_limit():
    settings = Settings(solver="exact", work_limit=600, memory_limit_mb=16)
    result = solve(generate(25, 4, seed=3, order_strength=0.6), settings)
    assert result.status == "feasible"
    assert result.lower_bound < result.cost
    assert "memory limit" in result.notes[0]


@pytest.mark.parametrize("solver", OURS)
@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
@pytest.mark.slow
def test_a_plant_size_line_with_rules_gets_a_layout(solver, strategy):
    plain = generate_plant(120, 3, seed=5)
    known = solve(plain, Settings(strategy="non-parallel", work_limit=0.1, seed=9)).layout
    at = {task: stations[0] for task, stations in known.stations_by_task().items()}
    ids = list(at)
    pairs = [(a, b) for a in ids[::7] for b in ids[3::5] if a != b]
    rules = [Rule("together", a, b) for a, b in pairs if at[a] == at[b]][:6]
    rules += [Rule("apart", a, b) for a, b in pairs if abs(at[a] - at[b]) == 1][:12]
    instance = replace(plain, rules=rules)
    for task in ids[::12]:
        instance = with_task(instance, task, allowed_stations=[at[task]])
    assert evaluate(instance, known).feasible
    result = solve(instance, Settings(solver=solver, strategy=strategy, work_limit=0.7))
    assert result.cost < 1.15 * evaluate(instance, known).cost


def test_a_missing_cycle_time_and_faulty_settings_are_named():
    with pytest.raises(InputError, match="no takt"):
        solve(paper_example().with_line(cycle_time=None))
    with pytest.raises(InputError, match="time_limit is 0"):
        Settings(time_limit=0)
