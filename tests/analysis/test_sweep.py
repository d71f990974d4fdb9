import random
from dataclasses import replace
from itertools import pairwise
from math import inf

import pytest

from mmal_core import InputError, Instance, Line, Product, Rule, Settings, Task, evaluate, solve
from mmal_core.analysis import sweep as sweep_module
from mmal_core.analysis.reconciling import Reconciler
from mmal_core.analysis.sweep import AXIS_NAMES, Axis, Point, Sweep, parameters_of, sweep
from mmal_core.charts.sweep import saving_bars
from mmal_core.export.what_ifs import sweep_workbook
from mmal_core.findings.sweep import (
    duplication_verdict,
    frontier,
    lost_operator_note,
    machine_note,
    savings,
    size_verdict,
    tradeoffs,
)
from mmal_core.io.generator import generate
from mmal_core.model.parts import STRATEGIES, Order
from tests.analysis.option_lines import four_tasks, side_by_side, two_sided, vans
from tests.brute_force import cheapest_cost
from tests.lines import paper_example, tiny_line, tiny_real_line
from tests.results import TABLE_1, TABLE_4, heavy_variant_line, result_of

PATIENT = Settings(time_limit=60)


def cost(result):
    return inf if result.cost is None else result.cost


def test_a_sweep_of_the_example_shows_infeasible_points_and_the_known_optima():
    found = sweep(paper_example(), Axis("cycle_time"), [9, 5, 7], PATIENT)
    assert [point.result.status for point in found.points[:4]] == ["infeasible"] * 4
    assert {s: r.cost for s, r in found.at(9).items()} == {"parallel": 74, "non-parallel": 105}
    assert found.fraction == 1


@pytest.mark.slow
@pytest.mark.parametrize("parameter", sorted(AXIS_NAMES.keys() - {"take_rate", "limit"}))
@pytest.mark.parametrize("seed", [2, 9])
def test_points_agree_with_brute_force(parameter, seed):
    line = next(x for x in (tiny_line(seed + 10 * n, True) for n in range(9)) if x.products[1:])
    axis = Axis(parameter, "B")
    found = sweep(line, axis, axis.values(*axis.usual_range(line), 3), PATIENT)
    assert found.fraction == 1
    for value, result in found.points:
        assert axis.present_value(result.instance) == (
            100 if parameter == "equipment_cost" else pytest.approx(value)
        )
        assert result.cost == pytest.approx(cheapest_cost(result.instance, result.strategy))


@pytest.mark.parametrize(
    ("parameter", "values"), [("cycle_time", range(7, 16)), ("max_tasks_per_station", range(1, 6))]
)
def test_a_weak_solver_never_contradicts_itself_even_midway(parameter, values):
    line = generate(12, 3, seed=4).with_line(station_cost=None, beta=None)
    states = []
    settings = Settings(solver="sa", work_limit=0.01)
    sweep(line, Axis(parameter), values, settings, on_point=states.append)
    assert [len(state.points) for state in states] == list(range(1, 2 * len(values) + 1))
    for state in states:
        for strategy in STRATEGIES:
            assert all(
                cost(a.result) >= cost(b.result) for a, b in pairwise(state.series(strategy))
            )
        assert all(saving.amount >= 0 for saving in savings(state))
        for _, result in state.points:
            assert (result.instance.station_cost, result.instance.beta) == (100, line.beta)
            if result.layout:
                assert result.evaluation == evaluate(
                    result.instance, result.layout, result.strategy
                )
                assert result.evaluation.feasible


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    ("draw", "field", "values"),
    [(tiny_line, "beta", (0, 20)), (tiny_real_line, "peak_percent", (100, 150))],
)
def test_reconciling_in_any_order_claims_only_what_is_true(seed, draw, field, values):
    rng, line = random.Random(seed), draw(seed)
    truths = [
        solve(line.with_line(cycle_time=line.cycle_time * k, **{field: v}), Settings(strategy=s))
        for k in (0.6, 1, 1.5)
        for v in values
        for s in STRATEGIES
    ]
    rng.shuffle(truths)
    record = Reconciler()
    for truth in truths:
        blank = replace(truth, status="unknown", layout=None, evaluation=None, lower_bound=None)
        record.add(rng.choice([truth, blank]))
    for result, truth in zip(record.results, truths, strict=True):
        assert (result.lower_bound or 0) <= cost(truth) + 1e-9
        assert cost(result) >= cost(truth) - 1e-9
        if result.status in ("optimal", "infeasible"):
            assert result.cost == pytest.approx(truth.cost)


