"""The move budget: how moves count, its bounds, and each solver under both objectives."""

from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Layout, Line, Product, Settings, Task, evaluate, solve
from mmal_core.analysis.rebalancing.today import as_todays_line, moves
from mmal_core.io.generator import generate_plant
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.bounds import fewest_moves
from tests.brute_force import cheapest_cost
from tests.lines import paper_example, tiny_budget_line

HONOURING = ["auto", "exact", "search", pytest.param("cbc", marks=pytest.mark.slow)]


def standing(places, **line):
    """One product, from each task's time and its stations today."""
    tasks = [Task(f"t{n}", {"A": t}, current_stations=at) for n, (t, at) in enumerate(places)]
    return Instance(tasks, [Product("A")], Line(station_cost=100, beta=0, **line))


def test_a_task_counts_once_at_each_new_station_and_so_does_a_new_task():
    times = {"A": 1, "B": 1}
    tasks = [Task("old", times, current_stations=[1]), Task("new", times)]
    line = Instance(tasks, [Product("A"), Product("B")], Line(cycle_time=9, max_moves=2))
    layout = Layout({"A": {"old": 2, "new": 1}, "B": {"old": 3, "new": 1}})
    (broken,) = evaluate(line, layout).violations
    assert broken.message == "The layout takes 3 moves, and the limit is 2."
    assert len(moves(line, layout)) == 3
    assert evaluate(line.with_line(max_moves=3), layout).feasible
    assert solve(line.with_line(max_moves=0)).status == "infeasible"


@pytest.mark.parametrize("solver", ["isa", "sa"])
def test_the_papers_solvers_refuse_a_budget_but_only_on_a_line_that_stands_today(solver):
    settings = Settings(solver=solver, work_limit=0.01)
    with pytest.raises(InputError, match=r"cannot honour “Most moves” \(max_moves\)"):
        solve(standing([(1, [1])], cycle_time=5, max_moves=0), settings)
    assert solve(paper_example().with_line(max_moves=0), settings).layout


@pytest.mark.parametrize("solver", HONOURING)
@pytest.mark.parametrize(("budget", "stations"), [(0, 3), (1, 3), (2, 2)])
def test_a_station_closes_only_if_the_budget_lets_its_tasks_go(solver, budget, stations):
    places = [(4, [1]), (4, [1]), (1, [2]), (1, [2]), (4, [3]), (4, [3])]
    line = standing(places, cycle_time=10, max_moves=budget)
    result = solve(line, Settings(solver=solver, work_limit=0.1))
    assert (result.status, result.cost) == ("optimal", 100 * stations)


@pytest.mark.parametrize("solver", HONOURING)
@pytest.mark.parametrize(("budget", "takt"), [(0, 12), (1, 7)])
def test_the_shortest_takt_keeps_the_budget(solver, budget, takt):
    line = standing([(4, [1]), (5, [1]), (3, [1]), (2, [2])], max_stations=2, max_moves=budget)
    result = solve(line, Settings(solver=solver, objective="cycle-time", work_limit=1))
    assert result.instance.cycle_time == takt
    assert result.evaluation.feasible and len(moves(line, result.layout)) <= budget


def test_a_budget_that_is_left_undecided_comes_with_the_moves_of_the_repair():
    """One task must leave the first station, but it has room nowhere until a second one moves."""
    tasks = [
        Task("a", {"A": 6}, current_stations=[1]),
        Task("b", {"A": 6}, ["a"], current_stations=[1]),
        Task("c", {"A": 6}, ["b"], current_stations=[2]),
    ]
    line = Instance(tasks, [Product("A")], Line(cycle_time=10, max_moves=1))
    result = solve(line, Settings(solver="search", work_limit=0.02))
    assert result.status == "unknown"
    assert result.notes == ("A simple repair of today's line takes 2 moves.",)
    assert solve(line).status == "infeasible"


@pytest.mark.slow
def test_no_layout_takes_fewer_moves_than_the_bound():
    positive = 0
    for line in map(tiny_budget_line, range(50, 110)):
        if least := fewest_moves(build_problem(line, "parallel")):
            positive += 1
            assert cheapest_cost(line.with_line(max_moves=least - 1), "parallel") is None
    assert positive > 15


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_cbc_agrees_with_brute_force(seed):
    line, strategy = tiny_budget_line(seed), ("parallel", "non-parallel")[seed % 3 == 0]
    result = solve(line, Settings(solver="cbc", strategy=strategy, time_limit=60))
    assert result.status in ("optimal", "infeasible")
    assert result.cost == pytest.approx(cheapest_cost(line, strategy))


@pytest.mark.slow
def test_a_plant_line_is_mended_within_a_tight_budget_or_proved_to_need_more():
    plain, settings = generate_plant(100, 3, seed=2), Settings(work_limit=0.3, threads=1)
    slower = plain.with_line(cycle_time=1.08 * plain.cycle_time)
    line = as_todays_line(plain, solve(slower, replace(settings, strategy="non-parallel")).layout)
    repair = solve(line, settings, should_stop=lambda: True)
    budget = len(moves(line, repair.layout))
    assert solve(line.with_line(max_moves=budget), settings).cost < repair.cost
    assert solve(line.with_line(max_moves=2), settings).status == "infeasible"
