"""Staffing plans, and the standard work combination chart."""

from dataclasses import replace
from io import BytesIO
from itertools import product

import pytest
from openpyxl import load_workbook

from mmal_core import InputError, Instance, Layout, Line, Product, Settings, Task, evaluate
from mmal_core.analysis.output.staffing import never_slower, staffing_plans, usual_headcounts
from mmal_core.charts.combination import combination_chart
from mmal_core.export.staffing import staffing_report, staffing_workbook
from mmal_core.findings import staffing as findings
from mmal_core.findings.combination import combination, summary

SETTINGS = Settings(strategy="non-parallel", work_limit=5, threads=1)


def cell(**line):
    tasks = [
        Task("a", {"A": 9}),
        Task("b", {"A": 7}, ["a"]),
        Task("c", {"A": 4}, ["a"], name="<i>Test", machine_time=12.5),
        Task("d", {"A": 8}),
        Task("e", {"A": 6}, ["c"]),
        Task("f", {"A": 10}, ["b", "e"]),
    ]
    return Instance(tasks, [Product("A")], Line(**line), time_unit="s")


@pytest.fixture(scope="module")
def staffing():
    return staffing_plans(cell(), range(1, 5), SETTINGS)


def test_each_headcount_has_its_shortest_takt_and_a_machine_ends_the_gain(staffing):
    assert [plan.takt for plan in staffing.plans] == [44, 23, 16.5, 16.5]
    assert all(plan.is_shortest and plan.result.evaluation.feasible for plan in staffing.plans)
    assert [plan.spare for plan in staffing.plans] == [0, 0, 0, 1]
    assert findings.machine_advice(staffing) == [
        "For 3 and 4 people, the machine of task 'c <i>Test' sets the takt, at 16.5 s. "
        "A second one would allow 16 s with 3 and 13 s with 4."
    ]
    assert staffing.plans[0].output.shifts.mean == pytest.approx(27_000 / 44, rel=0.002)


def test_no_layout_of_the_same_takt_is_fewer_moves_from_the_neighbour(staffing):
    before, plan = staffing.plans[1].result.layout.assignment["A"], staffing.plans[2]
    every = (dict(zip("abcdef", at, strict=True)) for at in product((1, 2, 3), repeat=6))
    valid = [at for at in every if evaluate(plan.result.instance, Layout({"A": at})).feasible]
    renumbered = [{task: at + (at >= new) for task, at in before.items()} for new in (1, 2, 3)]
    fewest = min(sum(at[t] != old[t] for t in at) for at in valid for old in renumbered)
    assert (plan.neighbour, plan.change.moves) == (2, fewest)
    assert len(findings.handover_table(plan).rows) == fewest


@pytest.mark.parametrize(
    ("names", "new_station", "moves"), [((), 2, 2), (("P", "Q", "R"), None, 3)]
)
def test_a_person_joins_mid_line_unless_the_stations_are_real_places(names, new_station, moves):
    tasks = [Task(str(n), {"A": 5}, [str(n - 1)] if n else []) for n in range(6)]
    line = Instance(tasks, [Product("A")], station_names=names)
    plan = staffing_plans(line, [2, 3], SETTINGS).plans[1]
    assert (plan.takt, plan.change.new_station, plan.change.moves) == (10, new_station, moves)
    assert ("Station 2 is new" in findings.new_station_note(plan)) == (not names)


def test_more_people_never_have_a_longer_takt(staffing):
    one, two = staffing.plans[:2]
    unlucky = {2: replace(two, neighbour=3), 3: replace(one, headcount=3)}
    plans = never_slower(cell(), unlucky)
    assert (plans[3].takt, plans[3].spare, plans[2].change.moves) == (23, 1, 0)


def test_some_slack_in_the_takt_saves_moves():
    times = {"a": 10, "b": 9, "c": 11, "d": 10}
    tasks = [Task(t, {"A": time}, current_stations=[1 + (t > "b")]) for t, time in times.items()]
    line = Instance(tasks, [Product("A")], Line(move_cost=50))
    [tight], [slack] = (staffing_plans(line, [2], SETTINGS, slack_percent=p).plans for p in (0, 8))
    assert (tight.takt, slack.takt, slack.shortest_takt) == (20, 21, 20)
    assert slack.result.evaluation.equipment_cost == 0
    assert "5% above the shortest possible" in next(findings.plan_sentences(slack))


def test_slack_does_not_leave_a_further_person_idle():
    tasks = [Task(str(n), {"A": 1}, [str(n - 1)] if n else []) for n in range(30)]
    found = staffing_plans(Instance(tasks, [Product("A")]), [5, 6], SETTINGS, slack_percent=20)
    assert [(plan.takt, plan.spare) for plan in found.plans] == [(6, 0), (5, 0)]