def test_a_stop_ends_running_solves_and_starts_no_more(monkeypatch):
    begun = []

    def until_stopped(instance, settings, warm_starts, should_stop):
        begun.append(instance)
        while not should_stop():
            pass
        return solve(instance, settings, should_stop=should_stop)

    monkeypatch.setattr(sweep_module, "solve", until_stopped)
    monkeypatch.setattr(sweep_module, "local_cores", lambda: 2)
    found = sweep(paper_example(), Axis(), range(9, 19), PATIENT, should_stop=lambda: bool(begun))
    assert len(found.points) <= len(begun) <= 2


def test_duplication_stops_paying_as_equipment_gets_dear():
    found = sweep(paper_example(), Axis("equipment_cost"), [0, 100, 9000, 10000], PATIENT)
    verdict = duplication_verdict(found)
    assert "pay from 0 to 100, and save nothing from 9,000 to 10,000" in verdict
    assert "open" not in verdict


def unproved(least_without):
    line = paper_example()
    without = result_of(line, "non-parallel", TABLE_1, lower_bound=least_without)
    with_ = result_of(line, "parallel", TABLE_4)
    return Sweep(line, Axis(), (9,), (Point(9, without), Point(9, with_)))


@pytest.mark.parametrize(
    ("least", "said", "proved"),
    [
        (70, "Whether parallel tasks pay is still open at 9.", 0),
        (94, "Parallel tasks pay at 9. The largest saving is at least 20 points, at 9.", 20),
    ],
)
def test_a_saving_between_unfinished_searches_is_claimed_only_as_far_as_it_is_proved(
    least, said, proved
):
    found = unproved(least)
    assert duplication_verdict(found) == said
    assert size_verdict(found) == "Search unfinished: the best so far, by takt: 5 stations at 9."
    assert [bars.y for bars in saving_bars(found).data] == [(proved,), (31 - proved,)]


def test_going_on_solves_only_what_is_missing_or_unproved(monkeypatch):
    line, solved = paper_example(), []
    proved = Point(9, result_of(line, "non-parallel", TABLE_1, proved=True))
    rushed = Point(9, result_of(line, "parallel", TABLE_1))

    def noting(instance, settings, **given):
        solved.append((instance.cycle_time, settings.strategy))
        return solve(instance, settings, **given)

    monkeypatch.setattr(sweep_module, "solve", noting)
    alone = replace(PATIENT, threads=1)
    found = sweep(line, Axis(), [8, 9], alone, earlier=[proved, rushed])
    assert solved == [(8, "non-parallel"), (8, "parallel"), (9, "parallel")]
    assert [point.result.cost for point in found.points] == [None, 77, 105, 74]
    assert not found.unfinished
    again = sweep(line, Axis(), [8, 9], alone, earlier=[proved, rushed], should_stop=lambda: True)
    assert again.points == (proved, rushed)


def test_the_frontier_holds_exactly_the_unbeaten_layouts():
    candidates = tradeoffs(sweep(paper_example(), Axis("beta"), [0, 1, 10, 100], PATIENT))
    pairs = {(t.load_range, t.outlay) for t in candidates}
    unbeaten = [
        p for p in pairs if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in pairs)
    ]
    assert [(t.load_range, t.outlay) for t in frontier(candidates)] == sorted(unbeaten)
    assert len(unbeaten) > 1


def test_a_sweep_of_the_peak_leads_with_stations():
    line, axis = heavy_variant_line(), Axis("peak_percent")
    assert axis.usual_range(line) == (100, 190)
    assert size_verdict(sweep(line, axis, [100, 130, 140], PATIENT)).startswith(
        "Peak for one product (%): 6 stations from 100 to 130; 3 at 140."
    )


