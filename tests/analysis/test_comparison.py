from dataclasses import replace

import pytest
from mmal_core.scenarios.scenario import Scenario

from mmal_core import Settings, evaluate
from mmal_core.analysis.comparison import best_of, compare, comparison_in, pair
from tests.brute_force import cheapest_cost
from tests.lines import example_layout, paper_example, tiny_line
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
    edited = Scenario(EXAMPLE.with_line(beta=5)).with_results(parallel)
    assert comparison_in(edited) is None
    assert comparison_in(edited.with_results(other_line)) is None
    assert comparison_in(edited.with_results(other_goal)) is None
    assert comparison_in(edited.with_results(same)).saving == 31


def test_of_two_runs_the_better_layout_meets_the_better_bound():
    good = result_of(EXAMPLE, "parallel", TABLE_4, lower_bound=60)
    weak = result_of(EXAMPLE, "parallel", TABLE_1, lower_bound=74)
    for kept in (best_of(good, weak), best_of(weak, good)):
        assert (kept.layout, kept.status) == (TABLE_4, "optimal")
    nothing, impossible = (result_of(EXAMPLE, "parallel", proved=p) for p in (False, True))
    assert best_of(good, nothing) == good
    assert best_of(impossible, nothing) == impossible
