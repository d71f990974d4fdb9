"""The simulator against SimPy, against queueing theory, and on its own promises."""

import json
import random
from dataclasses import replace
from math import exp

import numpy as np
import pytest

from mmal_core import (
    InputError,
    Layout,
    Settings,
    evaluate,
    load_sample,
    simulate,
    write_instance,
)
from mmal_core.cli import main
from mmal_core.findings import output as findings
from mmal_core.simulation import running
from mmal_core.simulation.arrays import empty_line, line_arrays
from mmal_core.simulation.draws import Block, Draws, source_of
from mmal_core.simulation.output import gain
from mmal_core.simulation.running import Trial, load_simulator, simulate_together
from tests.simulation.lines import any_layout, serial
from tests.simulation.simpy_line import finishing_times


def output_of(evaluation, seed=0, **how):
    return simulate(evaluation, Settings(seed=seed), **how).output


def with_task(evaluation, task_id, **changes):
    instance = evaluation.instance
    tasks = [replace(task, **changes) if task.id == task_id else task for task in instance.tasks]
    return evaluate(replace(instance, tasks=tasks), evaluation.layout)


@pytest.mark.parametrize("seed", range(30))
def test_each_unit_finishes_when_it_does_in_simpy(seed):
    evaluation, rng, half = any_layout(seed), random.Random(seed), 40
    buffers = [rng.choice([0, 0, 1, 4]) for _ in evaluation.stations[1:]]
    variant, factor = Draws(source_of(evaluation.instance), seed).next_block()
    line = line_arrays(evaluation)._replace(buffer=np.array([*buffers, 0]))
    state, finished = empty_line(line), np.empty(2 * half)
    for first in (0, half):
        block = Block(variant[first : first + half], factor[:, first : first + half].copy())
        load_simulator().run_unpaced(line, state, block, first, finished[first : first + half])
    row_of = evaluation.instance.row_of
    expected = finishing_times(
        evaluation, buffers, variant[: 2 * half], lambda task, unit: factor[row_of[task], unit]
    )
    assert finished == pytest.approx(expected, abs=1e-6)


def two_exponential(first, second, places):
    """The second station is a queue with room for the places, itself and a blocked unit."""
    weights = [(second / first) ** units for units in range(places + 3)]
    return second / (1 - weights[0] / sum(weights))


@pytest.mark.parametrize(
    ("times", "places", "exact"),
    [
        ([60], 0, 60),
        ([60, 60], 0, 90),
        ([60, 60], 2, 75),
        ([40, 60], 1, two_exponential(40, 60, 1)),
        ([60, 45], 5, two_exponential(60, 45, 5)),
        ([60, 60, 60], 0, 60 * 39 / 22),
    ],
)
def test_exponential_stations(times, places, exact):
    output = output_of(serial(times, buffer=places))
    low, high = output.confidence
    assert high - low <= 0.01 * output.real_cycle_time
    assert output.real_cycle_time == pytest.approx(exact, rel=0.006)
    working = [here.working for here in output.stations]
    assert working == pytest.approx([time / exact for time in times], abs=0.006)
    assert output.stations[0].starved == output.stations[-1].blocked == 0


def test_the_interval_covers_the_exact_value_95_times_in_100():
    """Without a buffer, two stations pass a unit on when the slower is done. The mean of the
    larger of two gamma times of shape n is (1 + C(2n, n) / 4^n) times their own."""
    line, exact = serial([60, 60], variation=25, time_unit=""), 60 * (1 + 601_080_390 / 4**16)
    intervals = [output_of(line, seed).confidence for seed in range(200)]
    assert 180 <= sum(low <= exact <= high for low, high in intervals) <= 198


@pytest.mark.parametrize("seed", range(8))
def test_all_of_a_stations_time_is_accounted_for(seed):
    evaluation = any_layout(seed)
    output = output_of(evaluation)
    for here, station in zip(output.stations, evaluation.stations, strict=True):
        assert sum(findings.time_parts(here, paced=False).values()) == pytest.approx(1, abs=1e-3)
        assert here.working == pytest.approx(station.load / output.real_cycle_time, rel=0.03)


