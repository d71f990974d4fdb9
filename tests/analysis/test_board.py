"""What the board rests on: its guidance, its words, and carrying a layout through edits."""

import random
from dataclasses import replace

import pytest

from mmal_core import Instance, Layout, Line, Product, Task, evaluate
from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.placing import placed
from mmal_core.analysis.rebalancing.today import (
    as_todays_line,
    carried_over,
    is_same_line,
    todays_layout,
)
from mmal_core.charts.board import board, tool_marks
from mmal_core.charts.board.guide import Memory
from mmal_core.charts.units import Units
from mmal_core.findings.changes import move_table, rebalancing_verdict
from mmal_core.io.generator import generate
from mmal_core.model.layout import Place
from tests.analysis.sided import SIDED, random_sided
from tests.lines import paper_example, tiny_line
from tests.results import TABLE_1, TABLE_4

TODAY = as_todays_line(paper_example(), TABLE_1)
OF_A_TASK = {"precedence", "allowed_stations", "together", "apart", "non-parallel"}


def real_line(seed):
    """A tiny line, with any of operators, a peak, tools and a further mix."""
    rng, line = random.Random(seed), tiny_line(seed, rules=True)
    tasks = [
        replace(task, tools=rng.sample("xyz", rng.randint(0, 2)), costs_by_station=())
        for task in line.tasks
    ]
    products = [replace(p, mixes={"rush": rng.randint(1, 9)}) for p in line.products]
    operators = rng.choice([1, 2, 3])
    return replace(line, tasks=tasks, products=products).with_line(
        cycle_time=line.cycle_time / (2 if operators > 1 else 1),
        max_stations=8,
        max_operators=operators,
        peak_percent=rng.choice([100, 130]),
        max_tools_per_station=rng.choice([None, 2]),
    )


def random_layouts(line, seed, count):
    """Roughly in work order, so that many are valid."""
    rng = random.Random(seed)
    for _ in range(count):
        at, station = {}, 1
        for task in line.ordered_tasks:
            at[task.id] = station = min(station + rng.choice([0, 1, 1]), 7)
        yield Layout(
            {
                p: {t.id: at[t.id] + (rng.random() < 0.1) for t in line.tasks if p in t.times}
                for p in line.shares
            }
        )


def blocks(data):
    return [(place["station"], block) for place in data["places"] for block in place["blocks"]]


def fits(block, station):
    after, before = block["window"]
    in_order = (after or {}).get("station", 0) <= station <= (before or {}).get("station", 99)
    return in_order and str(station) not in block["hindrances"]


@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_the_guidance_and_the_marks_agree_with_the_evaluator(strategy):
    verdicts = []
    for seed in range(80):
        line = real_line(seed)
        for layout in random_layouts(line, seed, 4):
            change = Rebalancing(line, layout, layout, strategy)
            data = board(change, units=Units(None if seed % 2 else "A"))
            if seed % 2:
                kinds = {broken.kind for broken in change.evaluation.violations}
                assert any(block["isBroken"] for _, block in blocks(data)) == bool(
                    kinds & OF_A_TASK
                )
            for at, block in blocks(data) if change.evaluation.feasible else ():
                for to in (s["station"] for s in data["places"] if s["station"] != at):
                    moved = evaluate(line, layout.moved(block["task"], to, block["products"]))
                    unseen = {("cycle_time", at), ("max_stations", None)}  # Not about `to`.
                    broken = {(v.kind, v.station) for v in moved.violations} - unseen
                    assert fits(block, to) == (not broken), (seed, block, to)
                    verdicts.append(not broken)
    assert min(verdicts.count(True), verdicts.count(False)) > 100


def test_a_valid_layout_of_a_real_line_is_still_valid_as_todays_line():
    tried = 0
    for seed in range(300):
        line = real_line(seed)
        for layout in random_layouts(line, seed, 4):
            if (made := evaluate(line, layout)).feasible and made.duplicated:
                today = as_todays_line(line, layout)
                assert evaluate(today, todays_layout(today)).feasible, seed
                tried += 1
    assert tried > 30


def test_the_board_shows_each_operators_share_the_peak_tools_and_names():
    tasks = [
        Task("long", {"A": 14, "B": 22}, tools=["Rivet gun"]),
        Task("short", {"A": 4, "B": 9}, ["long"], tools=["Press"]),
    ]
    products = [Product("A", 3, mixes={"rush": 1}), Product("B", 1, mixes={"rush": 1})]
    parameters = Line(cycle_time=10, max_operators=2, peak_percent=120)
    line = Instance(tasks, products, parameters, station_names=["Bench", "Cell"])
    layout = Layout({p: {"long": 1, "short": 2} for p in "AB"})
    change = Rebalancing(line, layout, layout)
    data = board(change)
    assert [station["name"] for station in data["places"]] == ["Bench", "Cell", "New 1"]
    bench = data["places"][0]
    assert (bench["cells"][0]["text"], bench["blocks"][0]["time"], bench["slowest"]) == ("2", 8, 11)
    assert bench["tools"] == [{"name": "Rivet gun", "mark": "RG"}]
    assert (data["peak"], bench["overruns"]) == (12, False)
    assert board(change, units=Units(mix="rush"))["places"][0]["blocks"][0]["time"] == 9
    assert board(change, units=Units("A"))["places"][0]["blocks"][0]["time"] == 7
    assert (
        rebalancing_verdict(change)
        == "This layout keeps every rule, with 3 operators at 2 stations."
    )


def sided_board(units=None, line=SIDED):
    today = todays_layout(line)
    data = board(Rebalancing(line, today, today, takt_today=40), units=units)
    return data, {place["id"]: place for place in data["places"]}


