import random
from dataclasses import replace
from itertools import product as combinations

import numpy as np
import pytest

from mmal_core import InputError, Layout, Product, evaluate
from mmal_core.analysis.stress import stress_test
from mmal_core.analysis.variants import with_mixes, with_shares
from mmal_core.findings.stress import overload_findings, overload_table, stress_verdict
from mmal_core.model.parts import Limit, Order
from tests.analysis.option_lines import side_by_side, two_sided
from tests.lines import example_layout, paper_example, tiny_line
from tests.results import heavy_variant_line, in_groups, long_task_line

TABLE_1 = example_layout("1 1 2 2 4 3 4 3 5 5")


@pytest.mark.parametrize("seed", range(40))
def test_draws_and_the_worst_mix_agree_with_the_evaluator(seed):
    rng, line = random.Random(seed), tiny_line(seed)
    layout = Layout(
        {p: {t.id: rng.randint(1, 4) for t in line.tasks if p in t.times} for p in line.shares}
    )
    spread = rng.choice([0.1, 0.5, 0.9])
    stress = stress_test(line, layout, spread, draws=10, seed=seed)

    def under(demands):
        return evaluate(with_shares(line, dict(zip(line.shares, demands, strict=True))), layout)

    drawn = [under(mix) for mix in stress.mixes.tolist()]
    assert stress.costs == pytest.approx([evaluation.cost for evaluation in drawn])
    assert stress.load_ranges == pytest.approx([e.load_range for e in drawn], abs=1e-9)
    corners = combinations(*((q * (1 - spread), q * (1 + spread)) for q in line.shares.values()))
    assert stress.worst.load_range == pytest.approx(max(under(c).load_range for c in corners))
    assert stress.worst.cost == pytest.approx(under(stress.worst_mix.values()).cost)
    assert stress.worst.load_range >= stress.load_ranges.max() - 1e-9


def test_the_seed_alone_decides_the_mixes():
    other = example_layout("1 1 2 3 4 2 4 5 5 5", "1 1 2 3 4 2 4 3 5 5")
    mixes = stress_test(paper_example(), TABLE_1, seed=3).mixes
    assert np.array_equal(mixes, stress_test(paper_example(), other, seed=3).mixes)
    assert not np.array_equal(mixes, stress_test(paper_example(), TABLE_1, seed=4).mixes)


def test_no_spread_is_the_plan():
    stress = stress_test(paper_example(), TABLE_1, 0)
    assert stress.costs == pytest.approx(105)
    assert stress.worst_mix == pytest.approx({"A": 0.6, "B": 0.4})


def test_demand_cannot_stray_below_nothing():
    with pytest.raises(InputError, match="0% to 90%"):
        stress_test(paper_example(), TABLE_1, 1.2)


def peaked_line(**changes):
    """Two tasks at a station take 8 or 14, so a third of heavy units fills the cycle time of 10."""
    line = heavy_variant_line(**changes).with_line(peak_percent=140)
    products = [replace(p, demand=d) for p, d in zip(line.products, (70, 30), strict=True)]
    return replace(line, products=products, station_names=["Frame", "Axle", "Test"])


def test_the_mix_that_overloads_a_station_is_named_and_can_be_added_to_the_line():
    line = peaked_line()
    layout = in_groups(line, 2)
    stress = stress_test(line, layout, 0.2)
    assert [overload.capacity.place.station for overload in stress.overloads] == [1, 2, 3]
    assert stress.overloads[0].demand == {"Light": 56, "Heavy": 36}
    assert stress.highest_load == pytest.approx(8 + 6 * 36 / 92)
    assert stress.overloaded_draws == (stress.mixes[:, 1] > 1 / 3).sum() > 0
    [(product, (share, capacity))] = stress.share_limits.items()
    assert (product, share, capacity.place.station) == ("Heavy", pytest.approx(1 / 3), 1)

    tests = {"parallel": stress}
    assert "overload stations Frame, Axle and Test of the parallel" in stress_verdict(line, tests)
    assert "Once Heavy passes 33.3% of the volume (30% planned), station Frame" in str(
        overload_findings(line, tests)
    )
    assert overload_table(line, tests).rows[0][3:] == ["10.35", "60.9%", "39.1%"]

    guarded = with_mixes(line, (overload.demand for overload in stress.overloads), "Stress")
    assert guarded.mix_names == ("Stress 1",)
    assert evaluate(line, layout).feasible
    assert not evaluate(guarded, layout).feasible


