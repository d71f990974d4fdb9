"""The search, its bound and its proofs."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings

from mmal_core import Settings, sequence
from mmal_core.model.parts import Order
from mmal_core.model.sequence.units import level_order, planned_units
from mmal_core.solvers.run.lanes import Stint
from mmal_core.solvers.sequence.annealer import Annealer, cool_together
from mmal_core.solvers.sequence.prover import Part, Prover
from mmal_core.solvers.sequence.run import SequenceRun
from mmal_core.solvers.sequence.state import MOST_TIME, OVERLOAD, new_state, recount
from mmal_core.solvers.sequence.tuning import TUNING
from mmal_core.solvers.sequence.walk import walk
from tests.sequence.lines import (
    fixed_line,
    fixed_lines,
    least_by_enumeration,
    option_line,
    overload_by_definition,
)

BRIEF = Settings(work_limit=0.06)
seeded = settings(phases=[Phase.generate], derandomize=True, deadline=None, max_examples=40)


def new_run(design):
    return SequenceRun(design, planned_units(design.instance), Settings(work_limit=5))


def crowded_line(units_each, products=6, stations=20):
    drawn = np.random.default_rng(0).uniform(0.7, 1.3, (stations, products))
    times = np.minimum(99 * drawn / drawn.mean(axis=1, keepdims=True), 130).astype(int)
    times[::7] *= 2
    return fixed_line(times.tolist(), [units_each] * products, 100, 130)


@seeded
@given(fixed_lines())
def test_small_orders_are_proved_and_equal_enumeration(design):
    result, least = sequence(design, Settings(work_limit=5)), float(least_by_enumeration(design))
    assert result.status == "optimal"
    assert result.overload == result.lower_bound == pytest.approx(least, rel=1e-9, abs=1e-12)
    assert result.overload == float(overload_by_definition(design, result.sequence))
    assert Counter(result.sequence) == Counter(planned_units(design.instance))


@pytest.mark.slow
@seeded
@given(fixed_lines())
def test_the_prover_alone_finds_the_optimum_and_its_bound_never_passes_it(design):
    run = new_run(design)
    assume(not run.proved)
    prover, least = Prover(run), float(least_by_enumeration(design))
    while prover.busy:
        prover.work(Stint(run, 2e-4))
        prover.report()
        assert run.lower_bound <= least
    assert run.proved
    assert run.best.total == pytest.approx(least, rel=1e-9)


def grown(times, rounds):
    part = Part(times, most_bytes=2**20)
    for _ in range(rounds):
        list(part.improve(overload=float(np.abs(times.excess).max())))
    return part.bound


@pytest.mark.slow
@seeded
@given(fixed_lines())
def test_the_bounds_of_groups_of_stations_never_add_up_to_more_than_the_optimum(design):
    run = new_run(design)
    assume(run.problem.paces)
    times = run.problem.scaled(2**40, understate=True)
    groups = times.in_parts(most_kinds=2)
    assert sum(len(group.leeway) for group in groups) == len(times.leeway)
    bound = sum(grown(group, rounds=2) for group in groups)
    assert run.paces.time(bound * times.scale) <= float(least_by_enumeration(design))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_of_a_long_order_is_near_the_optimum_and_never_above_it(seed):
    """The optimum comes from following every state of the line: the units built, and lateness."""
    random = np.random.default_rng(seed)
    heavy, light = random.integers(13, 16, 2), random.integers(6, 9, 2)
    times = [[int(heavy[0]), int(light[0])], [int(light[1]), int(heavy[1])]]
    units = random.integers(50, 90, 2).tolist()
    least = {(0, (0, 0)): 0}
    for _ in range(sum(units)):
        before, least = least, {}
        for ((built, late), undone), kind in product(before.items(), (0, 1)):
            over = [max(start + row[kind] - 10, 0) for start, row in zip(late, times, strict=True)]
            state = (built + kind, tuple(min(each, 5) for each in over))
            total = undone + sum(over) - sum(state[1])
            least[state] = min(total, least.get(state, total))
    best = min(undone + sum(late) for (built, late), undone in least.items() if built == units[1])
    stations = [(1, {"X": x - 1, "Y": y - 1}) for x, y in times]
    run = new_run(
        option_line(stations, [Order("A", ("X",), units[0]), Order("A", ("Y",), units[1])])
    )
    scaled = run.problem.scaled(2**40, understate=True)
    assert 0.85 * best - 10 <= run.paces.time(grown(scaled, rounds=8) * scaled.scale) <= best


@pytest.mark.slow
def test_many_kinds_get_a_bound_from_the_stations_that_share_an_option():
    """The line has time for the X units in all, but some must follow each other."""
    random, others = np.random.default_rng(0), [f"O{number}" for number in range(7)]
    codes = [("X",)] * 70 + [()] * 50
    orders = [Order("A", (*x, *(o for o in others if random.random() < 0.5))) for x in codes]
    design = option_line([(5, {"X": 8}), *((9, {code: 1.5}) for code in others)], orders)
    assert new_run(design).lower_bound == 0
    assert len(new_run(design).problem.kinds) > TUNING.most_kinds_together
    result = sequence(design, Settings(work_limit=0.4))
    assert 0 < result.lower_bound <= result.overload


@seeded
@given(fixed_lines(most_units=90, most_stations=40))
def test_the_annealer_keeps_count_and_never_understates_overload(design):
    run = new_run(design)
    assume(run.problem.paces)
    times = run.problem.scaled(MOST_TIME, understate=False)
    state = new_state(times, seed=1)
    state.best[:] = run.problem.to_kinds(run.best.order)
    recount(state)
    walk(state, 0, run.problem.units, 50, 5000.0, 0.1)
    counted = int(state.tally[OVERLOAD])
    state.best[:] = state.kind[state.first : state.end]
    recount(state)
    assert counted == state.tally[OVERLOAD]
    true = run.paces.evaluate(run.problem.to_sequence(state.best)).steps
    assert true == counted * times.scale if times.grain > 1 else true <= counted * times.scale


@pytest.mark.slow
@pytest.mark.parametrize("units_each", [8, 20, 70])
def test_a_work_limit_gives_one_order_on_any_threads_and_it_beats_level_order(units_each):
    design = crowded_line(units_each)
    one, two = (sequence(design, replace(BRIEF, threads=threads)) for threads in (1, 2))
    assert (one.sequence, one.lower_bound) == (two.sequence, two.lower_bound)
    level = overload_by_definition(design, level_order(planned_units(design.instance)))
    assert 0 < one.lower_bound <= one.overload < 0.8 * level
    assert sequence(design, replace(BRIEF, seed=1)).sequence != one.sequence


def test_an_order_stays_level_where_that_costs_nothing():
    design = fixed_line([[9, 9.5, 14], [10.5, 9, 9]], [40, 30, 10])
    result = sequence(design, Settings(work_limit=2))
    assert overload_by_definition(design, level_order(planned_units(design.instance))) > 0
    assert result.overload == 0
    heavy = [place for place, product in enumerate(result.sequence) if product == "C"]
    assert {later - earlier for earlier, later in pairwise(heavy)} <= {6, 7, 8, 9, 10}


def test_products_stay_level_though_nearly_every_order_is_a_kind_of_its_own():
    random, codes = np.random.default_rng(0), [f"O{number}" for number in range(8)]
    orders = [Order(p, [code for code in codes if random.random() < 0.3]) for p in "AAB" * 40]
    design = option_line([(8, {code: 5}) for code in codes], orders)
    result = sequence(design, Settings(work_limit=0.3))
    ahead = np.cumsum(np.array(result.sequence) == "B") - np.arange(1, 121) / 3
    assert new_run(design).cost > result.overload
    assert np.abs(ahead).mean() < 0.5


def test_two_lanes_cool_one_order_and_lose_no_unit():
    run = new_run(crowded_line(40))
    level, pair = run.best, [Annealer(run, run.problem, seed) for seed in (1, 2)]
    cool_together(run, pair, end=0.05)
    assert Counter(run.problem.to_sequence(pair[0].kinds)) == Counter(level.order)
    for part in (slice(0, 50), slice(-50, None)):
        assert run.best.order[part] != level.order[part]
    assert run.cost < 0.8 * level.total


def test_stop_keeps_the_best_order_so_far():
    reports = []
    result = sequence(
        crowded_line(60),
        Settings(time_limit=600),
        on_progress=reports.append,
        should_stop=lambda: sum(report.stage == "sequencing" for report in reports) > 2,
    )
    assert (result.status, len(result.sequence)) == ("feasible", 360)
    assert reports[-1].fraction < 0.5
    assert result.overload <= reports[-1].cost


def test_a_warm_start_is_never_lost_and_one_with_other_units_is_ignored():
    design = crowded_line(20)
    good = sequence(design, BRIEF)
    again = sequence(design, Settings(work_limit=1e-4), warm_starts=[good.sequence, "A", "?"])
    assert again.overload <= good.overload


def test_a_line_is_designed_first_and_progress_runs_through_both_steps():
    reports = []
    line = fixed_line([[14, 6], [6, 13]], [3, 3]).instance
    result = sequence(line, Settings(work_limit=2), on_progress=reports.append)
    assert (result.design.status, result.status, result.overload) == ("optimal", "optimal", 3)
    assert max(report.fraction for report in reports if report.stage == "solving") <= 0.5
    assert min(report.fraction for report in reports if report.stage == "sequencing") >= 0.5


def test_without_a_layout_there_is_no_order():
    result = sequence(fixed_line([[99, 6]], [1, 1]).instance, BRIEF)
    assert (result.status, result.sequence, result.overload) == ("infeasible", (), None)
