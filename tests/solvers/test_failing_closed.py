"""A false bound is never shown as a proof, and a feature that no solver knows is refused."""

from dataclasses import dataclass, fields, replace
from importlib import import_module
from math import inf
from typing import get_args

import pytest

from mmal_core import InputError, Line, Product, Settings, Task, sequence, solve
from mmal_core.io.generator import generate
from mmal_core.model.settings import SolverName
from mmal_core.solvers import cbc, loading
from mmal_core.solvers.problem.greedy import first_fit
from mmal_core.solvers.run.run import Run
from mmal_core.solvers.sequence import search as order_search
from tests.conftest import FalseBound
from tests.lines import paper_example
from tests.sequence.lines import fixed_line

SOLVERS = get_args(SolverName)
BRIEF = Settings(work_limit=0.02, threads=1)
LINE = generate(4, 2, seed=1)
TOO_HIGH = 1e6


def plant(monkeypatch, module, when):
    """Make the module's solver claim a false bound, before or after it does its work."""
    honest = module.solve

    def faulty(run):
        if when == "before":
            run.raise_bound(TOO_HIGH)
        honest(run)
        if when == "after":
            run.raise_bound(run.cost * 1.000001)

    monkeypatch.setattr(module, "solve", faulty)


@pytest.mark.slow
@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_false_bound_fails_a_test_and_is_dropped_and_logged_in_the_product(
    solver, when, monkeypatch, caplog, false_bounds_raise
):
    loading.load_solver(solver)
    plant(monkeypatch, import_module(f"mmal_core.solvers.{loading._SOLVERS[solver].module}"), when)
    settings, reports = replace(BRIEF, solver=solver), []
    with pytest.raises(FalseBound):
        solve(LINE, settings)

    false_bounds_raise()
    result = solve(LINE, settings, on_progress=reports.append)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert result.evaluation.feasible
    assert caplog.text.count("claimed a bound") == 1
    if when == "before":
        assert all(report.lower_bound is None for report in reports if report.cost)


def test_a_false_claim_of_no_layout_falls_with_the_first_layout(false_bounds_raise):
    false_bounds_raise()
    run = Run(LINE, BRIEF)
    run.raise_bound(inf)
    run.offer(first_fit(run.problem))
    run.raise_bound(run.cost)
    assert (run.result().status, run.result().lower_bound) == ("feasible", None)


@pytest.mark.parametrize("message", [("bound", TOO_HIGH), ("proof", TOO_HIGH), ("proof", inf)])
def test_a_false_claim_by_cbc_takes_its_other_claims_with_it(message, caplog, false_bounds_raise):
    def after_the_claim():
        run = Run(LINE, BRIEF)
        run.offer(first_fit(run.problem))
        for said in (("bound", 1.0), message, ("proof", run.cost)):
            cbc._take(run, said)
        return run.result()

    with pytest.raises(FalseBound):
        after_the_claim()
    false_bounds_raise()
    result = after_the_claim()
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert "claimed a bound" in caplog.text


@pytest.mark.parametrize("when", ["before", "after"])
def test_nor_is_a_false_bound_on_overload_a_proof(when, monkeypatch, caplog, false_bounds_raise):
    design = fixed_line([[14, 6], [6, 13]], [3, 3])
    plant(monkeypatch, order_search, when)
    with pytest.raises(FalseBound):
        sequence(design, BRIEF)
    false_bounds_raise()
    result = sequence(design, BRIEF)
    assert (result.status, result.overload, result.lower_bound) == ("feasible", 3, 0)
    assert "claimed a bound" in caplog.text


@dataclass(frozen=True, kw_only=True)
class NoisyLine(Line):
    decibels: float = 0


@dataclass(frozen=True, kw_only=True)
class NoisyTask(Task):
    decibels: float = 0


@dataclass(frozen=True, kw_only=True)
class NoisyProduct(Product):
    decibels: float = 0


def noisy(part, decibels=80):
    """The paper's example, with a field that no solver knows on its line, a task or a product."""
    line = paper_example()

    def widened(kind, plain):
        return kind(**{f.name: getattr(plain, f.name) for f in fields(plain)}, decibels=decibels)

    if part == "line":
        return replace(line, line=widened(NoisyLine, line.line))
    if part == "task":
        return replace(line, tasks=[widened(NoisyTask, line.tasks[0]), *line.tasks[1:]])
    return replace(line, products=[widened(NoisyProduct, line.products[0]), *line.products[1:]])


@pytest.mark.parametrize("part", ["line", "task", "product"])
@pytest.mark.parametrize("objective", ["cost", "cycle-time"])
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_refuses_an_undeclared_feature_by_name(solver, objective, part):
    with pytest.raises(InputError, match="cannot honour decibels"):
        solve(noisy(part), replace(BRIEF, solver=solver, objective=objective))


@pytest.mark.parametrize("part", ["line", "task", "product"])
def test_so_does_the_launch_sequence_even_for_a_given_layout(part):
    design = solve(noisy(part, decibels=0), BRIEF)
    for line in (noisy(part), replace(design, instance=noisy(part))):
        with pytest.raises(InputError, match="launch sequence cannot honour decibels"):
            sequence(line, BRIEF)
