from dataclasses import replace

import pytest

from mmal_core import Layout, Product, Rule, Task
from mmal_core.analysis.differences import Change, Move, changed_inputs, moved_tasks
from mmal_core.analysis.variants import with_prices_pinned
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
        Move("6", ("A", "B"), 3, 2),
        Move("4", ("A", "B"), 2, 3),
        Move("8", ("A",), 3, 5),
    )


def test_new_and_dropped_tasks_are_moves_and_new_products_are_not():
    before, after = Layout({"A": {"old": 1}}), Layout({"A": {"new": 2}, "B": {"new": 2}})
    assert moved_tasks(before, after) == (
        Move("new", ("A",), None, 2),
        Move("old", ("A",), 1, None),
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
