"""The solvers for lines with positions, against an oracle and on lines made for one point each."""

import json
from dataclasses import replace
from random import Random

import pytest
from numpy.random import default_rng

from mmal_core import (
    InputError,
    Instance,
    Layout,
    Limit,
    Line,
    Order,
    Product,
    Rule,
    Settings,
    Task,
    evaluate,
    solve,
)
from mmal_core.cli.output import result_as_json
from mmal_core.model.obstacles import find_obstacles
from mmal_core.model.result import Progress
from mmal_core.solvers.objectives import cost
from mmal_core.solvers.positions import tree
from mmal_core.solvers.positions.bounds import least_size
from mmal_core.solvers.positions.drafts import to_layout
from mmal_core.solvers.positions.greedy import first_fit
from mmal_core.solvers.positions.line import Size, build_line
from mmal_core.solvers.positions.opening import first_layouts
from mmal_core.solvers.positions.packing import pack
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.run.run import Run
from tests.solvers.positions import cross_check

BRIEF = Settings(work_limit=0.15, threads=1)


def sided(*tasks, rules=(), **line):
    """One product. Each task is its id, its time, its predecessors and its allowed positions."""
    made = [
        Task(name, {"A": time}, tuple(follows), allowed_positions=tuple(sides))
        for name, time, follows, sides in tasks
    ]
    given = {"cycle_time": 10, "positions": "L;R", "station_cost": 1, "floor_cost": 10, "beta": 0}
    return Instance(made, [Product("A")], Line(**given | line), rules)


def vehicle(seed, tasks=40, **line):
    """It has far more variants than a station watches."""
    random, codes = Random(seed), [f"X{number}" for number in range(7)]
    made = [
        Task(
            str(number),
            {product: random.randint(4, 16) for product in "AB"},
            tuple(str(other) for other in range(number) if random.random() < 1.5 / tasks),
            usage=random.choice(["", "!"]) + random.choice(codes) if number % 3 == 2 else "",
            allowed_positions=random.choice([(), ("L",), ("R",)]),
        )
        for number in range(tasks)
    ]
    orders = [
        Order(random.choice("AB"), [code for code in codes if random.random() < 0.4])
        for _ in range(200)
    ]
    given = {"cycle_time": 60, "positions": "L;R", "peak_percent": 120} | line
    return Instance(made, [Product("A"), Product("B")], Line(**given), orders=orders)


def running_as(instance, layout):
    """The line with this layout, which has no duplicates, as today's."""
    order = [task for station in sorted(layout.order) for task in layout.order[station]]
    places = {task: layout.place("A", task) for task in order}
    tasks = [
        replace(instance.task_by_id[task], current_stations=(station,), current_position=position)
        for task, (station, position) in places.items()
    ]
    return replace(instance, tasks=tasks).with_assumed_prices()


@pytest.fixture(scope="module")
def today():
    line = vehicle(1)
    return running_as(line, solve(line, replace(BRIEF, strategy="non-parallel")).layout)


def moves(result):
    line = result.instance
    equipped = ((t, here.place) for here in result.evaluation.workplaces for t in here.tasks)
    return sum(place not in line.places_today(line.task_by_id[task]) for task, place in equipped)


@pytest.mark.parametrize("seed", range(30))
def test_every_solver_agrees_with_an_oracle_that_tries_every_order(seed):
    cross_check.check(seed, with_cbc=seed % 5 == 0, with_takt=seed % 5 == 1)


def test_waiting_for_the_other_side_can_take_a_second_station():
    line = sided(("a", 6, "", "L"), ("b", 6, "a", "R"))
    assert solve(line, BRIEF).cost == 22
    assert solve(line.with_line(cycle_time=12), BRIEF).cost == 12


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["auto", "search", "exact", "cbc"])
def test_the_task_that_others_wait_for_is_put_first(solver):
    line = sided(("a", 7, "", "L"), ("b", 3, "", "L"), ("c", 7, "b", "R"), ("d", 2, "", "R"))
    result = solve(line.with_line(beta=0.1), Settings(solver=solver, work_limit=1, threads=1))
    order = result.layout.order[1]
    assert result.cost == pytest.approx(12.1)
    assert order.index("b") < order.index("a")
    assert order.index("d") < order.index("c")
    assert solver == "search" or result.status == "optimal"


@pytest.mark.parametrize("solver", ["isa", "sa"])
def test_the_papers_annealers_refuse_positions_by_name(solver):
    with pytest.raises(InputError, match=r"several operators on one unit.*auto"):
        solve(sided(("a", 1, "", "")), Settings(solver=solver))


def test_the_bounds_count_tied_work_and_chains():
    tied = sided(*((name, 6, "", "L") for name in "abc"), ("d", 1, "", "R"))
    chain = sided(("a", 4, "", ""), ("b", 7, "a", ""), ("c", 4, "b", ""))
    assert least_size(build_line(tied, "parallel")) == (4, 3)
    assert least_size(build_line(chain, "parallel")) == (3, 3)


def test_the_greedy_layout_passes_over_a_workplace_whose_limit_is_used_up():
    tasks = [Task(name, {"A": 1}, amounts={"rack": 3}) for name in "abcde"]
    line = Line(cycle_time=10, positions="L;R")
    instance = Instance(tasks, [Product("A")], line, limits=[Limit("rack", 6, "once")])
    arrays = build_line(instance, "parallel")
    draft = first_fit(arrays)
    assert draft.size(arrays) == (3, 2)
    assert evaluate(instance, to_layout(instance, arrays, draft)).feasible