def test_without_variation_the_slowest_station_sets_the_pace():
    output = output_of(serial([40, 50, 45], variation=0, cycle_time=60))
    assert output.confidence == pytest.approx((50, 50))
    assert (output.bottleneck.number, output.stations[0].blocked) == (2, pytest.approx(0.2))
    assert output.stations[2].starved == pytest.approx(0.1)
    assert (output.shifts.planned, output.shifts.least, output.shifts.most) == (450, 540, 540)
    assert (
        findings.verdict(output) == "The line makes about 540 units a shift, against a plan of 450."
    )


def test_a_slow_machine_is_the_bottleneck_until_there_are_two():
    line = serial([20, 10, 20], variation=0, cycle_time=30)
    output = output_of(with_task(line, "2", machine_time=40))
    assert output.real_cycle_time == 50
    assert "Station 2 is the bottleneck" in findings.bottleneck(output)
    assert "waits 80% for the machine of task '2'" in findings.bottleneck(output)
    assert "Add one more machine" in " ".join(findings.remarks(output))
    assert output_of(with_task(line, "2", machine_time=40, machines=2)).real_cycle_time == 25


@pytest.mark.parametrize(("time", "tolerance"), [(270, 1.5), (2.7, 25)])
def test_the_units_of_a_shift_at_one_exponential_station_are_poisson(time, tolerance):
    shifts, mean = output_of(serial([time])).shifts, 27_000 / time
    assert shifts.mean == pytest.approx(mean, rel=0.006)
    assert (shifts.most - shifts.least) / 2 == pytest.approx(1.645 * mean**0.5, abs=tolerance)
    assert shifts.part_making(shifts.least) >= 0.95


def test_no_shift_is_guessed_without_a_unit_of_time():
    output = output_of(serial([10, 10], time_unit=""))
    assert output.shifts is None
    assert "that its takt of 10 promises" in findings.verdict(output)


