from dataclasses import replace
from math import inf

import pytest

from mmal_core import Settings, evaluate, solve
from mmal_core.analysis.comparison import best_of, compare, pair
from mmal_core.analysis.merging import merged
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.errors import Issue
from mmal_core.io.generator import generate_plant
from mmal_core.workspace.actions import workspace_of
from tests.brute_force import cheapest_cost
from tests.lines import example_layout, paper_example, random_line, tiny_line
from tests.results import TABLE_1, TABLE_2, TABLE_4, result_of

EXAMPLE = paper_example()
EXACT = Settings(time_limit=60)
DEAR = example_layout("1 1 2 3 4 2 4 5 5 5")  # Fits only a longer cycle time.


def test_the_example_saves_31_mostly_by_even_loads():
    steps = []
    comparison = compare(EXAMPLE, EXACT, on_strategy=steps.append)
    assert steps == ["non-parallel", "parallel"]
    assert [result.cost for result in comparison.results] == [105, 74]
    assert (comparison.saving, comparison.proved) == (31, True)
    assert comparison.saving_by_part == {"Equipment": -1, "Stations": 0, "Uneven loads": 32}


def test_four_stations_run_a_tenth_faster_with_parallel_tasks():
    line = EXAMPLE.with_line(max_stations=4)
    comparison = compare(line, replace(EXACT, objective="cycle-time"))
    assert [result.instance.cycle_time for result in comparison.results] == [11, 10]
    assert comparison.output_gain == pytest.approx(0.1)
    assert comparison.for_cycle_time


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_both_costs_equal_brute_force(seed):
    line = tiny_line(seed, rules=seed % 2)
    comparison = compare(line, EXACT)
    for result in comparison.results:
        assert result.cost == pytest.approx(cheapest_cost(line, result.strategy))
    assert comparison.proved


@pytest.mark.parametrize("seed", range(25))
def test_even_a_weak_solver_credits_only_duplication_with_a_saving(seed):
    comparison = compare(tiny_line(seed), Settings(solver="sa", work_limit=0.001, seed=seed))
    for result in comparison.results:
        assert (
            not result.layout or evaluate(result.instance, result.layout, result.strategy).feasible
        )
    if comparison.non_parallel.layout:
        assert comparison.saving >= 0
        assert not comparison.saving or comparison.parallel.evaluation.duplicated
        assert sum(comparison.saving_by_part.values()) == pytest.approx(comparison.saving)


def test_a_comparison_stopped_at_once_keeps_its_warm_starts():
    comparison = compare(EXAMPLE, warm_starts=[TABLE_4, TABLE_1], should_stop=lambda: True)
    assert [result.cost for result in comparison.results] == [105, 74]


@pytest.mark.parametrize("layout", [TABLE_2, None])
def test_a_worse_parallel_run_falls_back_and_says_so(layout):
    non_parallel = result_of(EXAMPLE, "non-parallel", TABLE_1, proved=True)
    comparison = pair(non_parallel, result_of(EXAMPLE, "parallel", layout, lower_bound=60))
    parallel = comparison.parallel
    assert (parallel.layout, parallel.status, parallel.lower_bound) == (TABLE_1, "feasible", 60)
    assert "falls back on the non-parallel layout" in parallel.notes[0]
    assert (comparison.saving, comparison.proved) == (0, False)


def test_a_parallel_layout_without_duplicates_is_lent_with_its_proof():
    line = EXAMPLE.with_line(cycle_time=12)
    dearer, cheaper = sorted((TABLE_1, DEAR), key=lambda layout: -evaluate(line, layout).cost)
    comparison = pair(
        result_of(line, "non-parallel", dearer), result_of(line, "parallel", cheaper, proved=True)
    )
    assert (comparison.non_parallel.layout, comparison.saving) == (cheaper, 0)
    assert comparison.proved


def test_a_slower_parallel_run_falls_back_although_it_is_cheaper():
    slow = EXAMPLE.with_line(cycle_time=10)
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, cycle_time_bound=9),
        result_of(slow, "parallel", TABLE_4, lower_bound=74, cycle_time_bound=8),
    )
    parallel = comparison.parallel
    assert (parallel.instance, parallel.lower_bound, parallel.status) == (EXAMPLE, None, "feasible")
    assert comparison.output_gain == 0


def test_only_parallel_may_have_a_layout():
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", proved=True), result_of(EXAMPLE, "parallel", TABLE_4)
    )
    assert (comparison.non_parallel.status, comparison.saving) == ("infeasible", None)


def test_no_parallel_layout_means_no_layout_at_all():
    comparison = pair(
        result_of(EXAMPLE, "non-parallel"), result_of(EXAMPLE, "parallel", proved=True)
    )
    assert comparison.non_parallel.status == "infeasible"


def test_results_for_different_questions_are_not_compared():
    parallel = result_of(EXAMPLE, "parallel", TABLE_4)
    same = result_of(EXAMPLE, "non-parallel", TABLE_1)
    other_line = result_of(EXAMPLE.with_line(beta=1), "non-parallel", TABLE_1)
    other_goal = replace(same, cycle_time_bound=9)

    def compared(*results):
        return workspace_of(EXAMPLE.with_line(beta=5), None, parallel, *results).comparison

    assert compared() is compared(other_line) is compared(other_goal) is None
    assert compared(same).saving == 31