def test_a_narrow_range_overloads_nothing_and_a_line_already_behind_has_no_limits():
    line = peaked_line()
    narrow = stress_test(line, in_groups(line, 2), 0.05)
    assert not narrow.overloads
    assert stress_verdict(line, {"today": narrow}).startswith("No mix in this range overloads")
    behind = stress_test(line, in_groups(line, 4), 0.05)
    assert overload_findings(line, {"today": behind}) == [
        "Today's line is overloaded at station Frame even in the planned mix."
    ]


@pytest.mark.parametrize("seed", range(20))
def test_overloads_and_costs_agree_with_the_evaluator_under_a_peak_and_further_mixes(seed):
    rng, line = random.Random(seed), tiny_line(seed).with_line(peak_percent=1000)
    line = with_mixes(line, [{product: rng.randint(1, 9) for product in line.shares}], "Other")
    layout = Layout(
        {p: {t.id: rng.randint(1, 3) for t in line.tasks if p in t.times} for p in line.shares}
    )
    stress = stress_test(line, layout, 0.9, draws=5)

    def under(demands):
        return evaluate(with_shares(line, dict(zip(line.shares, demands, strict=True))), layout)

    corners = [under(c) for c in combinations(*((0.1 * q, 1.9 * q) for q in line.shares.values()))]
    over = {s.number for e in corners for s in e.stations if s.load > line.cycle_time + 1e-9}
    assert {overload.capacity.place.station for overload in stress.overloads} == over
    assert stress.costs == pytest.approx([under(mix).cost for mix in stress.mixes.tolist()])
    assert stress.worst.cost == pytest.approx(max(corner.cost for corner in corners))


def test_operators_share_a_load_and_stay_as_planned():
    line = long_task_line()
    tasks = [replace(task, times={**task.times, "B": 1}) for task in line.tasks]
    line = replace(line, tasks=tasks, products=[Product("A", 3), Product("B", 1)])
    stress = stress_test(line.with_line(peak_percent=130), in_groups(line, 1), 0.5)
    assert [station.operators for station in stress.worst.stations] == [1, 2, 1]
    assert [(o.capacity.place.station, o.load) for o in stress.overloads] == [
        (2, pytest.approx(11.3))
    ]


def test_on_two_sides_a_mix_overloads_the_operator_who_waits():
    line = two_sided()
    stress = stress_test(line, side_by_side(line), 0.2)
    assert stress.highest_load_as_planned == pytest.approx(8 + 5 * 0.35)
    assert stress.highest_load == pytest.approx(8 + 5 * 42 / 94)
    assert "overload station 1R of" in stress_verdict(line, {"board": stress})
    assert stress.share_limits["Heavy"].share == pytest.approx(0.4)
    worst = evaluate(with_shares(line, stress.worst_mix), side_by_side(line))
    assert (stress.worst.loads, stress.worst.cost) == (worst.loads, pytest.approx(worst.cost))


def test_the_orders_are_the_plan_and_a_mix_can_pass_a_limit():
    line = two_sided(positions="", cycle_time=20)
    tasks = [line.tasks[0], replace(line.tasks[1], usage="X", amounts={"Ergo": 10})]
    orders = [Order("Light", quantity=2), Order("Heavy"), Order("Heavy", ["X"])]
    line = replace(line, tasks=tasks, orders=orders, limits=[Limit("Ergo", 2.8, "per unit")])
    tests = {"board": stress_test(line, in_groups(line, 2), 0.2)}
    assert tests["board"].highest_load == pytest.approx(0.4 * 4 + 0.6 * 10.5)
    assert overload_table(line, tests).rows[0][3:] == ["3 Ergo (limit 2.8)", "40%", "60%"]
    [said] = overload_findings(line, tests)
    assert "passes 56% of the volume (50% planned), station 1 passes its limit on Ergo" in said
    guarded = with_mixes(line, [tests["board"].overloads[0].demand], "Stress")
    assert not evaluate(guarded, in_groups(line, 2)).feasible
