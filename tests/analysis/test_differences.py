from dataclasses import dataclass, replace

import pytest

from mmal_core import Instance, Layout, Product, Rule, Task
from mmal_core.analysis.differences import Change, Move, changed_inputs, moved_tasks
from mmal_core.analysis.variants import with_prices_pinned
from mmal_core.findings.revision import changes
from mmal_core.model.layout import Place
from mmal_core.model.parts import Limit, Option, Order
from tests.lines import example_layout, paper_example, tiny_line


def test_each_changed_input_is_named():
    before = paper_example()
    first = replace(before.tasks[0], times={"A": 2.5}, allowed_stations=(1, 2))
    tasks = (first, *before.tasks[1:9], Task("11", {"A": 1}, name="Pack"))
    after = replace(
        before.with_line(cycle_time=7.8, max_tasks_per_station=None),
        tasks=tasks,
        products=(Product("A", 70), Product("B", 40)),
        rules=(Rule("apart", "7", "5"),),
    )
    assert changed_inputs(before, after) == (
        Change("Takt", "9", "7.8"),
        Change("Most tasks at a station", "3", "no limit"),
        Change("Demand for A", "60", "70"),
        Change("Task 1: time for A", "3", "2.5"),
        Change("Task 1: time for B", "4", "none"),
        Change("Task 1: allowed stations", "any", "1, 2"),
        Change("Task 10", "present", "removed"),
        Change("Task 11 Pack", "none", "added"),
        Change("Rule for tasks 5 and 7", "none", "apart"),
    )


@pytest.mark.parametrize("seed", range(10))
def test_order_is_no_change_and_changes_go_both_ways(seed):
    line, other = tiny_line(seed, rules=True), tiny_line(seed + 100, rules=True)
    turned = replace(line, tasks=line.tasks[::-1], products=line.products[::-1])
    assert changed_inputs(line, turned) == ()
    there, back = changed_inputs(line, other), changed_inputs(other, line)
    assert there and {change.what for change in there} == {change.what for change in back}


def test_products_that_move_alike_are_one_move():
    before = example_layout("1 1 2 2 4 3 4 3 5 5")
    after = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")
    assert moved_tasks(before, after) == (
        Move("6", ("A", "B"), Place(3), Place(2)),
        Move("4", ("A", "B"), Place(2), Place(3)),
        Move("8", ("A",), Place(3), Place(5)),
    )


def test_new_and_dropped_tasks_are_moves_and_new_products_are_not():
    before, after = Layout({"A": {"old": 1}}), Layout({"A": {"new": 2}, "B": {"new": 2}})
    assert moved_tasks(before, after) == (
        Move("new", ("A",), None, Place(2)),
        Move("old", ("A",), Place(1), None),
    )


def test_tools_mixes_and_station_names_are_inputs_too():
    before = replace(paper_example(), station_names=["Frame", "Axle"], tool_costs={"Press": 5})
    first = replace(before.tasks[0], tools=["Press"], current_stations=[2])
    after = replace(
        before.with_line(peak_percent=120),
        tasks=(first, *before.tasks[1:]),
        products=(Product("A", 60, mixes={"May": 1}), Product("B", 40)),
        tool_costs={"Press": 7},
        station_names=["Base", "Axle"],
    )
    assert changed_inputs(before, after) == (
        Change("Peak for one product (%)", "100", "120"),
        Change("Demand for A in the mix May", "none", "1"),
        Change("Demand for B in the mix May", "none", "0"),
        Change("Cost of the tool Press", "5", "7"),
        Change("Name of station 1", "Frame", "Base"),
        Change("Task 1: station today", "none", "Axle"),
        Change("Task 1: tools", "none", "Press"),
    )


def test_a_default_price_that_is_written_out_is_no_change():
    default = paper_example().with_line(station_cost=None, beta=None)
    assert changed_inputs(default, with_prices_pinned(default)) == ()


TASK = Task("1", {"A": 5})
WITH_ORDERS = Instance([TASK], [Product("A")], orders=[Order("A", ["TOW"], 2)])
OTHER_VALUES = {
    "usage": "TOW",
    "amounts": {"Rack": 3},
    "value_class": "walk",
    "allowed_positions": ["L"],
    "current_position": "R",
    "machine_time": 4,
    "machines": 2,
    "variation": 0,
}


@pytest.mark.parametrize("name", OTHER_VALUES)
def test_each_further_field_of_a_task_is_in_both_lists(name):
    after = replace(WITH_ORDERS, tasks=[replace(TASK, **{name: OTHER_VALUES[name]})])
    [change], [sentence] = changed_inputs(WITH_ORDERS, after), changes(WITH_ORDERS, after)
    assert f"{change.before} → {change.after}" in sentence and "_" not in sentence


def test_positions_options_limits_and_orders_are_in_both_lists():
    after = replace(
        WITH_ORDERS.with_line(positions="L;R"),
        options=[Option("TOW", 0.45)],
        limits=[Limit("Rack", 900)],
        orders=[Order("A", [], 2)],
    )
    found = changed_inputs(WITH_ORDERS, after)
    assert found == (
        Change("Positions round a unit", "none", "L;R"),
        Change("Take rate of TOW", "none", "45%"),
        Change("Limit on Rack", "none", "900, counted once"),
        Change("Orders", "2 units", "2 units, but other ones"),
    )
    assert changes(WITH_ORDERS, after) == [f"{c.what}: {c.before} → {c.after}." for c in found]


def test_a_field_that_the_lists_do_not_know_is_still_in_them():
    @dataclass(frozen=True)
    class LaterTask(Task):
        skill_level: int = 0

    tasks = [LaterTask("1", {"A": 5}, skill_level=level) for level in (1, 2)]
    before, after = (replace(WITH_ORDERS, tasks=[task]) for task in tasks)
    assert changed_inputs(before, after) == (Change("Task 1: skill level", "1", "2"),)
    assert changes(before, after) == ["1: skill level 1 → 2."]
