from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Line, Product, Rule, Settings, Task, evaluate, solve
from mmal_core.model.decimals import from_ticks, rounded_up, to_ticks
from mmal_core.model.parts import STRATEGIES
from mmal_core.model.settings import SOLVERS
from mmal_core.solvers import cbc
from mmal_core.solvers.objectives import grid, probing
from tests.brute_force import cheapest_cost
from tests.cbc_here import solve_in_this_process
from tests.lines import example_layout, paper_example, tiny_line, tiny_real_line

pytestmark = pytest.mark.slow

FASTEST = Settings(objective="cycle-time", time_limit=120)
FOUR_STATIONS = paper_example().with_line(max_stations=4)


def one_product(times, stations):
    tasks = [Task(str(n), {"A": time}) for n, time in enumerate(times)]
    return Instance(tasks, [Product("A")], Line(max_stations=stations))


@pytest.mark.parametrize("solver", ["auto", "cbc"])
@pytest.mark.parametrize(("strategy", "shortest"), [("parallel", 10), ("non-parallel", 11)])
def test_the_example_on_four_stations(solver, strategy, shortest):
    settings = replace(FASTEST, solver=solver, strategy=strategy)
    result = solve(FOUR_STATIONS, settings)
    assert result.status == "optimal"
    assert result.instance.cycle_time == result.cycle_time_bound == shortest
    assert result.answers(FOUR_STATIONS, "cycle-time")


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gives_a_layout_at_the_time_that_it_needs(solver):
    result = solve(FOUR_STATIONS, Settings(objective="cycle-time", solver=solver, work_limit=2))
    evaluation = evaluate(result.instance, result.layout)
    assert evaluation == result.evaluation
    assert evaluation.feasible
    busiest = max(max(station.times.values()) for station in evaluation.stations)
    assert result.cycle_time_bound <= 10 <= busiest == result.instance.cycle_time


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(30))
def test_it_agrees_with_brute_force(seed, strategy):
    line = tiny_line(seed, rules=seed % 2 == 1)
    result = solve(line, replace(FASTEST, strategy=strategy))
    if result.layout is None:
        assert result.status == "infeasible"
        assert result.cycle_time_bound is not None
        assert cheapest_cost(line.with_line(cycle_time=100), strategy) is None
        return
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cheapest_cost(result.instance, strategy))
    just_below = line.with_line(cycle_time=result.instance.cycle_time - 0.001)
    assert cheapest_cost(just_below, strategy) is None


