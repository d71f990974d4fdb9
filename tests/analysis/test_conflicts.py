from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

from mmal_core import Rule, Settings, solve
from mmal_core.analysis.infeasibility import (
    conflicting_rules,
    diagnose,
    find_remedies,
    plant_rules,
    proving_budget,
    with_only,
)
from mmal_core.analysis.variants import with_parameter
from mmal_core.findings.status import line_cures
from mmal_core.solvers.objectives.probing import without_prices
from tests.analysis.option_lines import four_tasks, two_sided, vans
from tests.brute_force import cheapest_cost
from tests.lines import paper_example, tiny_line, tiny_real_line
from tests.results import heavy_variant_line, long_task_line

pytestmark = pytest.mark.slow

SETTINGS = Settings()


def fixed(line, **stations):
    tasks = [replace(t, allowed_stations=stations.get(f"t{t.id}", ())) for t in line.tasks]
    return replace(line, tasks=tasks)


def said(line, settings=SETTINGS):
    return " ".join(map(str, diagnose(line, settings)))


def test_it_names_the_rules_at_fault_and_no_bystander():
    line = fixed(paper_example(), t1=[1], t4=[4], t7=[3])
    text = said(replace(line, rules=[Rule("apart", "1", "10")]))
    assert "task '4' only at station 4; task '7' only at station 3." in text
    assert "These 2 rules" in text
    assert "More stations alone do not help" in text
    assert "A longer takt alone does not help" in text


def test_a_single_rule_is_pointed_at_with_the_time_that_would_keep_it():
    line = replace(paper_example(), rules=[Rule("apart", "1", "10"), Rule("together", "4", "6")])
    conflict, *rest = diagnose(line, SETTINGS)
    assert (conflict.rule, conflict.field) == (1, "rule")
    assert "'4' together with '6'" in conflict.message
    assert "Raise the takt to 10." in [issue.fix for issue in rest]


def test_a_line_without_rules_gets_the_least_changes():
    line = paper_example().with_line(max_stations=4)
    text = said(line, Settings(strategy="non-parallel", solver="isa"))
    assert "With 5 stations in place of 4 there is a layout, and no fewer will do." in text
    assert "With a takt of 11 in place of 9 there is a layout, and no shorter" in text
    assert "rule" not in text


def test_the_cycle_time_objective_gets_no_advice_on_the_cycle_time():
    rules = [Rule("apart", "1", "2"), Rule("apart", "2", "3")]
    line = replace(paper_example(), rules=rules).with_line(
        max_stations=2, max_tasks_per_station=None, cycle_time=None
    )
    text = said(line, Settings(objective="cycle-time"))
    assert "These 2 rules" in text
    assert "With 3 stations" in text
    assert "takt" not in text


def test_after_a_stop_nothing_is_claimed():
    line = fixed(paper_example(), t4=[4], t7=[3])
    assert diagnose(line, SETTINGS, should_stop=lambda: True) == ()


@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_every_claim_agrees_with_brute_force(strategy):
    settings = Settings(strategy=strategy, work_limit=10)
    lines = (tiny_line(seed, rules=True) for seed in count())
    small = (line for line in lines if len(line.tasks) <= 5)
    hopeless = (line for line in small if solve(line, settings).status == "infeasible")

    def works(line):
        return cheapest_cost(line, strategy) is not None

    for line in islice(hopeless, 10):
        conflict = conflicting_rules(line, proving_budget(settings))
        assert set(conflict) <= set(plant_rules(line))
        assert not works(with_only(line, conflict))
        for spared in conflict:
            assert works(with_only(line, [rule for rule in conflict if rule != spared]))

        remedies = find_remedies(line, proving_budget(settings))
        if time := remedies.values.get("cycle_time"):
            assert works(line.with_line(cycle_time=time))
        assert not works(line.with_line(cycle_time=time - 0.001 if time else 100))
        stations, bare = remedies.values.get("max_stations"), without_prices(line)
        if stations and stations <= 4:
            assert works(bare.with_line(max_stations=stations))
        assert not works(bare.with_line(max_stations=min(stations - 1 if stations else 4, 4)))


