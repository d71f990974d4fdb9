from dataclasses import replace

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task, evaluate, solve
from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.analysis.variants import with_more_stations
from mmal_core.analysis.volume import VolumeAnswer, at_volume, what_if_volume
from mmal_core.findings.volume import before_and_after, certainty, headline
from mmal_core.model.parts import STRATEGIES
from tests.analysis.option_lines import four_tasks, two_sided
from tests.lines import paper_example
from tests.results import TABLE_1, TABLE_2, heavy_variant_line, in_groups, long_task_line, result_of

PATIENT = Settings(time_limit=120)


@pytest.mark.parametrize(("percent", "time"), [(15, 7.826), (-10, 10), (50, 6), (0, 9)])
def test_the_takt_follows_the_volume(percent, time):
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
    assert answer.before["parallel"].notes == known.notes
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


def test_only_a_price_that_would_follow_the_takt_is_written_out():
    line = heavy_variant_line()
    assert at_volume(line, 0) == line
    assert at_volume(line, 25) == line.with_line(cycle_time=8, beta=10)


def test_an_unproved_result_is_only_a_start():
    rushed = result_of(paper_example(), "parallel", TABLE_2)
    answer = what_if_volume(paper_example(), -10, PATIENT, known=[rushed])
    assert (answer.before["parallel"].status, answer.before["parallel"].cost) == ("optimal", 74)


def test_a_stopped_search_keeps_what_is_known_and_claims_no_more():
    line = with_more_stations(paper_example(), 10)
    known = result_of(line, "non-parallel", TABLE_1, lower_bound=100)
    answer = what_if_volume(line, 5, PATIENT, known=[known], should_stop=lambda: True)
    assert answer.before["non-parallel"].cost <= 105
    assert answer.before["non-parallel"].lower_bound >= 100
    assert headline(answer).startswith("Search unfinished: the best layout so far has")
    assert "points" not in headline(answer)
    assert certainty(answer).startswith("A better layout may exist, but none has fewer than 5 st")


@pytest.mark.parametrize(("peak", "ending"), [(100, "."), (200, ". That needs the peak of 200%.")])
def test_the_headline_names_a_peak_that_the_layout_uses(peak, ending):
    line = heavy_variant_line().with_line(peak_percent=peak, beta=0)
    assert headline(what_if_volume(line, 15, PATIENT)).endswith(f"points, as before{ending}")


def from_today(layout_of, percent, **values):
    line = heavy_variant_line().with_line(cycle_time=15, **values)
    line = as_todays_line(line, layout_of(line))
    return what_if_volume(line, percent, PATIENT, today=evaluate(line, layout_of(line)))


def test_todays_line_is_the_baseline_and_the_moves_are_counted():
    answer = from_today(lambda line: in_groups(line, 2), 25, move_cost=1)
    assert headline(answer).startswith(
        "At +25% volume the line has 6 stations instead of today's 3"
    )
    table = before_and_after(answer)
    today, *_, last = (dict(zip(table.headings, row, strict=True)) for row in table.rows)
    assert (today["Takt"], today["Moves"], today["Efficiency"]) == ("15", "0", "55.3%")
    assert headline(answer).endswith(f"with {last['Moves']} moves.")


@pytest.mark.parametrize(
    ("tasks_each", "said"),
    [
        (2, "+100% volume needs 3 stations instead of today's 2. The best layout so far takes 3"),
        (1, "at +100% volume the best layout so far has 6 stations instead of today's 2, with 5"),
    ],
)
def test_an_unfinished_answer_says_needs_only_of_a_size_that_is_proved(tasks_each, said):
    line = heavy_variant_line().with_line(cycle_time=30)
    today = evaluate(as_todays_line(line, in_groups(line, 3)), in_groups(line, 3))
    faster = at_volume(today.instance, 100)
    after = {each: result_of(faster, each, in_groups(line, tasks_each)) for each in STRATEGIES}
    answer = VolumeAnswer(100, {}, after, today=today)
    assert headline(answer) == f"Search unfinished: {said} moves."


def test_a_move_budget_that_stands_in_the_way_is_named_with_the_fewest_moves_that_do():
    answer = from_today(lambda line: in_groups(line, 2), 25, max_moves=2)
    assert headline(answer) == (
        "The line cannot make +25% volume within 2 moves. With 5 moves, it can be made."
    )
    one_fewer = answer.longer["parallel"].instance.with_line(max_moves=4)
    assert solve(one_fewer, PATIENT).status == "infeasible"


def test_a_volume_that_todays_line_makes_needs_no_move():
    answer = from_today(lambda line: in_groups(line, 2), 5)
    assert headline(answer) == "Today's line makes +5% volume as it stands."
    assert answer.chosen(answer.after).layout == answer.today.layout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "said"),
    [
        (four_tasks(machine_time=4), "with its present machines. With 1 more machine, it can"),
        (four_tasks(max_headcount=2), "with 2 operators. With 4 operators, it can"),
        (four_tasks(max_headcount=2, max_stations=2), "With 4 operators and 4 stations, it can"),
        (two_sided(), "has 2 operators at 2 stations instead of 2 at 1"),
    ],
)
def test_volume_on_lines_with_machines_a_headcount_or_sides(line, said):
    assert said in headline(what_if_volume(line, 25, PATIENT))
