"""The best layout for each move budget, with its sentence and its chart."""

from dataclasses import replace
from functools import cache

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task
from mmal_core.analysis.move_budget import best_by_moves
from mmal_core.analysis.rebalancing.today import moves
from mmal_core.charts.move_budget import move_budget_chart
from mmal_core.findings.move_budget import move_budget_sentence
from tests.brute_force import cheapest_cost
from tests.lines import paper_example, tiny_budget_line

SETTINGS = Settings(work_limit=1, threads=1)


def standing(takt, **line):
    """Loads of 9, 7 and 2 today. At a takt of 10, two moves close the last station."""
    places = [(5, 1), (4, 1), (4, 2), (3, 2), (1, 3), (1, 3)]
    tasks = [Task(f"t{n}", {"A": t}, current_stations=[at]) for n, (t, at) in enumerate(places)]
    prices = {"station_cost": 100, "beta": 2, "move_cost": 1, "max_stations": 3}
    return Instance(tasks, [Product("A")], Line(cycle_time=takt, **prices | line))


@cache
def curve_at(takt):
    return best_by_moves(standing(takt), SETTINGS)


def test_the_curve_runs_from_todays_line_to_the_best_layout():
    curve = curve_at(10)
    assert [(p.moves, p.result.cost) for p in curve.points] == [(0, 314), (1, 305), (2, 202)]
    assert all(point.result.status == "optimal" for point in curve.points)
    assert curve.at(7) is curve.points[-1]
    assert move_budget_sentence(curve) == (
        "Without a move, the line has 3 stations. "
        "With 2 moves it costs 112 points less, with 2 stations."
    )


def test_an_overloaded_line_starts_at_the_fewest_moves_that_mend_it():
    curve = curve_at(7)
    assert curve.points[0].moves == curve.fewest_possible == 1
    assert curve.at(0) is None
    assert move_budget_sentence(curve).startswith("It takes 1 move to keep the takt")


def test_a_line_without_any_layout_says_so():
    assert not curve_at(5).points
    assert move_budget_sentence(curve_at(5)) == "No layout exists, however many tasks move."
    assert not move_budget_chart(curve_at(5)).data[0].x


def test_the_chart_shows_the_saving_and_names_each_new_size():
    trace = move_budget_chart(curve_at(10)).data[0]
    assert (trace.x, trace.y) == ((0, 1, 2), (0, 9, 112))
    assert trace.text == ("3 stations", "", "2 stations")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_every_budget_gets_the_optimum_of_a_tiny_line(seed):
    line = tiny_budget_line(seed)
    curve = best_by_moves(line, SETTINGS)
    assert all(len(moves(line, p.result.layout)) == p.moves for p in curve.points)
    for budget in range(5):
        point, best = curve.at(budget), cheapest_cost(line.with_line(max_moves=budget), "parallel")
        assert (point and point.result.cost) == pytest.approx(best)


@pytest.mark.parametrize("reports", [0, 1, 2, 3])
def test_a_stop_keeps_what_was_found_and_says_that_it_is_unfinished(reports):
    seen = []
    curve = best_by_moves(
        standing(10), SETTINGS, on_point=seen.append, should_stop=lambda: len(seen) >= reports
    )
    assert curve.points and not curve.finished and seen[-1] == curve
    assert [each.fraction for each in seen] == sorted(each.fraction for each in seen)
    assert move_budget_sentence(curve).startswith("Search unfinished: ")


def test_a_line_that_stands_nowhere_and_the_papers_solvers_are_refused():
    with pytest.raises(InputError, match="today's line"):
        best_by_moves(paper_example())
    with pytest.raises(InputError, match="max_moves"):
        best_by_moves(standing(10), replace(SETTINGS, solver="isa"))
