"""What the Scenarios page says: each scenario is its board as it stands."""

from dataclasses import replace

import pytest

from mmal_core.analysis.differences import moved_tasks
from mmal_core.workspace import actions, baseline, scenarios
from mmal_core.workspace.scenarios import CURRENT, TODAY
from tests.scenarios.examples import TABLE_1, solved_example
from tests.workspace.files import loaded, trim_line


def rows(workspace):
    table = baseline.summary(scenarios.comparable(workspace))
    return {row[0]: dict(zip(table.headings, row, strict=True)) for row in table.rows}


def plant():
    return actions.set_values(loaded(current_column="Station"), time_unit="s")


def test_a_scenario_is_the_board_and_not_the_solvers_result():
    by_hand = actions.lock(actions.put_on_board(solved_example(), TABLE_1), ["1"])
    work = scenarios.keep(scenarios.keep(solved_example(), "Solved"), "Mine")
    work = scenarios.keep(replace(by_hand, scenarios=work.scenarios), "Mine")
    shown = rows(work)
    assert (shown["Mine"]["Layout"], shown["Mine"]["Cost (points)"]) == ("Adjusted by hand", "105")
    assert (shown["Solved"]["Layout"], shown["Mine"]["Cost change"]) == ("Proved best", "+31")
    assert baseline.verdict({each.name: each.workspace for each in work.scenarios}) == (
        "“Mine” has 5 stations, as “Solved” does, and costs 31 points more."
    )


def test_opening_one_brings_its_board_and_locks():
    work = scenarios.keep(actions.move(plant(), "3", 3, ["Van"]), "Kept")
    opened = scenarios.open_named(actions.put_on_board(work, None), "Kept")
    assert (opened.shown.layout, opened.locked) == (work.layout, {"3"})


def test_todays_line_is_a_baseline_at_its_own_takt_without_being_kept():
    work = actions.set_takt(plant(), 50)
    assert scenarios.compared(work) == scenarios.Compared(TODAY, (CURRENT,), CURRENT)
    today, current = rows(work).values()
    assert today["Layout"] == "As it stands"
    assert (today["Takt"], today["Planned a shift"]) == ("45 s", "600")
    assert (current["Takt"], current["Planned a shift"]) == ("50 s", "540")
    assert scenarios.comparable(work)[TODAY].shown.evaluation == work.as_it_stands
    assert baseline.verdict(scenarios.comparable(work)).endswith("540 units a shift against 600.")


def test_a_scenario_named_today_is_not_solved():
    assert rows(scenarios.keep(plant(), "Today"))["Today"]["Layout"] == "As it stands"


def test_a_board_that_breaks_rules_is_promised_no_output():
    work = actions.set_takt(plant(), 35)
    assert rows(work)["Current work"]["Planned a shift"] == "–"
    assert "does not work as it stands" in baseline.verdict(scenarios.comparable(work))


def test_costs_at_different_prices_are_not_compared():
    work = actions.set_values(scenarios.keep(plant(), "Kept"), station_cost=5000)
    pair = {"Kept": work.scenario("Kept").workspace, CURRENT: work}
    assert "Cost change" not in baseline.summary(pair).headings
    assert "cannot be compared" in " ".join(baseline.remarks(pair))


def test_moves_name_the_stations():
    before = plant()
    after = actions.move(before, "3", 3, ["Van"])
    table = baseline.move_table(moved_tasks(before.layout, after.layout), before.line, after.line)
    assert table.rows == [["3 Fit seats", "ST20", "ST30", "Van"]]


def two_sided():
    return loaded(trim_line(), line={"positions": "L;R"})


def test_a_change_of_side_is_a_move_and_operators_lead_the_verdict():
    before = two_sided()
    layout = before.layout.moved("3", 1, position="R")
    slower = actions.set_takt(before, 60)
    table = baseline.move_table(moved_tasks(before.layout, layout), before.line, before.line)
    assert table.rows == [["3 Fit seats", "010L", "010R", "All products"]]
    assert "has 4 operators at 2 stations" in baseline.verdict(scenarios.comparable(slower))
    assert rows(slower)["Current work"]["Operators"] == "4"


def test_giving_up_the_sides_changes_one_input_and_moves_no_task():
    before = two_sided()
    after = actions.set_values(before, positions="")
    assert baseline.input_table(before, after).rows == [["Positions round a unit", "L;R", "none"]]
    assert moved_tasks(before.layout, after.layout) == ()


@pytest.mark.parametrize("limit", [{"max_headcount": 3}, {"max_stations": 1}])
def test_todays_line_does_not_break_a_limit_that_is_meant_to_shrink_it(limit):
    work = actions.set_values(two_sided(), **limit)
    assert rows(work)["Today's line"]["Layout"] == "As it stands"
    assert rows(work)["Current work"]["Layout"].startswith("Breaks")


def test_a_layout_that_is_not_proved_best_says_so_in_the_verdict():
    proved = solved_example()
    unproved = proved.with_each_result(lambda result: replace(result, status="feasible"))
    pair = {"A": actions.choose_strategy(proved, "non-parallel"), "B": unproved}
    assert baseline.verdict(pair).startswith("So far, “B” has 5 stations")
    assert [remark.partition(".")[0] for remark in baseline.remarks(pair)] == [
        "Not proved best: “B”"
    ]
