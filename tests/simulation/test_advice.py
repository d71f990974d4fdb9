"""Buffer places, the takt on paper, and layouts of equal cost."""

from dataclasses import replace

import pytest

from mmal_core import (
    Instance,
    Layout,
    Line,
    Product,
    Rule,
    Settings,
    Task,
    evaluate,
    simulate,
    solve,
)
from mmal_core.analysis.output.buffers import advise_buffers
from mmal_core.analysis.output.equals import best_of_equals
from mmal_core.analysis.output.takt import advise_takt
from mmal_core.charts import output as charts
from mmal_core.findings import output_advice as findings
from tests.simulation.lines import any_layout, serial

QUICK = Settings(work_limit=0.3, threads=1)


def test_a_buffer_place_goes_between_the_two_busy_stations():
    advice = advise_buffers(serial([10, 10, 60, 60, 10], variation=30), 2)
    assert [(step.after_station, step.before_station) for step in advice.steps] == [(3, 4)] * 2
    assert advice.steps[-1].output.buffers == (0, 0, 2, 0)
    assert findings.buffer_verdict(advice).endswith("Put 2 after Station 3.")
    assert len(findings.buffer_table(advice).rows) == 3
    assert 0 < charts.buffer_gains(advice).data[0].y[0] < charts.buffer_gains(advice).data[0].y[1]


def test_no_place_is_advised_where_none_helps():
    assert "hardly help" in findings.buffer_verdict(advise_buffers(serial([9, 9], variation=0), 2))
    assert "no gap" in findings.buffer_verdict(advise_buffers(serial([9])))
    assert advise_buffers(serial([9, 9]), should_stop=lambda: True) is None


def full_line(time_unit="s", machine_time=0, **line):
    """Twelve tasks of 5 s fill three stations at a takt of 20 s."""
    tasks = [Task(str(n), {"A": 5}, [str(n - 1)] if n else []) for n in range(12)]
    tasks[0] = replace(tasks[0], machine_time=machine_time)
    parameters = Line(cycle_time=20, variation=20, **line)
    return solve(Instance(tasks, [Product("A")], parameters, time_unit=time_unit)).evaluation


@pytest.mark.parametrize("time_unit", ["s", "", "h"])
def test_the_takt_on_paper_that_meets_the_demand(time_unit):
    advice = advise_takt(full_line(time_unit), QUICK)
    assert not advice.is_met(advice.before)
    assert 15 <= advice.best.takt < 20
    assert "4 operators in place of 3" in findings.takt_verdict(advice)
    assert advice.best.output.real_cycle_time < 20
    assert len(findings.takt_table(advice).rows) == 1 + len(advice.tried)
    assert [trace.name for trace in charts.output_by_takt(advice).data] == ["Enough", "Too few"]


def test_a_demand_that_is_met_needs_no_other_takt():
    advice = advise_takt(full_line(), QUICK, demand=1_200)
    assert not advice.tried
    assert "fast enough to make 1,200 units on 95% of shifts" in findings.takt_verdict(advice)


@pytest.mark.parametrize(
    ("limit", "words"),
    [({"max_stations": 3}, "Too few stations"), ({"machine_time": 15}, "machine")],
)
def test_what_keeps_the_line_from_the_demand_is_named(limit, words):
    advice = advise_takt(full_line(**limit), QUICK)
    assert advice.best is None
    assert words in findings.takt_explanation(advice)


def test_of_two_layouts_that_cost_the_same_the_even_one_is_offered():
    tasks = [Task(str(n), {"A": 5}) for n in range(6)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=20, beta=0))
    uneven = evaluate(line, Layout({"A": {task.id: 1 + (task.id > "3") for task in tasks}}))
    advice = best_of_equals(uneven, QUICK)
    assert (advice.better.evaluation.loads, advice.better.evaluation.cost) == (
        (15, 15),
        uneven.cost,
    )
    assert "A layout that costs no more makes" in findings.equals_verdict(advice)
    assert best_of_equals(advice.better.evaluation, QUICK, known=[uneven.layout]).better is None


def test_a_dearer_layout_is_not_offered():
    tasks = [Task(str(n), {"A": 5}, current_stations=[1 + (n > 3)]) for n in range(6)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=20, beta=0, move_cost=1))
    today = evaluate(line, Layout({"A": {task.id: task.current_stations[0] for task in tasks}}))
    assert best_of_equals(today, QUICK).better is None


def test_the_charge_for_uneven_loads_may_be_left_out_of_the_cost():
    """The mean loads are equal, but each station is heavy for one product."""
    times = {"a": (10, 2), "b": (8, 0.5), "c": (2, 10), "d": (0.5, 8)}
    tasks = [Task(task, dict(zip("AB", each, strict=True))) for task, each in times.items()]
    line = Instance(tasks, [Product("A"), Product("B")], Line(cycle_time=20))
    line = replace(line, rules=[Rule("apart", "a", "d")])
    stations = {"a": 1, "b": 1, "c": 2, "d": 2}
    start = evaluate(line, Layout({"A": stations, "B": stations}))
    settings = replace(QUICK, strategy="non-parallel")
    assert best_of_equals(start, settings).better is None
    advice = best_of_equals(start, settings, counts_evenness=False)
    assert sorted(advice.better.evaluation.loads) == [8.5, 12]
    assert findings.equals_explanation(advice).endswith("its cost is 17.5 points higher.")
    assert not best_of_equals(start, settings, locked="ab", counts_evenness=False).better


def test_a_task_may_change_sides():
    tasks = [Task(str(n), {"A": 5}) for n in range(4)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=20, beta=0, positions="L;R"))
    sides = {"A": dict(zip("0123", "LLLR", strict=True))}
    advice = best_of_equals(
        evaluate(line, Layout({"A": dict.fromkeys("0123", 1)}, positions=sides))
    )
    assert advice.better.evaluation.loads == (10, 10)


@pytest.mark.parametrize("paced", [False, True])
def test_the_charts_show_all_of_the_time_and_all_shifts(paced):
    evaluation = any_layout(1)
    line = replace(evaluation.instance, time_unit="s")
    output = simulate(evaluate(line, evaluation.layout), paced=paced).output
    stacks = zip(*(trace.y for trace in charts.station_times(output).data), strict=True)
    assert [sum(stack) for stack in stacks] == pytest.approx([1] * len(output.stations), abs=0.01)
    assert sum(charts.shift_spread(output.shifts).data[0].y) == pytest.approx(1)
    assert any(charts.overruns(output).data[0].y) == paced