def test_a_heavy_variant_on_too_few_stations_is_offered_a_peak():
    line = heavy_variant_line().with_line(max_stations=3)
    cures = line_cures(diagnose(line, SETTINGS))
    assert cures == {"max_stations": 6, "peak_percent": 140, "cycle_time": 14}


def test_a_long_task_keeps_its_one_cure_and_workplaces_count_operators():
    line = long_task_line(max_operators=1).with_line(max_stations=3)
    issues = (*solve(line).issues, *diagnose(line, SETTINGS))
    assert line_cures(issues) == {"max_operators": 3}
    assert "With 4 workplaces in place of 3" in said(line.with_line(max_operators=3))


@pytest.mark.parametrize("strategy", ["parallel", "non-parallel"])
def test_every_cure_works_and_is_the_least_on_lines_with_operators_peaks_and_tools(strategy):
    settings = Settings(strategy=strategy, work_limit=10)
    lines = (without_prices(tiny_real_line(seed)) for seed in count())
    hopeless = (line for line in lines if solve(line, settings).status == "infeasible")
    offered = set()
    for line in islice(hopeless, 12):
        for issue in find_remedies(line, proving_budget(settings)).issues:
            if issue.cure is None:
                continue
            field, value = issue.cure
            offered.add(field)
            assert solve(line.with_line(**{field: value}), settings).layout
            if field == "cycle_time" and issue.message.endswith("will do."):
                # The last figure of such a time is rounded up.
                between = np.linspace(line.cycle_time, 0.998 * value, 5).round(4).tolist()
                lesser = [line.with_line(cycle_time=time) for time in between]
            else:
                lesser = [line.with_line(**{field: value - 1})] * ("no fewer" in issue.message)
            assert not any(solve(tighter, settings).layout for tighter in lesser)
    assert {"max_stations", "cycle_time"} < offered


@pytest.mark.parametrize(
    ("line", "cures"),
    [
        (four_tasks(rack=1000, max_stations=3), {"max_stations": 4, "limit:Rack": 1200}),
        (four_tasks(max_headcount=1), {"max_headcount": 2, "cycle_time": 20}),
        (four_tasks(machine_time=8), {"cycle_time": 13}),
        (four_tasks(machine_time=8, max_stations=1), {"cycle_time": 20}),
        (
            vans(peak_percent=100, max_stations=2),
            {"max_stations": 3, "peak_percent": 120, "cycle_time": 12},
        ),
        (
            two_sided(peak_percent=100, max_stations=1),
            {"max_stations": 2, "peak_percent": 130, "cycle_time": 13},
        ),
    ],
)
def test_limits_headcount_machines_options_and_sides_get_cures_that_work(line, cures):
    assert line_cures((*solve(line).issues, *diagnose(line, SETTINGS))) == cures
    for field, value in cures.items():
        assert solve(with_parameter(line, field, value)).layout


def test_no_remedy_asks_for_more_than_todays_line_needs_even_without_time_to_search():
    budget = proving_budget(Settings(work_limit=1e-4))
    assert find_remedies(vans(max_headcount=1), budget).values["max_headcount"] == 2


def test_more_machines_are_advised_only_if_they_are_enough():
    assert "With 1 more machine there is a layout" in said(four_tasks(machine_time=8))
    assert "More machines alone do not help" in said(four_tasks(machine_time=8, max_stations=1))


def test_the_sides_that_leave_no_layout_are_named():
    line = two_sided(cycle_time=20, max_headcount=1)
    text = said(line)
    assert "task 'left' only at position L; task 'right' only at position R." in text
    assert "With 2 operators on the line in place of 1 there is a layout, and no fewer" in text
