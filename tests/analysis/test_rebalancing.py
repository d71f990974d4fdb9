import random
from dataclasses import replace
from itertools import product as combinations

import pytest

from mmal_core import InputError, Layout, Settings, Task, evaluate, solve
from mmal_core.analysis.rebalancing.by_hand import (
    Locks,
    clashes,
    hand_made_result,
    optimise_the_rest,
)
from mmal_core.analysis.rebalancing.today import (
    TaskMove,
    as_it_stands,
    as_todays_line,
    moves,
    todays_layout,
)
from mmal_core.findings.changes import assumptions
from mmal_core.io.samples import load_sample
from mmal_core.model.layout import Place
from tests.lines import example_layout, paper_example, tiny_line, tiny_real_line

TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")
TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")


@pytest.mark.parametrize("solver", ["auto", "cbc"])
def test_rebalancing_table_1_costs_62(solver):
    line = as_todays_line(paper_example(), TABLE_1).with_line(move_cost=2)
    assert todays_layout(line) == TABLE_1
    result = solve(line, Settings(solver=solver, time_limit=120))
    assert (result.status, result.cost) == ("optimal", 62)


def test_a_move_is_a_task_equipped_where_it_is_not_today():
    line = as_todays_line(paper_example(), TABLE_1)
    assert moves(line, TABLE_4) == (
        TaskMove("6", (Place(3),), Place(2), ("A", "B")),
        TaskMove("4", (Place(2),), Place(3), ("A", "B")),
        TaskMove("8", (Place(3),), Place(5), ("A",)),
    )
    assert moves(line, TABLE_1) == moves(paper_example(), TABLE_4) == ()
    dearer = evaluate(line.with_line(move_cost=1), TABLE_4).cost - evaluate(line, TABLE_4).cost
    assert dearer == 3


def test_the_split_of_a_duplicated_task_is_recovered():
    assert todays_layout(as_todays_line(paper_example(), TABLE_4)) == TABLE_4


def test_a_known_layout_settles_the_split_only_if_it_matches():
    line = as_todays_line(paper_example(), TABLE_4)
    swapped = Layout({"A": TABLE_4.assignment["B"], "B": TABLE_4.assignment["A"]})
    assert todays_layout(line, [TABLE_1, swapped]) == swapped


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_a_valid_layout_is_still_valid_as_todays_line(seed):
    line = tiny_line(seed, rules=True)
    assert "assignment" not in {v.kind for v in evaluate(line, todays_layout(line)).violations}
    if layout := solve(line).layout:
        line = as_todays_line(line, layout)
        today = evaluate(line, todays_layout(line))
        assert today.feasible
        assert today.equipment_cost == 0


def test_a_new_task_goes_to_the_lightest_station_between_its_neighbours():
    line = as_todays_line(paper_example(), TABLE_1)
    tasks = [replace(t, predecessors=["4", "5", "new"]) if t.id == "7" else t for t in line.tasks]
    line = replace(line, tasks=[*tasks, Task("new", {"B": 1}, ["3"])])
    assert list(assumptions(line))[-1].startswith("No station today: new. ")
    assert todays_layout(line).assignment["B"]["new"] == 4


def test_the_sample_in_use_breaks_only_its_new_cycle_time():
    line = load_sample("pumps-today")
    today = todays_layout(line)
    assert {broken.kind for broken in evaluate(line, today).violations} == {"cycle_time"}
    assert evaluate(line.with_line(cycle_time=84), today).feasible


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(15))
@pytest.mark.slow
def test_optimising_the_rest_agrees_with_brute_force(seed, real):
    rng = random.Random(seed)
    line = tiny_real_line(seed) if real else tiny_line(seed, rules=seed % 2 == 1)
    stations = range(1, line.max_stations + 1)
    start = solve(line.with_line(station_cost=0, beta=100)).layout or todays_layout(line)
    pieces = [(p, task.id) for task in line.tasks for p in task.times]
    free = {task for _, task in rng.sample(pieces, 2)}
    locked = set(line.task_by_id) - free
    movable = [piece for piece in pieces if piece[1] in free]
    costs = []
    for choice in combinations(stations, repeat=len(movable)):
        layout = start
        for (product, task), station in zip(movable, choice, strict=True):
            layout = layout.moved(task, station, [product])
        if (evaluation := evaluate(line, layout)).feasible:
            costs.append(evaluation.cost)
    result = optimise_the_rest(line, start, locked)
    assert result.cost == pytest.approx(min(costs, default=None))
    assert result.status == ("optimal" if costs else "infeasible")