@pytest.mark.parametrize("solver", ["exact", "cbc"])
@pytest.mark.parametrize("seed", range(16))
def test_it_agrees_with_brute_force_on_real_lines(seed, solver, monkeypatch):
    monkeypatch.setattr(cbc, "solve", solve_in_this_process)
    line, strategy = tiny_real_line(seed), STRATEGIES[seed % 2]
    result = solve(line, replace(FASTEST, strategy=strategy, solver=solver))
    if result.layout is None:
        assert result.status == "infeasible"
        assert cheapest_cost(line.with_line(cycle_time=100), strategy) is None
        return
    shortest = result.instance.cycle_time
    assert result.status == "optimal"
    assert result.cost == pytest.approx(cheapest_cost(result.instance, strategy))
    assert rounded_up(to_ticks(shortest)) == to_ticks(shortest) == to_ticks(result.cycle_time_bound)
    # Between two times at which a task loses an operator, the longest has the most layouts.
    ticks = [to_ticks(time) for task in line.tasks for time in task.times.values()]
    losses = {-(-time // k) for time in ticks for k in range(1, line.line.max_operators)}
    for end in {to_ticks(shortest), *(loss for loss in losses if loss < to_ticks(shortest))}:
        step = 10 ** (len(str(end - 1)) - 4)
        below = line.with_line(cycle_time=from_ticks((end - 1) // step * step))
        assert cheapest_cost(below, strategy) is None


def test_a_shorter_time_is_found_below_one_that_has_no_layout():
    """At 10 the long task earns no second operator, and its partner fits nowhere else."""
    tasks = [Task("long", {"A": 10}), Task("partner", {"A": 9})]
    line = Line(max_stations=2, max_operators=2)
    instance = Instance(tasks, [Product("A")], line, [Rule("together", "long", "partner")])
    assert solve(instance.with_line(cycle_time=12)).status == "infeasible"
    result = solve(instance, FASTEST)
    assert (result.status, result.instance.cycle_time) == ("optimal", 9.5)


def test_a_mean_is_rounded_up_to_four_figures():
    products = [Product("A", 2), Product("B", 1)]
    line = Instance(
        [Task("1", {"A": 10, "B": 11})], products, Line(max_stations=1, peak_percent=150)
    )
    result = solve(line, FASTEST)
    assert (result.status, result.instance.cycle_time) == ("optimal", 10.34)


@pytest.mark.parametrize(
    ("times", "shortest"),
    [([0.1, 0.2, 0.3], 0.3), ([5.000000001, 4.000000003, 3.7], 7.700000003)],
)
def test_decimal_times_are_exact(times, shortest):
    result = solve(one_product(times, 2), FASTEST)
    assert (result.status, result.instance.cycle_time) == ("optimal", shortest)


def test_a_given_cycle_time_is_ignored():
    assert solve(FOUR_STATIONS.with_line(cycle_time=1), FASTEST).instance.cycle_time == 10


def test_it_asks_for_the_number_of_stations():
    with pytest.raises(InputError, match="max_stations"):
        solve(one_product([1, 2], None), FASTEST)


def test_rules_that_no_time_can_meet_are_infeasible():
    rules = [Rule("together", "3", "4"), Rule("apart", "3", "4")]
    assert solve(replace(FOUR_STATIONS, rules=rules), FASTEST).status == "infeasible"


def test_a_stop_keeps_a_warm_start_and_claims_nothing():
    table_1 = example_layout("1 1 2 2 4 3 4 3 5 5")
    result = solve(paper_example(), FASTEST, warm_starts=[table_1], should_stop=lambda: True)
    assert (result.status, result.instance.cycle_time) == ("feasible", 9)
    assert result.cycle_time_bound == 8
    assert solve(paper_example(), FASTEST, should_stop=lambda: True).status == "unknown"


def test_undecided_probes_neither_use_up_the_budget_nor_count_as_proofs(monkeypatch):
    granted = []

    def undecided_below_13(instance, settings, **options):
        granted.append(settings.work_limit)
        result = solve(instance, settings, **options)
        if instance.cycle_time < 13:
            return replace(result, status="unknown", layout=None, evaluation=None)
        return result

    monkeypatch.setattr(probing, "cheapest_layout", undecided_below_13)
    line = one_product([7, 6, 6, 5], 3)  # 11 is the shortest
    result = solve(line, replace(FASTEST, work_limit=100))
    assert granted[0] < 20
    assert sum(granted) < 70.001
    assert result.status == "feasible"
    assert result.cycle_time_bound == 8
    assert "may be possible" in result.notes[-1]


def test_a_work_limit_repeats_and_progress_ends_at_the_time_found():
    reports = []
    settings = replace(FASTEST, work_limit=5)
    result = solve(FOUR_STATIONS, settings, on_progress=reports.append)
    assert result.layout == solve(FOUR_STATIONS, settings).layout
    assert reports[-1].cycle_time == result.instance.cycle_time
    assert all(0 <= report.fraction <= 1 for report in reports)


def test_a_bound_that_a_layout_disproves_is_no_proof(monkeypatch, false_bounds_raise, caplog):
    false_bounds_raise()
    monkeypatch.setattr(grid, "_least_ticks", lambda _: to_ticks(13))
    result = solve(one_product([7, 6, 6, 5], 3), FASTEST)  # 11 is the shortest
    assert result.instance.cycle_time < 13
    assert (result.status, result.cycle_time_bound) == ("feasible", 1)
    assert "may be possible" in result.notes[-1]
    assert "said to have no layout" in caplog.text