def test_of_two_runs_the_better_layout_meets_the_better_bound():
    good = result_of(EXAMPLE, "parallel", TABLE_4, lower_bound=60)
    weak = result_of(EXAMPLE, "parallel", TABLE_1, lower_bound=74)
    for kept in (best_of(good, weak), best_of(weak, good)):
        assert (kept.layout, kept.status) == (TABLE_4, "optimal")
    nothing, impossible = (result_of(EXAMPLE, "parallel", proved=p) for p in (False, True))
    assert best_of(good, nothing) == good
    assert best_of(impossible, nothing) == impossible
    explained = replace(impossible, issues=(Issue(message="Too tight.", fix="Loosen it."),))
    assert best_of(explained, impossible) == explained


@pytest.mark.slow
def test_a_starved_non_parallel_search_is_given_the_parallel_layout_merged():
    """Which lines starve depends on the solver, so several are tried."""
    starved, rescued = Settings(strategy="non-parallel", work_limit=0.001), 0
    for seed in range(4, 10):
        line = generate_plant(40, 3, seed=seed)
        good = solve(line, Settings(work_limit=0.1))
        comparison = compare(line, starved, warm_starts=[good.layout])
        if good.evaluation.duplicated and solve(line, starved).cost > 1.1 * good.cost:
            rescued += comparison.saving < 0.01 * good.cost
        assert comparison.saving_range[0] <= comparison.saving <= comparison.saving_range[1]
    assert rescued


@pytest.mark.parametrize("budget", ["time_limit", "work_limit"])
def test_each_strategy_stays_within_its_budget(monkeypatch, budget):
    granted = {"non-parallel": [], "parallel": []}

    def using_it_all(line, settings, warm_starts, **hooks):
        granted[settings.strategy].append(getattr(settings, budget))
        layout = TABLE_4 if settings.strategy == "parallel" else TABLE_1
        return result_of(line, settings.strategy, layout, seconds=settings.time_limit)

    monkeypatch.setattr("mmal_core.analysis.comparison.solve", using_it_all)
    comparison = compare(EXAMPLE, Settings(**{budget: 100}))
    assert granted["parallel"] == [100]
    assert len(granted["non-parallel"]) == 2
    assert 90 < sum(granted["non-parallel"]) <= 100
    assert comparison.non_parallel.seconds > 0.9 * comparison.parallel.seconds


@pytest.mark.parametrize("seed", range(30))
def test_a_merged_layout_has_each_task_once_and_keeps_precedence(seed):
    line = random_line(seed)
    if found := solve(line, Settings(solver="search", work_limit=0.002)).layout:
        evaluation = evaluate(line, merged(line, found), "non-parallel")
        broken = {violation.kind for violation in evaluation.violations}
        assert not broken & {"non-parallel", "precedence", "assignment"}


def test_merging_repairs_the_stations_that_it_overloads():
    line = EXAMPLE.with_line(max_stations=None)
    line = replace(line, tasks=[replace(task, costs_by_station=()) for task in line.tasks])
    for layout in (TABLE_2, TABLE_4):
        assert evaluate(line, merged(line, layout), "non-parallel").feasible


@pytest.mark.parametrize("seed", range(25))
def test_the_range_of_an_unfinished_comparison_holds_the_true_saving(seed):
    line = tiny_line(seed, rules=seed % 2)
    rushed = compare(line, Settings(solver="search", work_limit=1e-6))
    if rushed.saving_range:
        least, most = rushed.saving_range
        saving = cheapest_cost(line, "non-parallel") - cheapest_cost(line, "parallel")
        assert least - 1e-6 <= saving <= most + 1e-6


@pytest.mark.parametrize(
    ("layout", "bounds", "saving_range", "settled"),
    [
        (TABLE_4, (90, 70), (16, 35), True),
        (TABLE_4, (74.5, 70), (0.5, 35), False),
        (TABLE_4, (None, None), (0, inf), False),
        (TABLE_1, (104, 104), (0, 1), True),
        (TABLE_1, (104, 100), (0, 5), False),
    ],
)
def test_advice_is_settled_only_by_the_bounds(layout, bounds, saving_range, settled):
    comparison = pair(
        result_of(EXAMPLE, "non-parallel", TABLE_1, lower_bound=bounds[0]),
        result_of(EXAMPLE, "parallel", layout, lower_bound=bounds[1]),
    )
    assert (comparison.saving_range, comparison.settled) == (saving_range, settled)


def test_a_strategy_counts_as_not_searched_only_until_it_has_been():
    stopped = compare(EXAMPLE, warm_starts=[TABLE_1], should_stop=lambda: True)
    assert stopped.unsearched == ("non-parallel", "parallel")
    searched = result_of(EXAMPLE, "parallel", TABLE_2)
    for kept in (best_of(stopped.parallel, searched), best_of(searched, stopped.parallel)):
        assert pair(stopped.non_parallel, kept).unsearched == ("non-parallel",)


def test_a_proof_for_no_moves_does_not_pass_to_a_larger_budget():
    today = as_todays_line(EXAMPLE, TABLE_1)
    reconciler = Reconciler()
    reconciler.add(result_of(today.with_line(max_moves=0), "parallel", TABLE_1, proved=True))
    reconciler.add(result_of(today.with_line(max_moves=3), "parallel", TABLE_1))
    assert [result.status for result in reconciler.results] == ["optimal", "feasible"]
