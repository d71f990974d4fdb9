from dataclasses import replace

import pytest

from mmal_core import Instance, Layout, Line, Product, Rule, Task, evaluate
from tests.lines import example_layout, paper_example

TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")
TABLE_2 = example_layout("1 1 2 2 3 3 4 5 5 5", "1 1 2 3 2 3 4 4 5 5")
FIG_4B = example_layout("1 1 2 2 3 3 4 4 5 5", "1 1 2 3 2 3 4 4 5 5")
TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")


def with_tasks(instance, **changes):
    return replace(instance, tasks=[replace(task, **changes) for task in instance.tasks])


def kinds(instance, layout, strategy="parallel"):
    return [violation.kind for violation in evaluate(instance, layout, strategy).violations]


@pytest.mark.parametrize(
    ("layout", "flat_price", "loads", "cost"),
    [
        (TABLE_1, None, (6.8, 8.6, 7.6, 7.2, 4.8), 105),
        (TABLE_2, 3, (6.8, 8.6, 7.4, 5.0, 7.2), 125),
        (FIG_4B, 3, (6.8, 8.6, 7.4, 7.4, 4.8), 124),
        (TABLE_4, None, (6.8, 6.6, 7.2, 7.2, 7.2), 74),
    ],
)
def test_the_papers_layouts(layout, flat_price, loads, cost):
    instance = paper_example()
    if flat_price:
        instance = with_tasks(instance, costs_by_station=(), equipment_cost=flat_price)
    evaluation = evaluate(instance, layout)
    assert (evaluation.feasible, evaluation.loads, evaluation.cost) == (True, loads, cost)


def test_cost_parts_and_indicators():
    found = evaluate(paper_example(), TABLE_4)
    assert (found.equipment_cost, found.station_cost, found.balance_cost) == (18, 50, 6)
    assert found.duplicated == {"8": (3, 5)}
    assert found.load_range == 0.6
    assert found.efficiency == pytest.approx(35 / 45)
    assert found.balance_delay == pytest.approx(10 / 45)
    assert found.smoothness_index == pytest.approx((0.4**2 + 0.6**2) ** 0.5)


@pytest.mark.parametrize(
    ("times", "cycle_time", "broken"),
    [((0.1, 0.2), 0.3, []), ((8, 0.019), 8, ["cycle_time"]), ((8, 1e-9), 8, ["cycle_time"])],
)
def test_decimal_times_add_up_exactly(times, cycle_time, broken):
    tasks = [Task(task, {"A": time}) for task, time in zip("ab", times, strict=True)]
    instance = Instance(tasks, [Product("A")], Line(cycle_time=cycle_time))
    assert kinds(instance, Layout({"A": {"a": 1, "b": 1}})) == broken


def test_precedence_passes_through_a_skipped_task():
    tasks = [Task("a", {"A": 1}), Task("i", {"A": 0}, ["a"]), Task("b", {"A": 1}, ["i"])]
    instance = Instance(tasks, [Product("A")], Line(cycle_time=1))
    assert kinds(instance, Layout({"A": {"a": 2, "b": 1}})) == ["precedence"]
    assert kinds(instance, Layout({"A": {"a": 1, "b": 2}})) == []


def test_each_rule_is_named_when_broken():
    example = paper_example()
    assert kinds(example, TABLE_4, "non-parallel") == ["non-parallel"]
    assert kinds(example.with_line(max_stations=4), TABLE_4) == ["max_stations"]
    assert kinds(example.with_line(max_tasks_per_station=2), TABLE_4) == ["max_tasks_per_station"]
    assert kinds(replace(example, rules=[Rule("apart", "5", "7")]), TABLE_4) == ["apart"]
    assert kinds(replace(example, rules=[Rule("together", "4", "8")]), TABLE_4) == ["together"]
    limited = with_tasks(example, allowed_stations=(1, 2, 3, 4))
    assert kinds(limited, TABLE_1) == ["allowed_stations"] * 2


def test_missing_and_surplus_entries_are_violations():
    assignment = {"A": {**TABLE_1.assignment["A"], "11": 1}, "B": {}, "Z": {"1": 1}}
    assert kinds(paper_example(), Layout(assignment)) == ["assignment"] * 12


def test_equipment_that_stays_is_free_and_the_rest_pays_the_move():
    example = paper_example().with_line(move_cost=2)
    assert evaluate(example, TABLE_4).equipment_cost == 18  # There is no line to move from.
    today = TABLE_1.stations_by_task()
    tasks = [replace(task, current_stations=today[task.id]) for task in example.tasks]
    rebalanced = replace(example, tasks=tasks)
    assert evaluate(rebalanced, TABLE_1).equipment_cost == 0
    assert evaluate(rebalanced, TABLE_4).equipment_cost == (1 + 2) + (1 + 2) + (2 + 2)