def test_a_longer_takt_that_loses_the_layout_refutes_no_shorter_one():
    tasks = [Task("a", {"A": 11}), Task("b", {"A": 5}, ["a"])]
    line = Instance(
        tasks, [Product("A")], Line(cycle_time=10, max_operators=2), [Rule("together", "a", "b")]
    )
    found = sweep(line, Axis(), [10, 12], PATIENT)
    assert [point.result.status for point in found.series("parallel")] == ["optimal", "infeasible"]
    assert lost_operator_note(found).startswith("At 12 there is no parallel layout, although")

    record = Reconciler()
    record.add(found.at(12)["parallel"])
    record.add(result_of(found.at(10)["parallel"].instance, "parallel"))
    assert record.results[1].status == "unknown"


def test_equipment_cost_scales_tools_and_assumed_prices():
    axis, line = Axis("equipment_cost"), heavy_variant_line().with_assumed_prices()
    assert axis.line_at(line, 300).assumed_equipment_cost == 6
    tasks = [replace(task, tools=["Press"]) for task in line.tasks]
    tooled = replace(line, tasks=tasks, tool_costs={"Press": 5})
    assert axis.line_at(tooled, 300).tool_costs == {"Press": 15}
    assert axis.line_at(tooled, 0).assumed_equipment_cost == 0


def test_values_read_well_and_do_not_repeat():
    assert Axis().values(10, 9, 4) == (9, 9.33, 9.67, 10)
    assert Axis("max_tasks_per_station").values(2, 4, 10) == (2, 3, 4)


@pytest.mark.parametrize(
    ("axis", "value", "words"),
    [
        (Axis("cycle_time"), 0, "above 0"),
        (Axis("beta"), -1, "from 0"),
        (Axis("max_tasks_per_station"), 2.5, "whole number"),
        (Axis("equipment_cost"), -5, "0% or more"),
        (Axis("share", "A"), 101, "0% to 100%"),
        (Axis("share", "Z"), 50, "A, B"),
    ],
)
def test_a_faulty_value_is_refused(axis, value, words):
    with pytest.raises(InputError, match=words):
        sweep(paper_example(), axis, [value])


def test_a_cluster_gives_the_same_sweep():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        found = sweep(paper_example(), Axis(), [7, 9], PATIENT, scheduler=cluster.scheduler_address)
    assert [point.result.cost for point in found.points] == [None, None, 105, 74]


def test_a_line_is_offered_the_inputs_that_it_has():
    def special(line):
        return set(parameters_of(line)) - set(parameters_of(four_tasks()))

    assert special(vans()) == {"peak_percent", "take_rate"}
    assert special(two_sided()) == {"peak_percent", "share", "floor_cost"}
    assert special(four_tasks(rack=1500)) == {"limit"}
    assert Axis("take_rate", "TOW").line_at(vans(), 50).mean_time == 18
    assert Axis("limit", "Rack").line_at(four_tasks(rack=1500), 900).limits[0].limit == 900
    assert Axis("limit", "Rack").usual_range(four_tasks(rack=1500)) == (1000, 1900)


def test_a_share_changes_drawn_orders_and_is_refused_for_listed_ones():
    drawn, axis = replace(two_sided(), options=vans().options), Axis("share", "Heavy")
    assert axis.line_at(drawn, 80).shares == {"Light": 0.2, "Heavy": 0.8}
    listed = replace(two_sided(), orders=[Order("Light"), Order("Heavy")])
    assert "share" not in parameters_of(listed)
    with pytest.raises(InputError):
        axis.line_at(listed, 80)


def test_a_sweep_counts_operators_on_two_sides_and_names_a_machine_that_bars_a_takt():
    line = two_sided()
    point = Point(10.0, result_of(line, "parallel", side_by_side(line)))
    found = Sweep(line, Axis(), (10.0, 12.0), (point,))
    assert "2 operators at 10" in size_verdict(found)
    assert sweep_workbook(found).startswith(b"PK")
    slow = Sweep(four_tasks(machine_time=4), Axis(), (8.0, 12.0))
    assert "No takt below 9 is possible without another machine for task 'a'" in machine_note(slow)
