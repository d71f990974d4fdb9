"""Several operators, peaks, tools, mixes and assumed prices, on lines worked out by hand."""

from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Layout, Line, Product, Task, evaluate
from mmal_core.model.obstacles import cycle_time_floor, find_obstacles
from mmal_core.workspace.actions import workspace_of
from mmal_core.workspace.storing import from_bytes, to_bytes


def line(*tasks, products=None, **parameters):
    products = products or [Product(name) for name in sorted({p for t in tasks for p in t.times})]
    given = {"cycle_time": 10, "station_cost": 100, "beta": 0, **parameters}
    return Instance(tasks, products, Line(**given))


def judged(instance, *stations):
    at = dict(zip(instance.task_by_id, stations, strict=True))
    return evaluate(instance, Layout(dict.fromkeys(instance.shares, at)))


def kinds(evaluation):
    return [violation.kind for violation in evaluation.violations]


def test_a_long_task_earns_operators_who_each_need_equipment():
    sewing = line(
        Task("long", {"A": 15}, equipment_cost=7), Task("short", {"A": 5}), max_operators=3
    )
    found = judged(sewing, 1, 1)
    assert (found.feasible, found.operators, found.loads) == (True, 2, (10,))
    assert (found.cost, found.efficiency) == (214, 1)


def test_short_tasks_earn_no_second_operator():
    short = line(Task("a", {"A": 10}), Task("b", {"A": 5}), max_operators=3)
    assert kinds(judged(short, 1, 1)) == ["cycle_time"]


def test_each_operator_needs_a_workplace():
    tight = line(Task("a", {"A": 15}), Task("b", {"A": 9}), max_operators=2, max_stations=2)
    assert kinds(judged(tight, 1, 2)) == ["max_stations"]


@pytest.mark.parametrize(
    ("peak", "rush", "fits"), [(140, 1, True), (139.9, 1, False), (140, 1.001, False)]
)
def test_a_product_may_reach_the_peak_if_every_mix_fits(peak, rush, fits):
    products = [Product("Light", 9, mixes={"rush": 1}), Product("Heavy", 1, mixes={"rush": rush})]
    heavy = line(Task("a", {"Light": 6, "Heavy": 14}), products=products, peak_percent=peak)
    assert judged(heavy, 1).feasible == fits
    assert bool(find_obstacles(heavy)) == (peak < 140)  # Else two stations could share the task.


def test_the_load_range_is_the_mean_over_the_mixes():
    products = [Product("A", 1, mixes={"other": 0}), Product("B", 1, mixes={"other": 1})]
    mixed = line(
        Task("a", {"A": 8, "B": 2}), Task("b", {"A": 2, "B": 6}), products=products, beta=2
    )
    found = judged(mixed, 1, 2)
    assert (found.loads, found.for_mix("other").loads) == ((5, 4), (2, 6))
    assert found.balance_cost == 2 * (1 + 4) / 2


def test_tasks_share_a_tool_and_todays_copy_is_free():
    tasks = [Task("a", {"A": 2}, tools=["press"]), Task("b", {"A": 2}, tools=["press", "oven"])]
    tooled = replace(line(*tasks), tool_costs={"press": 30, "oven": 5})
    assert (judged(tooled, 1, 1).equipment_cost, judged(tooled, 1, 2).equipment_cost) == (35, 65)
    today = replace(tooled, tasks=[replace(tasks[0], current_stations=[1]), tasks[1]])
    assert judged(today, 1, 1).equipment_cost == 5
    limited = tooled.with_line(max_tools_per_station=1)
    assert kinds(judged(limited, 1, 1)) == ["max_tools_per_station"]
    assert [issue.cure for issue in find_obstacles(limited)] == [("max_tools_per_station", 2)]


def test_prices_are_assumed_only_where_none_is_given():
    bare = line(
        Task("a", {"A": 2}, current_stations=[1]), Task("b", {"A": 2}, current_stations=[2])
    )
    assert judged(bare, 1, 1).equipment_cost == 0
    assert judged(bare.with_assumed_prices(), 1, 1).equipment_cost == 2 + 3
    priced = replace(bare, tasks=[replace(bare.tasks[0], equipment_cost=9), bare.tasks[1]])
    assert judged(priced.with_assumed_prices().with_line(move_cost=1), 1, 1).equipment_cost == 1


def test_a_long_task_comes_with_the_operators_that_cure_it():
    long = line(Task("a", {"A": 25}))
    [issue] = find_obstacles(long)
    assert issue.cure == ("max_operators", 3)
    assert not find_obstacles(long.with_line(max_operators=3))
    assert cycle_time_floor(long.with_line(max_operators=2)) == 12.5


def test_broken_rules_name_the_station():
    named = replace(line(Task("a", {"A": 6}), Task("b", {"A": 6})), station_names=["Bench 1"])
    assert "station Bench 1," in judged(named, 1, 1).violations[0].message
    assert "station New 1," in judged(named, 2, 2).violations[0].message


@pytest.mark.parametrize(
    "change", [{"peak_percent": 99}, {"max_operators": 0}, {"max_tools_per_station": 1.5}]
)
def test_a_parameter_out_of_range_is_named(change):
    with pytest.raises(InputError) as refused:
        line(Task("a", {"A": 1}), **change)
    assert [issue.field for issue in refused.value.issues] == list(change)


def test_a_scenario_keeps_all_of_these():
    products = [Product("A", 3, mixes={"winter": 1}), Product("B")]
    task = Task("a", {"A": 15, "B": 2}, tools=["press"])
    full = line(task, products=products, max_operators=2, peak_percent=112.5)
    full = replace(full, tool_costs={"press": 4}, station_names=["ST010"]).with_assumed_prices()
    assert from_bytes(to_bytes(workspace_of(full))).line == full