@pytest.mark.parametrize("seed", range(3))
def test_packing_finds_the_pairs_of_tasks_that_fill_each_operator_exactly(seed):
    times = [
        time for short in Random(seed).sample(range(334, 500), 24) for time in (short, 1000 - short)
    ]
    instance = sided(*((str(n), time, "", "") for n, time in enumerate(times)), cycle_time=1000)
    line, stint = build_line(instance, "parallel"), Stint(Run(instance, BRIEF), 1e-6)
    assert pack(line, Size(24, 12), default_rng(seed), stint, share=1).size(line) == (24, 12)


def test_obstacles_name_the_position_that_is_short_of_stations_and_a_rule_that_cannot_hold():
    tied = sided(*((name, 8, "", "L") for name in "abc"), max_stations=2)
    parted = sided(("a", 1, "", "L"), ("b", 1, "", "R"), rules=[Rule("together", "a", "b")])
    assert "only at L need at least 3" in find_obstacles(tied)[0].message
    assert "no position at which both are allowed" in find_obstacles(parted)[0].message
    assert not find_obstacles(tied.with_line(max_stations=3))


def test_a_task_between_two_that_belong_together_cannot_be_apart_from_them():
    rules = [Rule("together", "a", "c"), Rule("apart", "a", "b")]
    line = sided(("a", 1, "", ""), ("b", 1, "a", ""), ("c", 1, "b", ""), rules=rules)
    assert solve(line, replace(BRIEF, solver="search")).status == "infeasible"


def test_an_order_that_was_left_undecided_is_no_proof(monkeypatch):
    monkeypatch.setattr(tree, "TUNING", replace(tree.TUNING, orders_to_try=3))
    line = sided(*((name, 5, "", "") for name in "abcd"))
    result = cross_check.by_tree_alone(line, BRIEF)
    assert (result.status, result.lower_bound) == ("feasible", 12)


@pytest.mark.slow
@pytest.mark.parametrize("peak", [100, 120])
def test_a_line_with_many_variants_gets_near_its_bound_and_repeats_on_any_threads(peak):
    line = vehicle(2, peak_percent=peak)
    one, two = solve(line, BRIEF), solve(line, replace(BRIEF, threads=2))
    assert len(line.variants) > 50
    assert one.layout == two.layout
    assert one.evaluation.operators <= least_size(build_line(line, "parallel"))[0] + 1


def test_the_shortest_takt_for_a_headcount_needs_no_limit_on_stations():
    line = sided(("a", 5, "", "L"), ("b", 4, "a", "R"), ("c", 3, "b", ""), cycle_time=None)
    settings = replace(BRIEF, objective="cycle-time", work_limit=2)
    results = [solve(line.with_line(max_headcount=most), settings) for most in (2, 3)]
    assert [(each.status, each.cycle_time_bound) for each in results] == [
        ("optimal", 7),
        ("optimal", 5),
    ]
    assert solve(line.with_line(max_headcount=1), settings).status == "infeasible"


def test_a_machine_bounds_the_shortest_takt():
    line = sided(("a", 2, "", ""), ("b", 2, "", ""), max_stations=1)
    line = replace(line, tasks=[replace(line.tasks[0], machine_time=4.5), line.tasks[1]])
    result = solve(line, replace(BRIEF, objective="cycle-time"))
    assert (result.status, result.instance.cycle_time) == ("optimal", 6.5)


def test_a_stopped_run_has_todays_line_or_its_repair(today):
    assert moves(solve(today, BRIEF, should_stop=lambda: True)) == 0
    faster = today.with_line(cycle_time=52)
    (layout,) = first_layouts(faster, "parallel", [])
    stopped = solve(faster, BRIEF, should_stop=lambda: True)
    repaired = replace(stopped, evaluation=evaluate(faster, layout))
    assert stopped.cost <= repaired.cost
    assert 0 < moves(repaired) < len(today.tasks) / 2


def test_a_move_budget_and_locks_are_kept(today):
    faster = today.with_line(cycle_time=54)
    free = moves(solve(faster, BRIEF))
    assert 0 < moves(solve(faster.with_line(max_moves=free), BRIEF)) <= free
    first = today.tasks[0]
    locked = replace(first, allowed_stations=(2,), allowed_positions=("R",))
    result = solve(replace(today, tasks=[locked, *today.tasks[1:]]), BRIEF)
    assert result.layout.place("A", first.id) == (2, "R")


def test_a_warm_start_that_breaks_rules_or_lacks_work_is_repaired():
    line = sided(("a", 6, "", "L"), ("b", 6, "a", "R"), ("c", 3, "", ""))
    rough = Layout({"A": {"a": 1, "b": 1, "gone": 9}})
    assert not evaluate(line, rough).feasible
    assert solve(line, BRIEF, warm_starts=[rough], should_stop=lambda: True).cost is not None


def test_there_is_a_first_layout_while_the_solver_compiles(monkeypatch):
    def compiling(name, on_progress, *_):
        on_progress(Progress(stage="compiling"))

    monkeypatch.setattr(cost, "load_solver", compiling)
    reports = []
    result = solve(vehicle(3), BRIEF, on_progress=reports.append)
    assert reports[0].first_result.evaluation.feasible
    assert result.layout == reports[0].first_result.layout


def test_the_json_has_positions_orders_and_the_headcount():
    result = solve(sided(("a", 4, "", "R"), ("b", 4, "a", "L")), BRIEF)
    shown = json.loads(json.dumps(result_as_json(result)))
    assert shown["positions"] == {"A": {"a": "R", "b": "L"}}
    assert (shown["order"], shown["headcount"]) == ({"1": ["a", "b"]}, 2)