def test_the_board_has_a_column_for_each_position_with_its_waits_value_and_limits():
    data, places = sided_board()
    assert list(places) == ["1 L", "1 R", "2 L", "2 R", "3 L", "3 R"]
    assert [figure["label"] for figure in data["figures"][:3]] == ["Operators", "Stations", "Moves"]
    right = places["1 R"]
    assert [(block["waited"], block["time"]) for block in right["blocks"]] == [(0, 5), (15, 15)]
    assert (right["loadLabel"], right["slowest"]) == ("20", 35)
    assert data["rows"] == ["Adds value", "Rack"]
    assert [cell["text"] for cell in right["cells"]] == ["75%", "300"]
    assert right["facts"][1:] == [
        "Waiting 15 s",
        "Value-adding 15 s",
        "Necessary 5 s",
        "Rack 300 of 700",
    ]
    assert right["blocks"][1]["turns"]["1 L"] == ["frame", None]


def test_one_order_shows_only_its_own_tasks_at_their_full_time():
    def tow(units):
        place = sided_board(units)[1]["2 R"]
        return [block["time"] for block in place["blocks"]], place["slowest"]

    assert tow(Units()) == tow(Units("Van")) == ([6], 24)
    assert tow(Units(order="V1")) == ([], 0)
    assert tow(Units(order="V2")) == ([24], 24)
    assert Units(order="gone").or_plan(SIDED) == Units()


def test_the_board_says_what_hinders_a_task_and_which_orders_it_would_overrun():
    _, places = sided_board(line=SIDED.with_line(cycle_time=35))
    why = {
        block["task"]: {to: found["why"] for to, found in block["hindrances"].items()}
        for place in places.values()
        for block in place["blocks"]
    }
    assert why["tow"]["2 L"] == (
        "it would need a takt of 36 s. Over the takt: 1 of 4 units, in order V2"
    )
    assert why["seal"]["1 L"] == "it can be done only at R"
    assert why["frame"] == {"1 R": "the limit is 700 Rack"}


def test_with_positions_no_task_is_warned_off_a_place_where_it_would_keep_every_rule():
    warnings = 0
    for seed in range(12):
        line, layout = random_sided(seed)
        for _, block in blocks(board(Rebalancing(line, layout, layout))):
            for to in block["hindrances"]:
                station, position = to.split()
                place = Place(int(station), position)
                moved = placed(line, layout, block["task"], place, block["products"])
                assert not evaluate(line, moved).feasible, (seed, block["task"], to)
                warnings += 1
    assert warnings > 50


@pytest.mark.parametrize("seed", range(12))
def test_a_board_that_remembers_its_last_drawing_is_the_same_as_a_new_one(seed):
    (line, layout), rng, memory = random_sided(seed), random.Random(seed), Memory()
    for step in range(5):
        task, place = rng.choice(line.tasks), Place(rng.randint(1, 3), rng.choice(line.positions))
        layout = placed(line, layout, task.id, place, rng.sample(list(task.times), 1))
        line = line.with_line(cycle_time=12) if step == 3 else line
        change = Rebalancing(line, layout, layout)
        assert board(change, memory=memory) == board(change)


def test_tools_get_different_marks():
    assert tool_marks(["Press", "Probe", "+"]) == {"+": "+", "Press": "Pr", "Probe": "Pr2"}


def test_a_far_station_does_not_draw_all_those_between():
    change = Rebalancing(paper_example(), TABLE_4, TABLE_4.moved("10", 4000))
    assert [place["station"] for place in board(change)["places"]] == [1, 2, 3, 4, 5, 4000]


def test_today_keeps_the_operators_of_its_own_takt():
    tasks = [Task("sew", {"A": 10}, current_stations=[1], equipment_cost=7)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=8, max_operators=2))
    today = todays_layout(line)
    change = Rebalancing(line, today, today, takt_today=10)
    assert rebalancing_verdict(change) == (
        "2 operators instead of 1, with no move for +25% volume. It costs 107 points more."
    )


def test_a_slight_saving_is_not_worth_its_moves():
    line = TODAY.with_line(station_cost=10_000)
    assert rebalancing_verdict(Rebalancing(line, TABLE_1, TABLE_4, takt_today=9)).endswith(
        "with 3 moves. It saves 28 points (0.1%), which is not worth it."
    )


def test_the_table_tells_moves_from_copies_and_from_changes_of_route():
    tasks = [replace(task, tools=["Press"]) if task.id == "4" else task for task in TODAY.tasks]
    line = replace(TODAY, tasks=tasks, station_names=list("VWXYZ")).with_line(move_cost=2)
    assert move_table(Rebalancing(line, TABLE_1, TABLE_4, takt_today=9), {"6"}).rows == [
        ["6", "Move, locked", "X", "W", "All", "", 3],
        ["4", "Move", "W", "X", "All", "Press", 3],
        ["8", "Copy", "X", "Z", "A", "", 4],
    ]
    merged = Rebalancing(paper_example(), TABLE_4, TABLE_4.moved("8", 3))
    assert move_table(merged).rows == [["8", "Use the copy there", "5", 3, "A"]]


def test_a_layout_is_carried_over_to_new_products_and_loses_what_is_gone():
    line = paper_example()
    tasks = [replace(t, times={"A": t.times["A"], "C": 1}) for t in line.tasks[:-1]]
    edited = replace(line, tasks=tasks, products=[Product("A"), Product("C")])
    carried = carried_over(edited, TABLE_1)
    expected = {task: at for task, at in TABLE_1.assignment["A"].items() if task != "10"}
    assert carried.assignment == {"A": expected, "C": expected}
    assert is_same_line(line, edited)
    assert not any(is_same_line(generate(25, 2), generate(25, 2, seed=n)) for n in range(1, 20))
