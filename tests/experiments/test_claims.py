from dataclasses import replace

import pytest

from mmal_core.charts.study import study_figures, time_spread
from mmal_core.experiments.batch import Row
from mmal_core.experiments.plan import Plan, generated_cases
from mmal_core.experiments.study import Study
from mmal_core.export.study import markdown_report
from mmal_core.findings.study import solver_table, strategy_table, study_verdict, verdicts

PLAN = Plan(cases=generated_cases(["10x2"], 1), generated=True)


def row(line, products, solver, cost, strategy="parallel", **fields):
    usual = {
        "status": "optimal" if solver == "auto" else "feasible",
        "stations": 5 if strategy == "parallel" else 6,
        "load_range": 1.0,
        "duplicated_tasks": int(strategy == "parallel"),
        "seconds": 1.0 + line,
    }
    return Row(
        instance=f"10x{products}-{line}",
        tasks=10,
        products=products,
        solver=solver,
        strategy=strategy,
        seed=0,
        time_limit=10,
        work_limit=None,
        cost=cost,
        **{**usual, **fields},
    )


def study(isa=105, sa=120, non_parallel=(110, 120, 130), status="optimal", lines=3):
    """Classes 10x2, 10x3 and 10x4, in which the best parallel layout always costs 100."""
    rows = []
    for products, without in enumerate(non_parallel, 2):
        for line in range(lines):
            rows.append(row(line, products, "auto", 100, status=status))
            rows.append(row(line, products, "auto", without, "non-parallel"))
            rows += [row(line, products, "isa", isa), row(line, products, "sa", sa)]
    return Study(PLAN, rows)


def verdict(of, words):
    return next(verdict for verdict in verdicts(of) if words in verdict.claim)


@pytest.mark.parametrize(
    ("words", "given", "outcome"),
    [
        ("beats SA", {}, "Held"),
        ("beats SA", {"sa": 101}, "Did not hold"),
        ("beats SA", {"lines": 1}, "Undecided"),
        ("beats SA", {"sa": 105}, "Undecided"),
        ("within 10%", {}, "Held"),
        ("within 10%", {"status": "feasible"}, "Undecided"),
        ("within 10%", {"status": "feasible", "isa": 111}, "Did not hold"),
        ("lower the cost", {}, "Held"),
        ("lower the cost", {"non_parallel": (100, 120, 130)}, "Held in part"),
        ("number of stations", {}, "Held"),
        ("load range", {}, "Did not hold"),
        ("saving grows", {}, "Held"),
        ("saving grows", {"lines": 4}, "Undecided"),
        ("saving grows", {"non_parallel": (110, 130, 120)}, "Held in part"),
        ("saving grows", {"non_parallel": (130, 120, 110)}, "Did not hold"),
        ("saving grows", {"non_parallel": (110,)}, "Not tested"),
    ],
)
def test_verdicts_follow_the_rows(words, given, outcome):
    assert verdict(study(**{"lines": 5, **given}), words).outcome == outcome


@pytest.mark.parametrize("lines", [1, 3])
def test_nothing_holds_or_fails_on_a_few_lines(lines):
    few = verdicts(study(lines=lines))
    assert {verdict.outcome for verdict in few} <= {"Undecided", "Not tested"}
    assert few[2].evidence.endswith("A verdict needs at least 10 lines.")


def test_the_headline_counts_the_claims_and_says_if_runs_are_missing():
    assert study_verdict(study()).startswith("Of the paper's 9 claims, ")
    stopped = Study(PLAN, study().rows[:2])
    assert study_verdict(stopped).startswith("The study is unfinished, with 4 runs to go. So far")


def test_unproved_savings_are_called_estimates():
    assert "estimate" in verdict(study(status="feasible"), "saving grows").evidence
    assert verdict(study(lines=5), "saving grows").evidence.endswith("30% for 2, 3 and 4 products.")


def test_an_annealer_that_was_cut_short_is_not_blamed():
    rows = [replace(row, note="It ended early.") for row in study(isa=150, lines=5).rows]
    assert verdict(Study(PLAN, rows), "within 10%").outcome == "Undecided"


def test_parallel_is_never_the_dearer():
    rows = [row(0, 2, "isa", 130), row(0, 2, "isa", 120, "non-parallel")]
    assert strategy_table(Study(PLAN, rows)).rows[0][5:7] == ["120 → 120", "0%"]


def test_table_5_has_the_papers_figures_only_for_its_recipe():
    auto, isa, _ = solver_table(study()).rows[:3]
    assert auto[:7] == ["10x2", "auto", "3 of 3", "2 / 3", "100 / 100", "0%", "0"]
    assert auto[7:] == ["2.28 / 3.07", "93.06 / 95", "", "0 of 15"]
    assert (isa[5], isa[9]) == ("5%", "0.43%")
    assert "other instances and other hardware" in markdown_report(study())
    assert "Paper:" not in markdown_report(replace(study(), plan=replace(PLAN, generated=False)))


def test_times_are_normalised_within_each_class():
    assert time_spread(study()).data[0].y == (0, 0.5, 1) * 3


@pytest.mark.parametrize("kept", range(13))
def test_any_part_of_a_study_can_be_reported(kept):
    failed = replace(row(9, 2, "isa", None, status="failed", seconds=None), instance="<b>|**x**")
    free = [row(0, 5, "auto", 0), row(0, 5, "isa", 3), row(0, 5, "auto", 0, "non-parallel")]
    part = Study(PLAN, [*study().rows[: kept * 3 : 1 + kept % 3], failed, *free[: kept % 4]])
    assert r"| \<b>\|\*\*x\*\* |" in markdown_report(part)
    assert all(figure.data for figure in study_figures(part).values())
