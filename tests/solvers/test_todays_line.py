"""A solve starts from today's line and the warm starts, and is never worse than their repairs."""

from dataclasses import replace

import pytest

from mmal_core import Instance, Line, Product, Settings, Task, evaluate, solve
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.analysis.variants import with_more_stations
from mmal_core.model.today import todays_layout
from mmal_core.solvers.objectives import cost
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.greedy import first_fit, repaired
from tests.lines import example_layout, paper_example, random_line, tiny_budget_line

TABLE_4 = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")


def todays_line():
    """Twelve stations of four tasks. Only the fourth and fifth fit into one."""
    times = [[12] * 4 if station in (3, 4) else [22, 23, 24, 21] for station in range(12)]
    tasks = [
        Task(
            f"{station}.{n}",
            {"A": time},
            [f"{station - 2}.{n}"] if station > 1 else [],
            current_stations=[station + 1],
        )
        for station in range(12)
        for n, time in enumerate(times[station])
    ]
    return Instance(
        tasks, [Product("A")], Line(cycle_time=96, station_cost=100, beta=0, move_cost=3)
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_closes_the_station_that_takes_the_fewest_moves(seed):
    result = solve(todays_line(), Settings(solver="search", work_limit=0.3, seed=seed))
    assert result.cost == 11 * 100 + 4 * 3


def stopped_at_once(line, solver="auto", warm_starts=(), **settings):
    settings = Settings(solver=solver, **settings)
    return solve(line, settings, warm_starts=warm_starts, should_stop=lambda: True)


def overloaded():
    """Only the first station runs over, by its last task, which nothing waits for."""
    line = todays_line()
    extra = Task("extra", {"A": 60}, current_stations=[1])
    return replace(line, tasks=[*line.tasks, extra])


@pytest.mark.parametrize("solver", ["auto", "search", "exact", "cbc"])
def test_a_solve_that_is_stopped_at_once_has_todays_line_or_its_repair(solver):
    assert stopped_at_once(todays_line(), solver).cost <= 12 * 100
    result = stopped_at_once(overloaded(), solver)
    assert result.cost <= 13 * 100 + 1 * 3


def test_so_has_one_that_is_stopped_while_compiling(monkeypatch):
    monkeypatch.setattr(cost, "load_solver", lambda *_: None)
    line = overloaded()
    assert [(move.task, move.station) for move in moves(line, solve(line).layout)] == [
        ("extra", 13)
    ]


def test_the_shortest_takt_is_never_longer_than_todays():
    line = todays_line().with_line(max_stations=12)
    assert stopped_at_once(line, objective="cycle-time").instance.cycle_time <= 90


def test_a_warm_start_is_repaired_for_another_strategy_or_takt(monkeypatch):
    monkeypatch.setattr(cost, "load_solver", lambda *_: None)
    monkeypatch.setattr(cost, "first_fit", lambda _: None)
    line = with_more_stations(paper_example(), 9)
    for changed, strategy in ((line, "non-parallel"), (line.with_line(cycle_time=7), "parallel")):
        assert not evaluate(changed, TABLE_4, strategy).feasible
        assert stopped_at_once(changed, "auto", [TABLE_4], strategy=strategy).evaluation.feasible
        assert stopped_at_once(changed, "isa", [TABLE_4], strategy=strategy).layout is None


@pytest.mark.parametrize("station", [-3, 0, 10**6])
def test_a_warm_start_may_be_off_the_line_or_lack_tasks(station):
    line, lacking = paper_example(), TABLE_4.reassigned({"A": {"1": station, "gone": 2}})
    starts = [TABLE_4.moved("5", station), lacking]
    assert solve(line, Settings(work_limit=1), warm_starts=starts).cost == 74


@pytest.mark.slow
def test_a_repair_keeps_every_rule_and_leaves_a_valid_line_alone():
    mended = 0
    for line in (*map(random_line, range(30)), *map(tiny_budget_line, range(40))):
        today = todays_layout(line)
        for strategy in ("parallel", "non-parallel"):
            problem = build_problem(line, strategy)
            repair = repaired(problem, problem.to_placement(today))
            before = evaluate(line, today, strategy)
            for placement in (repair, first_fit(problem)):
                if placement is not None:
                    assert evaluate(line, problem.to_layout(placement), strategy).feasible
            if repair is not None and before.feasible:
                assert evaluate(line, problem.to_layout(repair)).cost == before.cost
            mended += repair is not None and not before.feasible
    assert mended > 20