def test_the_printed_set_has_each_plan_with_its_sheets(staffing):
    html = staffing_report(staffing)
    assert html.count('<article class="station"') == 1 + 2 + 3 + 3
    assert "<h2>3 people: Station 2</h2>" in html
    assert html.count('aria-label="Standard work"') == 1 + 2 + 3 + 3
    assert "Variation is assumed" in html
    assert "<i>Test" not in html


def test_plans_spread_out_from_todays_headcount():
    line = cell()
    today = [replace(t, current_stations=[1 + n // 2]) for n, t in enumerate(line.tasks)]
    line = replace(line, tasks=today)
    assert usual_headcounts(line) == range(1, 6)
    plans = staffing_plans(line, [2, 3, 4], SETTINGS).plans
    assert [plan.neighbour for plan in plans] == [3, None, 3]
    assert all(plan.result.instance.tasks == line.tasks for plan in plans)


def test_operators_who_share_a_station_count_as_people():
    tasks = [Task("a", {"A": 10}), Task("b", {"A": 30}, ["a"])]
    line = Instance(tasks, [Product("A")], Line(max_operators=3))
    plans = staffing_plans(line, [2, 3, 4], SETTINGS).plans
    assert [(p.takt, p.result.evaluation.operators) for p in plans] == [
        (20, 2),
        (13.34, 3),
        (10, 4),
    ]


def test_people_on_both_sides_count():
    tasks = [Task(str(n), {"A": 6}, allowed_positions=["LR"[n % 2]]) for n in range(4)]
    line = Instance(tasks, [Product("A")], Line(positions="L;R"))
    found = staffing_plans(line, [1, 2, 4], SETTINGS)
    assert [(plan.takt, plan.change.moves) for plan in found.plans] == [(None, 0), (12, 0), (6, 2)]
    assert [len(plan.result.evaluation.stations) for plan in found.plans[1:]] == [1, 2]
    assert "4 people: Station 2R" in staffing_report(found)
    book = load_workbook(BytesIO(staffing_workbook(found)))
    headings, *rows = book["Station of each task"].values
    assert headings == ("Task", "2 people", "4 people")
    assert sorted(row[2] for row in rows) == ["1L", "1R", "2L", "2R"]


def test_a_headcount_without_a_layout_says_why():
    found = staffing_plans(cell(max_tasks_per_station=3), [1, 2], SETTINGS)
    assert [plan.takt for plan in found.plans] == [None, 23]
    assert "No layout for 1 person exists." in staffing_report(found)


def test_a_stop_keeps_the_plans_so_far():
    begun = []
    found = staffing_plans(
        cell(), [1, 2], SETTINGS, on_plan=begun.append, should_stop=lambda: 2 in begun
    )
    assert found.missing == (2,) and not found.is_finished
    assert [plan.takt for plan in found.plans] == [44]
    assert "1 person: Station 1" in staffing_report(found)


@pytest.mark.parametrize("headcounts", [[], [0, 1], range(1, 40)])
def test_faulty_headcounts_are_refused(headcounts):
    with pytest.raises(InputError, match="Ask for 1 to 12 plans"):
        staffing_plans(cell(), headcounts)


def workplace(machines=1, machine_time=15):
    tasks = [
        Task("go", {"A": 4}, value_class="walk"),
        Task("load", {"A": 6}, ["go"], machine_time=machine_time, machines=machines),
        Task("fit", {"A": 7}, ["load"]),
    ]
    line = Instance(tasks, [Product("A")], Line(cycle_time=20), time_unit="s")
    return evaluate(line, Layout({"A": {task.id: 1 for task in tasks}})).workplaces[0]


def bars(figure):
    return {
        trace.name: [(start, start + time) for start, time in zip(trace.base, trace.x, strict=True)]
        for trace in figure.data
        if trace.type == "bar"
    }


def test_machine_time_wraps_round_at_the_takt():
    assert bars(combination_chart(workplace())) == {
        "Walk": [(0, 4)],
        "Manual": [(4, 10), (10, 17)],
        "Machine": [(10, 20), (0, 5)],
        "Wait": [(17, 20)],
    }
    assert summary(combination(workplace())) == (
        "A unit has 13 s of manual work, 4 s of walking and 3 s of waiting, in a takt of 20 s. "
        "Machines run unattended for 15 s. The machine of task 'load' cannot keep the takt."
    )
    two = workplace(machines=2, machine_time=33)
    assert bars(combination_chart(two))["Machine"] == [(10, 20), (0, 20), (0, 3)]
    assert "cannot" not in summary(combination(two))


def test_a_wait_for_the_other_side_is_drawn():
    tasks = [Task("left", {"A": 5}), Task("right", {"A": 8}, ["left"])]
    line = Instance(tasks, [Product("A")], Line(cycle_time=12, positions="L;R"))
    layout = Layout({"A": {"left": 1, "right": 1}}, positions={"A": {"left": "L", "right": "R"}})
    right = evaluate(line, layout).workplaces[1]
    assert bars(combination_chart(right)) == {"Manual": [(5, 13)], "Wait": [(0, 5)]}
    assert "It runs over by 1." in summary(combination(right))