def test_a_lock_holds_each_product_at_its_own_copy():
    line = paper_example().with_line(cycle_time=14, max_tasks_per_station=None)
    swapped = Layout({"A": TABLE_4.assignment["B"], "B": TABLE_4.assignment["A"]})
    for layout in (TABLE_4, swapped):
        found = optimise_the_rest(line, layout, {"8"}).layout
        assert all(found.assignment[p]["8"] == layout.assignment[p]["8"] for p in "AB")


def test_locks_that_cannot_hold_are_refused_by_name():
    line = paper_example()
    with pytest.raises(InputError, match="'8' is locked at several stations"):
        optimise_the_rest(line, TABLE_4, {"8"}, Settings(strategy="non-parallel"))
    line = replace(line, tasks=[replace(task, allowed_stations=[1]) for task in line.tasks])
    with pytest.raises(InputError, match="'3' is locked at station 2"):
        optimise_the_rest(line, TABLE_4, {"3"})


def test_a_lock_too_early_for_its_predecessors_is_named_without_a_search():
    result = optimise_the_rest(paper_example(), TABLE_4.moved("10", 1), {"10"})
    assert (result.status, result.seconds) == ("infeasible", 0)
    assert result.issues[0].message.startswith("Task '10' is locked at station 1, but with the")


def test_locks_that_only_a_search_finds_to_leave_no_layout_are_named():
    line = paper_example().with_line(cycle_time=100, max_tasks_per_station=3)
    result = optimise_the_rest(line, TABLE_4.moved("7", 1), {"7", "10"})
    assert result.status == "infeasible"
    assert str(result.issues[-1]) == "No layout has task '7' at station 1. Move or unlock it."


@pytest.mark.parametrize("objective", ["cost", "cycle-time"])
def test_locks_in_the_wrong_order_are_named_without_a_search(objective):
    line, settings = paper_example(), Settings(objective=objective)
    result = optimise_the_rest(line, TABLE_4.moved("7", 1), {"4", "7"}, settings)
    assert (result.status, result.seconds) == ("infeasible", 0)
    assert result.answers(line, objective)
    [issue] = result.issues
    assert "task 7 at station 1, before its predecessor 4 at station 3" in issue.message


def test_locks_that_overload_a_station_are_named_without_a_search():
    result = optimise_the_rest(paper_example(), TABLE_1.moved("4", 1), {"1", "2", "4", "10"})
    assert (result.status, result.seconds) == ("infeasible", 0)
    assert result.issues[0].fix.endswith("move or unlock 1, 2 or 4.")


def test_a_search_that_ends_with_nothing_lists_its_locks():
    line = paper_example().with_line(cycle_time=100, max_tasks_per_station=3)
    result = optimise_the_rest(line, TABLE_4.moved("7", 1), {"7", "10"}, should_stop=lambda: True)
    assert result.layout is None
    assert "Locked: task '7' at station 1 and task '10' at station 5." in str(result.issues)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_locks_that_clash_leave_no_layout_indeed(seed):
    rng = random.Random(seed)
    line = tiny_real_line(seed) if seed % 2 else tiny_line(seed, rules=True)
    at = {t.id: rng.choice(t.allowed_stations or (1, 2)) for t in line.tasks}
    layout = Layout({p: {task: at[task] for task in line.tasks_of[p]} for p in line.shares})
    locked = [task for task in at if at[task] <= line.max_stations][:4]
    if clashes(line, layout, locked):
        assert solve(Locks(line, layout, locked).instance).status == "infeasible"


def test_todays_line_is_judged_at_todays_takt():
    faster = as_todays_line(paper_example(), TABLE_1).with_line(cycle_time=7.5)
    assert as_it_stands(faster, 9).efficiency == evaluate(paper_example(), TABLE_1).efficiency
    assert as_it_stands(faster, 9).feasible and not as_it_stands(faster).feasible


def test_a_hand_made_result_is_optimal_only_by_a_bound_for_the_same_case():
    line = paper_example()
    solved = solve(line, Settings(time_limit=120))
    assert hand_made_result(line, TABLE_4, "parallel", solved).status == "optimal"
    assert hand_made_result(line, TABLE_1, "parallel", solved).status == "feasible"
    assert hand_made_result(line.with_line(beta=0), TABLE_4, "parallel", solved).lower_bound is None
    broken = hand_made_result(line, TABLE_4, "non-parallel", solved)
    assert (broken.status, broken.evaluation.feasible) == ("unknown", False)
