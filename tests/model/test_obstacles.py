"""Obstacles on lines with machines, options, limits and positions."""

import random
from dataclasses import replace
from itertools import product as combinations

import pytest

from mmal_core import Instance, Layout, Limit, Line, Order, Product, Settings, Task, evaluate, solve
from mmal_core.model.obstacles import cycle_time_floor, find_obstacles


def cell(machine_time=40.5, machines=1, **line):
    tasks = [
        Task("fit", {"A": 20}),
        Task(
            "test", {"A": 6}, ["fit"], name="Run in", machine_time=machine_time, machines=machines
        ),
        Task("pack", {"A": 22}, ["test"]),
    ]
    return Instance(tasks, [Product("A")], Line(**line))


def test_a_slow_machine_is_named_with_both_cures():
    result = solve(cell(cycle_time=30))
    [issue] = result.issues
    assert result.status == "infeasible"
    assert "'test Run in' cannot keep the takt of 30" in issue.message
    assert issue.fix == "Add one more machine, or raise the takt to at least 46.5."
    assert solve(cell(**dict([issue.cure]))).layout
    assert solve(cell(machines=2, cycle_time=30)).layout
    assert "2 more machines" in find_obstacles(cell(cycle_time=22))[0].fix


@pytest.mark.parametrize("more", [{}, {"peak_percent": 120}, {"max_operators": 2}])
@pytest.mark.parametrize(
    ("machine_time", "machines", "takt"),
    [(40.5, 1, 46.5), (40.5, 2, 23.25), (94, 3, 33.34), (500.001, 1, 506.001), (16.5, 1, 22.5)],
)
def test_a_machine_sets_the_shortest_takt(machine_time, machines, takt, more):
    line = cell(machine_time, machines, max_stations=3, **more)
    result = solve(line, Settings(objective="cycle-time"))
    assert (result.status, result.instance.cycle_time) == ("optimal", takt)
    assert result.cycle_time_bound == cycle_time_floor(line) == takt
    assert "The machine of task 'test Run in' sets the takt" in result.notes[-1]


def test_a_fast_machine_sets_nothing():
    result = solve(cell(1, max_stations=3), Settings(objective="cycle-time"))
    assert (result.instance.cycle_time, result.notes) == (22, ())


def with_tow_bar(tow_time=30, limits=(), **line):
    tasks = [
        Task("body", {"A": 8}),
        Task("tow", {"A": tow_time}, usage="TOW", amounts={"points": 40}),
        Task("unsold", {"A": 500}, usage="TOW & !TOW"),
    ]
    orders = [Order("A", (), 3), Order("A", ("TOW",), 1, id="X7")]
    limits = limits or [Limit("points", 99)]
    return Instance(tasks, [Product("A")], Line(**line), orders=orders, limits=limits)


def test_an_option_counts_by_the_peak_and_by_its_share():
    assert [issue.task for issue in find_obstacles(with_tow_bar(cycle_time=10))] == ["tow"]
    assert not find_obstacles(with_tow_bar(cycle_time=10, peak_percent=300))
    assert cycle_time_floor(with_tow_bar(40, peak_percent=1000)) == 10
    [issue] = find_obstacles(with_tow_bar(cycle_time=30, max_stations=1))
    assert "'A (order X7)' has 38 of work" in issue.message
    [issue] = find_obstacles(with_tow_bar(cycle_time=15, peak_percent=300, max_headcount=1))
    assert "Too few operators: an average unit of the plan has 15.5" in issue.message


def test_a_task_that_alone_exceeds_a_limit():
    [issue] = find_obstacles(with_tow_bar(limits=[Limit("points", 39)]))
    assert issue.message == "Task 'tow' alone has 40 points, and the limit is 39."
    assert not find_obstacles(with_tow_bar(limits=[Limit("points", 10, "per unit")]))
    assert "at least 10," in str(
        *find_obstacles(with_tow_bar(limits=[Limit("points", 9, "per unit")]))
    )


def test_no_line_with_an_obstacle_has_a_layout():
    blocked = 0
    for seed in range(60):
        line = _tiny_line(random.Random(seed))
        if find_obstacles(line):
            blocked += 1
            assert not any(evaluate(line, layout).feasible for layout in _layouts(line)), seed
    assert 15 < blocked < 50


def _tiny_line(rng):
    tasks = [
        Task(
            name,
            {product: rng.randint(1, 8) for product in products},
            usage=rng.choice(["", "X", "!X"]),
            amounts={"kg": rng.randint(0, 5)},
            machine_time=rng.choice([0, 0, 0, 3]),
        )
        for name, products in (("a", "AB"), ("b", "A"), ("c", "B"))
    ]
    line = Line(cycle_time=rng.randint(5, 9), peak_percent=rng.choice([100, 150]), max_stations=2)
    change = rng.choice(
        [{"max_operators": 2}, {"max_headcount": 1}, {"positions": "L;R", "max_stations": 1}]
    )
    orders = [
        Order("A", ("X",), rng.randint(1, 3)),
        Order("A"),
        Order("B", rng.choice([(), ("X",)])),
    ]
    limit = rng.choice([Limit("kg", 4), Limit("kg", 2, "per unit")])
    products = [Product("A"), Product("B")]
    return Instance(tasks, products, replace(line, **change), orders=orders, limits=[limit])


def _layouts(line):
    work = [(product, task.id) for task in line.tasks for product in task.times]
    places = list(combinations(range(1, line.max_stations + 1), line.positions or [""]))
    for chosen in combinations(places, repeat=len(work)):
        stations, positions = {"A": {}, "B": {}}, {"A": {}, "B": {}}
        for (product, task), (station, position) in zip(work, chosen, strict=True):
            stations[product][task], positions[product][task] = station, position
        yield Layout(stations, positions=positions if line.positions else {})
