from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task, solve
from mmal_core.analysis.volume import at_volume, what_if_volume
from mmal_core.findings.volume import headline
from tests.lines import paper_example
from tests.results import long_task_line

PATIENT = Settings(time_limit=120)


@pytest.mark.parametrize(("percent", "time"), [(15, 7.826), (-10, 10), (50, 6), (0, 9)])
def test_the_cycle_time_follows_the_volume(percent, time):
    assert at_volume(paper_example(), percent).cycle_time == time


def test_rounding_shuts_out_no_layout_and_prices_stay():
    line = Instance([Task("1", {"A": 7.82608})], [Product("A")], Line(cycle_time=9))
    changed = at_volume(line, 15)
    assert changed.cycle_time == 7.82608
    assert (changed.station_cost, changed.beta) == (line.station_cost, line.beta)


def test_losing_all_volume_is_refused():
    with pytest.raises(InputError, match="-90%"):
        at_volume(paper_example(), -100)


def test_a_volume_that_fits_needs_no_remedy_and_known_results_are_kept():
    known = replace(solve(paper_example(), PATIENT), notes=("as before",))
    answer = what_if_volume(paper_example(), -10, PATIENT, known=[known])
    assert answer.before["parallel"] == known
    assert answer.before["non-parallel"].cost == 105
    assert answer.after["parallel"].instance.cycle_time == 10
    assert answer.after["parallel"].cost <= 74
    assert not answer.longer
    assert not answer.slower


def test_a_volume_that_does_not_fit_comes_with_what_would_help():
    answer = what_if_volume(paper_example(), 15, PATIENT)
    assert {result.status for result in answer.after.values()} == {"infeasible"}
    longer = answer.longer["parallel"]
    assert longer.evaluation.feasible
    assert longer.instance.cycle_time == 7.826
    one_fewer = longer.instance.with_line(max_stations=longer.instance.max_stations - 1)
    assert solve(one_fewer, PATIENT).status == "infeasible"
    assert longer.instance.equipment_cost(longer.instance.tasks[0], 6) == 2
    assert answer.slower["parallel"].instance.cycle_time == 8


@pytest.mark.parametrize(
    ("workplaces", "needs"),
    [(None, "4 operators at a station"), (4, "4 operators at a station and 5 workplaces")],
)
def test_a_task_that_outgrows_its_operators_is_given_more(workplaces, needs):
    answer = what_if_volume(long_task_line().with_line(max_stations=workplaces), 25, PATIENT)
    assert headline(answer) == (
        f"The line cannot make +25% volume with 3 operators at a station. With {needs}, it can be "
        "made."
    )
    assert answer.longer["parallel"].evaluation.operators == 5
