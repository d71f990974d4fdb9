import random
from dataclasses import replace

import pytest

from mmal_core import Instance, Layout, Line, Product, Task, evaluate, generate
from mmal_core.analysis.rebalancing.today import as_todays_line, moves
from mmal_core.findings.changes import changed_tasks, changes_by_place, changes_note
from mmal_core.findings.station_sheets import station_sheets
from mmal_core.findings.tables import parameter_table
from tests.export.benches import BENCH_LAYOUT, BENCHES
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_4, in_groups


def sheets_of(instance, layout):
    return list(station_sheets(evaluate(instance, layout)))


def test_a_sheet_has_the_tasks_in_order_with_each_products_time():
    sheet = sheets_of(BENCHES, BENCH_LAYOUT)[0]
    assert (sheet.title, sheet.whereabouts) == ("Bench A", "1 of 3 on the line, before Bench B")
    assert sheet.work[0].headings == ["Step", "Task", "Name", "Tools", "Small", "Large"]
    assert sheet.work[0].rows == [
        [1, "press", "", "Press", 8, 10],
        [2, "seal", "Seal", "", "–", 3],
        ["", "Total", "", "", 8, 13],
    ]
    assert (sheet.first_time, sheet.new_steps) == (4, {2})
    assert sheet.facts[1] == "After Large, lighter units must follow, to catch up."


def test_operators_who_share_a_station_each_have_longer():
    assert sheets_of(BENCHES, BENCH_LAYOUT)[1].facts == [
        "Takt 10 s. 2 operators take units in turn, so each has 20 s for one. "
        "An average unit takes 17 s, which is 85% of the time.",
        "Tools for each operator: Oven, Press.",
    ]


def test_a_move_shows_at_both_its_ends():
    first, second, new = sheets_of(BENCHES, BENCH_LAYOUT)
    assert first.changes.rows == [["From Bench B", "seal Seal", "All"]]
    assert second.changes.rows == [
        ["To Bench A", "seal Seal", "All"],
        ["To New 1", "pack Pack", "All"],
    ]
    assert new.change_note == "This station is new."


def test_tools_follow_their_tasks_and_an_emptied_station_closes():
    layout = BENCH_LAYOUT.moved("press", 2).moved("seal", 2).moved("cure", 3)
    evaluation = evaluate(BENCHES, layout)
    changes = {place.station: table for place, table in changes_by_place(evaluation).items()}
    assert changes[2].rows[-1] == ["Remove tool", "Oven", ""]
    assert [row[:2] for row in changes[3].rows[-2:]] == [
        ["Add tool", "Oven"],
        ["Add tool", "Press"],
    ]
    assert changes_note(evaluation) == (
        "From today's line this layout takes 3 moves; it opens New 1; it closes Bench A."
    )


def test_a_second_copy_says_which_products_use_it():
    line = as_todays_line(paper_example(), TABLE_4.moved("8", 5))
    first, _, third, _, fifth = sheets_of(line, TABLE_4)
    assert (first.change_note, first.changes) == ("Nothing changes here.", None)
    assert third.changes.rows == [["Partly from Station 5", "8", "B"]]
    assert fifth.changes.rows == [["Partly to Station 3", "8", "B"]]


def test_without_a_line_today_nothing_is_said_of_changes():
    assert {(s.change_note, s.changes) for s in sheets_of(paper_example(), TABLE_1)} == {("", None)}


def test_a_move_to_several_operators_costs_equipment_for_each():
    tasks = [replace(task, equipment_cost=5, current_stations=[1]) for task in BENCHES.tasks]
    line = replace(BENCHES, tasks=tasks).with_line(move_cost=1)
    table = changed_tasks(evaluate(line, BENCH_LAYOUT))
    assert (table.headings[-1], table.rows[-1]) == (
        "Cost (points)",
        ["cure", "Cure", "Bench A", "Bench B", 11],
    )


def test_many_products_go_on_in_further_tables():
    products = [f"P{n}" for n in range(20)]
    task = Task("a", dict.fromkeys(products, 1))
    line = Instance([task], list(map(Product, products)), Line(cycle_time=1))
    (sheet,) = sheets_of(line, in_groups(line, 1))
    assert [len(table.headings) for table in sheet.work] == [9, 9, 8]
    assert [p for table in sheet.work for p in table.headings[sheet.first_time :]] == products


@pytest.mark.parametrize("seed", range(20))
def test_sheets_keep_precedence_and_hold_all_the_work_and_every_move(seed):
    rng, line = random.Random(seed), generate(15, 3, seed=seed)
    line = replace(line, tasks=rng.sample(line.tasks, 15))
    today, layout = (
        Layout({p: {task.id: rng.randint(1, 3) for task in line.tasks} for p in line.shares})
        for _ in range(2)
    )
    line = as_todays_line(line, today)
    sheets = sheets_of(line, layout)
    for sheet in sheets:
        order = [row[1] for row in sheet.work[0].rows[:-1]]
        for step, task in enumerate(order):
            assert not set(line.task_by_id[task].predecessors) & set(order[step:])
    for column, product in enumerate(line.shares, 2):
        times = [row[column] for sheet in sheets for row in sheet.work[0].rows[:-1]]
        assert sum(time for time in times if time != "–") == line.total_time[product]
    new = {(s.number, s.work[0].rows[step - 1][1]) for s in sheets for step in s.new_steps}
    assert new == {(move.station, move.task) for move in moves(line, layout)}


def test_an_evaluation_knows_its_line_and_each_workplace_its_slowest_product():
    evaluation = evaluate(BENCHES, BENCH_LAYOUT)
    assert (evaluation.instance, evaluation.layout) == (BENCHES, BENCH_LAYOUT)
    assert evaluation.operators_by_station == {1: 1, 2: 2, 3: 1}
    shared = evaluation.workplaces[1]
    assert (shared.slowest_product, shared.slowest_load, shared.work) == ("Large", 10, 17)


def test_the_peak_stands_beside_the_cycle_time_among_the_parameters():
    labels = [label for label, _ in parameter_table(BENCHES).rows]
    assert labels[:3] == ["Takt", "Peak for one product (%)", "Most stations"]
