"""What the Output page keeps in the workspace: choices, advice and staffing plans."""

from dataclasses import replace

import pytest

from mmal_core import Instance, Layout, Line, Product, Task
from mmal_core.analysis.machines import machines_added, with_enough_machines
from mmal_core.analysis.output.buffers import advise_buffers
from mmal_core.analysis.output.equals import best_of_equals
from mmal_core.analysis.output.staffing import staffing_plans
from mmal_core.analysis.output.takt import advise_takt
from mmal_core.findings import machines
from mmal_core.findings import staffing as findings
from mmal_core.simulation.running import simulate_together as simulate
from mmal_core.workspace import actions, output, scenarios, staffing, storing, views
from mmal_core.workspace.what_ifs import is_in_use
from tests.simulation.test_staffing import SETTINGS, cell
from tests.workspace.files import loaded, trim_line


def stored(workspace):
    return storing.from_bytes(storing.to_bytes(workspace), trusted=True)


def sent(workspace):
    return storing.from_bytes(storing.to_bytes(storing.for_link(workspace, ["output"])))


def uneven():
    """Six tasks of 5 s, of which the first station has four."""
    tasks = [Task(str(n), {"A": 5}) for n in range(6)]
    line = Instance(tasks, [Product("A")], Line(cycle_time=20, beta=0), time_unit="s")
    layout = Layout({"A": {task.id: 1 if task.id < "4" else 2 for task in tasks}})
    return actions.put_on_board(actions.workspace_of(line), layout)


@pytest.fixture(scope="module")
def planned():
    line = cell(cycle_time=25)
    return staffing.keep_plans(actions.workspace_of(line), staffing_plans(line, [2, 3], SETTINGS))


def test_todays_line_is_simulated_beside_another_layout_and_held_against_the_demand():
    work = loaded(trim_line(), line={"positions": "L;R"})
    shown, today = output.real_output(work, simulate)
    assert (shown.shifts.planned, today) == (540, None)
    work = output.choose(actions.set_takt(work, 60), demand=700)
    shown, today = output.real_output(work, simulate)
    assert (shown.instance.cycle_time, today.instance.cycle_time) == (60, 50)
    assert shown.shifts.planned == today.shifts.planned == 700


def test_plans_survive_a_reload_a_scenario_and_a_link(planned):
    table = findings.plan_table(staffing.kept_plans(planned, simulate))
    assert [row[:2] for row in table.rows] == [[2, 23], [3, 16.5]]
    kept = stored(scenarios.keep(planned, "Kept")).scenario("Kept").workspace
    for work in (stored(planned), kept, sent(planned)):
        assert findings.plan_table(staffing.kept_plans(work, simulate)) == table


def test_a_senders_proof_of_the_shortest_takt_is_not_believed(planned):
    assert findings.verdict(staffing.kept_plans(planned, simulate)).startswith("With 2 people")
    assert findings.verdict(staffing.kept_plans(sent(planned), simulate)).startswith("Best so far")


def test_plans_follow_the_shift_but_not_a_changed_line(planned):
    half = staffing.kept_plans(actions.set_values(planned, shift_minutes=255), simulate)
    assert [plan.output.shifts.planned for plan in half.plans] == [586, 818]
    assert findings.verdict(half).endswith("The demand of 540 is met with 2.")
    assert staffing.plans_in(actions.set_values(planned, max_tasks_per_station=2)) is None


def test_one_plan_after_another_can_be_used_and_the_demand_stays(planned):
    work = planned
    for index, takt in ((1, 16.5), (0, 23)):
        work = stored(staffing.use_plan(work, staffing.plans_in(work).plans[index]))
        assert work.shown.evaluation.feasible and work.current_result() is work.shown
        assert (work.line.cycle_time, output.demand(work)) == (takt, 1080)
        assert is_in_use(work, staffing.plans_in(work).plans[index].result)


def test_a_stopped_search_does_not_displace_more_plans(planned):
    found = staffing.plans_in(planned)
    assert (
        staffing.keep_plans(planned, replace(found, plans=found.plans[:1], missing=(3,))) is planned
    )


def test_one_end_of_the_range_takes_the_other_along(planned):
    assert staffing.headcount_range(staffing.choose_range(planned, fewest=9)) == (9, 9)
    assert staffing.headcount_range(staffing.choose_range(planned, most=40)) == (29, 40)


def test_only_a_line_that_runs_today_gets_slack_unasked(planned):
    running = loaded(current_column="Station")
    assert (staffing.slack_percent(planned), staffing.slack_percent(running)) == (0, 5)
    assert staffing.slack_percent(output.choose(running, slack_percent=0)) == 0


def test_a_link_cannot_ask_for_endless_plans(planned):
    crafted = views.keep_view(planned, output.VIEW, {"fewest": 1, "most": 900})
    assert staffing.headcount_range(crafted) == (1, 12)
    assert staffing.headcount_range(output.choose(planned, fewest=7, most=2)) == (7, 7)


def test_buffer_advice_holds_only_for_its_layout_and_variation():
    work = uneven()
    advice = advise_buffers(output.on_board(work), 2)
    work = sent(output.keep_buffers(work, advice))
    assert output.kept_buffers(work, simulate) == advice
    assert output.kept_buffers(actions.set_values(work, variation=30), simulate) is None
    assert output.kept_buffers(actions.move(work, "0", 2, ["A"]), simulate) is None


def test_using_the_advised_takt_meets_the_old_demand():
    work = output.choose(uneven(), demand=2000)
    advice = advise_takt(output.on_board(work), replace(SETTINGS, strategy="parallel"), demand=2000)
    work = sent(output.keep_takt(work, advice))
    best = output.takt_advice(work, simulate).best
    assert (best.takt, best.output.evaluation.operators) == (advice.best.takt, 3)
    assert best.output.shifts.planned >= 2000
    assert not output.takt_advice(output.choose(work, demand=2100), simulate).tried
    after = output.takt_advice(output.use_takt(work, best.result, 2000), simulate)
    assert after.demand == 2000 and after.is_met(after.before)


def test_an_equal_layout_keeps_the_locks_and_is_checked_when_it_is_read():
    work = actions.lock(uneven(), ["0", "1", "2"])
    advice = best_of_equals(output.on_board(work), locked=work.locked)
    kept = sent(output.keep_equals(work, advice))
    layout = output.kept_equals(kept, simulate).better.evaluation.layout
    used = output.use_equal(kept, layout)
    assert (used.shown.evaluation.workplaces[0].tasks, used.locked) == (
        ("0", "1", "2"),
        work.locked,
    )
    view = kept.views["output.equals"]
    dearer = replace(view, layouts=(work.layout, layout.moved("5", 3)))
    crafted = replace(kept, views={"output.equals": dearer})
    assert output.kept_equals(crafted, simulate).better is None


def test_enough_machines_keep_the_takt():
    line = cell(cycle_time=8)
    assert machines.machine_verdict(line).endswith("'c <i>Test' cannot keep the takt of 8 s.")
    cured = with_enough_machines(line)
    assert machines.machines_offer(machines_added(line, cured)) == "Add 2 more machines"
    assert machines.machine_table(cured).rows == [["c <i>Test", 3, 4, 12.5, 5.5]]
    assert machines.machine_verdict(cured).startswith("Every machine keeps")