def test_a_paced_line_leaves_the_tail_of_each_time_to_relief():
    output = output_of(serial([30, 60], cycle_time=60), paced=True)
    assert (output.real_cycle_time, output.shifts.least, output.bottleneck.number) == (60, 450, 2)
    assert [here.overruns for here in output.stations] == pytest.approx(
        [exp(-2), exp(-1)], abs=0.01
    )
    assert output.relief == pytest.approx(30 * exp(-2) + 60 * exp(-1), rel=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_a_paced_line_follows_the_rule_of_the_launch_sequence(seed):
    instance = any_layout(seed).instance
    fixed = replace(instance, tasks=[replace(task, variation=0) for task in instance.tasks])
    evaluation = evaluate(fixed, any_layout(seed).layout)
    block, line = Draws(source_of(fixed), seed).next_block(), line_arrays(evaluation)
    state, peak = empty_line(line), fixed.line.peak_percent / 100
    load_simulator().run_paced(line, state, block, 0, 10.0, peak)
    relief = dict.fromkeys(evaluation.operators_by_station, 0.0)
    for here in evaluation.workplaces:
        for operator in range(here.operators):
            start, allowed = 0.0, 10 * here.operators
            for time in here.schedule.finish[block.variant[operator :: here.operators]] / 1e9:
                overload = max(0, start + time - allowed * peak)
                start = max(0, start + time - overload - allowed)
                relief[here.number] += overload
    assert state.relief == pytest.approx(list(relief.values()))


def test_two_layouts_see_the_same_units_so_a_small_difference_is_clear():
    line = serial([30, 30, 30], variation=20)
    slower = with_task(line, "2", times={"A": 30.01})
    before, same, after = simulate_together([Trial(line), Trial(line), Trial(slower)])
    assert gain(before, same) == (0, 0, 0)
    assert after.confidence[0] < before.real_cycle_time < after.real_cycle_time
    assert gain(before, after).high < 0
    assert output_of(slower).batches == after.batches
    assert "B makes <0.1% fewer units than A" in findings.difference(before, after, ("A", "B"))


def test_the_interval_of_a_gain_covers_the_exact_one():
    exact = two_exponential(60, 20, 0) / two_exponential(60, 20, 1) - 1
    line, covered = serial([60, 20], time_unit=""), 0
    for seed in range(10):
        found = gain(*simulate_together([Trial(line), Trial(line, buffers=[1])], seed))
        covered += found.low <= exact <= found.high
    assert covered >= 8


def test_assumed_variation_is_named():
    line = with_task(serial([10, 10], variation=None), "1", variation=5)
    assert "assumed for 1 of 2 tasks" in findings.variation_note(output_of(line))
    assert not findings.variation_note(output_of(serial([10, 10], variation=10)))


def test_a_stop_keeps_what_was_run(monkeypatch):
    monkeypatch.setattr(running, "_SECONDS_BETWEEN_REPORTS", 0)
    load_simulator()
    reports, line = [], serial([60, 60])
    output = output_of(line, on_progress=reports.append, should_stop=lambda: len(reports) >= 6)
    assert (output.units, reports[-1].stage) == (6_000, "simulating")
    assert "ended before" in findings.certainty(output)
    assert output_of(line, should_stop=lambda: True) is None


@pytest.mark.parametrize("buffers", [[1], [1, 2, 3], -1, [0, 101], 1.5])
def test_faulty_buffers_are_refused(buffers):
    with pytest.raises(InputError, match="2 gaps"):
        output_of(serial([5, 5, 5]), buffers=buffers)


def test_a_layout_that_lacks_work_is_simulated_unless_it_is_empty():
    instance = serial([5, 9], variation=0).instance
    output = output_of(evaluate(instance, Layout({"A": {"1": 3}})))
    assert (output.real_cycle_time, output.bottleneck.number) == (5, 3)
    assert "does not place all of the work" in findings.remarks(output)[0]
    with pytest.raises(InputError, match="no task"):
        output_of(evaluate(instance, Layout({})))


def test_a_line_is_designed_first():
    line = load_sample("paper-example")
    result = simulate(line)
    assert (result.design.cost, result.output.evaluation) == (74, result.design.evaluation)
    assert simulate(line.with_line(cycle_time=5)).output is None


def test_the_command(tmp_path, capsys):
    write_instance(serial([60, 60]).instance, tmp_path / "line")

    def run(*flags):
        with pytest.raises(SystemExit) as ended:
            main(["simulate", str(tmp_path / "line"), *flags])
        return ended.value.code, capsys.readouterr().out

    code, out = run("--json", "--buffer", "2")
    answer = json.loads(out)
    assert (code, answer["assignment"]) == (0, {"A": {"1": 1, "2": 2}})
    assert answer["confidence"] == pytest.approx([75, 75], rel=0.01)
    assert answer["units_per_shift"]["planned"] == 450
    assert "Starved" in run()[1]
    assert "relief workers" in run("--paced")[1]
    code, out = run("--json", "--cycle-time", "59")
    assert (code, json.loads(out)["real_cycle_time"]) == (1, None)


def compared(**layouts):
    outputs = simulate_together([Trial(each) for each in layouts.values()])
    return dict(zip(layouts, outputs, strict=True))


def test_a_comparison_tells_a_difference_from_noise():
    first, mirrored = serial([10, 12]), serial([12, 10])  # Two stations make as much either way.
    outputs = compared(first=first, mirrored=mirrored, slower=serial([11, 13]))
    table = findings.comparison_table(outputs)
    against = [row[table.headings.index("Against the first")] for row in table.rows]
    assert against[:2] == [None, "Within the noise"] and against[2].endswith("% fewer")
    assert findings.comparison_verdict(outputs).startswith("Slower makes 8.")


def test_a_gain_counts_units_a_shift_whatever_the_shift_and_the_unit_of_time():
    outputs = compared(
        seconds=serial([60, 60]),
        minutes=serial([1, 1], time_unit="min"),
        longer=serial([60, 60], shift_minutes=525),
    )
    assert not gain(outputs["seconds"], outputs["minutes"]).is_clear
    assert gain(outputs["seconds"], outputs["longer"]).part == pytest.approx(0.1)
