"""Options, limits, the floor cost and the headcount, on lines without positions."""

from dataclasses import replace
from itertools import product as one_of_each
from math import inf

import pytest

from mmal_core import InputError, Instance, Line, Product, Settings, Task, solve
from mmal_core.model.parts import Limit, Order
from mmal_core.solvers.exact.prover import Prover
from mmal_core.solvers.presolve import Presolve
from mmal_core.solvers.run.run import Run
from tests.brute_force import cheapest_cost
from tests.lines import tiny_option_line

SOLVERS = ["auto", "exact", "search", pytest.param("cbc", marks=pytest.mark.slow)]


def gearbox_line(**line):
    """No unit has both gearboxes, and none has the winch, which is longer than the takt."""
    tasks = [
        Task("frame", {"A": 4}),
        Task("manual", {"A": 6}, ["frame"], usage="!auto"),
        Task("auto", {"A": 5}, ["frame"], usage="auto"),
        Task("winch", {"A": 30}, ["frame"], usage="winch"),
    ]
    orders = [Order("A", quantity=3), Order("A", ["auto"])]
    return Instance(tasks, [Product("A")], Line(cycle_time=10, beta=0, **line), orders=orders)


def solved(line, solver="auto", **settings):
    return solve(
        line,
        Settings(
            solver=solver,
            **{"work_limit": 0.05 if solver == "search" else 1, "threads": 1} | settings,
        ),
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_options_that_no_unit_has_together_share_a_station(solver):
    result = solved(gearbox_line(floor_cost=7), solver)
    assert (result.status, result.cost) == ("optimal", 107)
    assert result.layout.assignment["A"]["winch"] == 1


@pytest.mark.parametrize("solver", SOLVERS)
def test_one_order_among_hundreds_can_bind(solver):
    """Only the lightest order has both x and y, so that they cannot share a station."""
    codes = "abcdefg"
    tasks = [Task(code, {"A": 3}, usage=code, allowed_stations=[2, 3, 4]) for code in codes]
    tasks += [Task(code, {"A": 6}, usage=code, allowed_stations=[1, 5]) for code in "xy"]
    chosen = one_of_each(*(["", code] for code in codes), "xy")
    orders = [Order("A", list(filter(None, each))) for each in chosen]
    line = Instance(tasks, [Product("A")], Line(cycle_time=10, beta=0), orders=orders)
    assert solved(line, solver).cost == 400
    line = replace(line, orders=[*orders, Order("A", ["x", "y"])])
    assert solved(line, solver).cost == 500


@pytest.mark.slow
@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_without_its_table_the_dynamic_programme_still_places_every_task(strategy):
    for line in (gearbox_line(max_stations=2), *map(tiny_option_line, range(20))):
        run = Run(line, Settings(strategy=strategy, work_limit=5))
        prover = Prover(Presolve(run), table_budget=0)
        prover.prove(inf)
        assert run.proved and not prover.has_cost_to_go
        assert run.result().cost == pytest.approx(cheapest_cost(line, strategy))


@pytest.mark.parametrize("solver", ["isa", "sa"])
def test_the_papers_solvers_refuse_by_name(solver):
    with pytest.raises(InputError, match="options and orders"):
        solved(gearbox_line(), solver)


@pytest.mark.parametrize("solver", ["auto", "exact"])
def test_a_limit_per_unit_earns_no_operator(solver):
    """Three operators could share the strain, but the time needs only two."""
    task = Task("a", {"A": 25}, amounts={"strain": 12}, usage="a")
    orders = [Order("A", ["a"]), Order("A")]
    line = Line(cycle_time=10, max_operators=3, peak_percent=130)
    line = Instance([task], [Product("A")], line, orders=orders)
    assert solved(replace(line, limits=[Limit("strain", 3, "per unit")]), solver).layout
    tighter = replace(line, limits=[Limit("strain", 2, "per unit")])
    assert solved(tighter, solver).status == "infeasible"


@pytest.mark.parametrize(("headcount", "takt"), [(1, 10), (2, 6)])
def test_the_shortest_takt_for_a_headcount(headcount, takt):
    result = solved(gearbox_line(max_headcount=headcount), objective="cycle-time", work_limit=2)
    assert (result.status, result.instance.cycle_time) == ("optimal", takt)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_no_layout_has_a_takt_below_the_bound(seed):
    line = tiny_option_line(seed)
    result = solved(line, objective="cycle-time", strategy="non-parallel", work_limit=1)
    if result.layout:
        assert cheapest_cost(result.instance, "non-parallel") <= result.cost + 1e-9
    for part in (0.5, 0.8, 0.99):
        shorter = line.with_line(cycle_time=round(result.cycle_time_bound * part, 4))
        assert cheapest_cost(shorter, "non-parallel") is None


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_cbc_proves_the_optimum(seed):
    line, strategy = tiny_option_line(seed), "parallel" if seed % 3 else "non-parallel"
    result, best = (
        solved(line, "cbc", strategy=strategy, work_limit=20),
        cheapest_cost(line, strategy),
    )
    assert result.status == ("infeasible" if best is None else "optimal")
    assert result.cost == pytest.approx(best)
