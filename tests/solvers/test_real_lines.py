"""Operators, peaks, tools and mixes: what brute force on tiny lines does not show."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task, solve
from mmal_core.model.decimals import exact
from mmal_core.solvers.problem.arrays import build_problem
from mmal_core.solvers.problem.bounds import fewest_operators, least_cost
from mmal_core.solvers.problem.bundles import build_bundles
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.caveats import NO_PRECEDENCE
from mmal_core.solvers.run.run import Run
from tests.lines import paper_example, random_line

QUICK = Settings(work_limit=1)


def pair(demand=(1, 1), **line):
    tasks = [Task("1", {"A": 3, "B": 10}), Task("2", {"A": 3, "B": 3}, ["1"])]
    products = [Product(name, units) for name, units in zip("AB", demand, strict=True)]
    return Instance(tasks, products, Line(**{"cycle_time": 10} | line))


@pytest.mark.parametrize("solver", ["isa", "sa"])
def test_the_papers_solvers_refuse_by_name_what_they_cannot_honour(solver):
    tooled = [replace(task, tools=["press"]) for task in pair().tasks]
    mixed = [Product("A", mixes={"winter": 1}), Product("B")]
    lines = {
        "max_operators": pair(cycle_time=7, max_operators=2),
        "peak_percent": pair(peak_percent=130),
        "tools": replace(pair(), tasks=tooled, tool_costs={"press": 5}),
        "mixes": replace(pair(), products=mixed),
    }
    for name, line in lines.items():
        with pytest.raises(InputError, match=name):
            solve(line, replace(QUICK, solver=solver))
    idle_settings = replace(pair(max_operators=3, max_tools_per_station=1), tasks=tooled)
    assert solve(idle_settings, replace(QUICK, solver=solver)).evaluation.feasible


def test_shares_from_a_formula_are_the_fractions_that_they_stand_for():
    assert exact(0.1 + 0.2) == Fraction(3, 10)
    assert exact(0.428571428571429) == Fraction(3, 7)
    assert exact(0.4285714) == Fraction(4285714, 10**7)
    at_the_limit = pair((0.428571428571428, 0.571428571428572), peak_percent=130)
    assert len(solve(at_the_limit, QUICK).evaluation.stations) == 1


@pytest.mark.parametrize("solver", ["auto", "exact", "search"])
@pytest.mark.parametrize(("more_of_b", "stations"), [(-1e-13, 1), (1e-13, 2)])
def test_a_mean_too_fine_for_whole_numbers_gives_nothing_false(solver, more_of_b, stations):
    line = pair((0.3 * 2**0.5, (0.4 + more_of_b) * 2**0.5), peak_percent=130, beta=0)
    first = Task("1", {"A": 2.999999999, "B": 10})
    line = replace(line, tasks=[first, line.tasks[1], Task("3", {"A": 1e-9}, ["2"])])
    assert build_problem(line, "parallel").rounded
    result = solve(line, Settings(solver=solver, work_limit=0.05))
    assert len(result.evaluation.stations) == stations
    assert result.lower_bound <= 100 * stations


def test_first_fit_keeps_every_rule_and_usually_finds_a_layout():
    found = 0
    for seed in range(60):
        line = random_line(seed).with_line(max_stations=None)
        run = Run(line, QUICK)
        if (placement := first_fit(run.problem)) is not None:
            found += run.offer(placement)
    assert found > 25


def test_a_result_says_what_its_line_lacks():
    assert solve(paper_example(), QUICK).notes == ()
    unordered = replace(pair(), tasks=[replace(task, predecessors=()) for task in pair().tasks])
    assert solve(unordered, QUICK).notes[0] == NO_PRECEDENCE
    free = [replace(task, costs_by_station=()) for task in paper_example().tasks]
    line = replace(paper_example(), tasks=free)
    assert "costs nothing without prices" in solve(line, QUICK).notes[0]
    assert solve(line.with_assumed_prices(), QUICK).notes == ()


@dataclass(frozen=True)
class NoisyTask(Task):
    noise: float = 0.0


def with_noise(line):
    """The line with a feature that nothing honours."""
    return replace(line, tasks=[NoisyTask(**vars(task), noise=9) for task in line.tasks])


def test_quick_bounds_and_first_fit_say_nothing_about_an_unknown_feature():
    known = build_problem(pair(), "parallel")
    assert fewest_operators(known, build_bundles(known)) == 2
    assert least_cost(known, 2) > 0
    assert first_fit(known) is not None
    unknown = build_problem(with_noise(pair()), "parallel")
    assert fewest_operators(unknown, build_bundles(unknown)) == 1
    assert least_cost(unknown, 2) == 0
    assert first_fit(unknown) is None


@pytest.mark.parametrize("objective", ["cost", "cycle-time"])
def test_an_unknown_feature_is_refused_before_a_line_is_called_infeasible(objective):
    crowded = pair(cycle_time=4, max_stations=1, max_tasks_per_station=1)
    settings = replace(QUICK, objective=objective)
    assert solve(crowded, settings).status == "infeasible"
    with pytest.raises(InputError, match="noise"):
        solve(with_noise(crowded), settings)
